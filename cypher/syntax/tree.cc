#include "cypher/syntax/tree.h"

#include <absl/strings/match.h>

#include <algorithm>

#include "cypher/value/compare.h"

namespace nexus::cypher::syntax {

bool SameExpression(const Expr& left, const Expr& right) {
  if (left.form != right.form || left.height != right.height) return false;
  const bool same_name = left.is(Expr::Form::kCall) ? absl::EqualsIgnoreCase(left.name, right.name)
                                                    : left.name == right.name;
  return same_name && left.source == right.source && left.distinct == right.distinct &&
         left.operators == right.operators && left.literal.kind() == right.literal.kind() &&
         Equivalent(left.literal, right.literal) && (!left.type || *left.type == *right.type) &&
         std::ranges::equal(left.names, right.names, {}, &Name::text, &Name::text) &&
         std::ranges::equal(left.operands, right.operands, SameExpression);
}

}  // namespace nexus::cypher::syntax
