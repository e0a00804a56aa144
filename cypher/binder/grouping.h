// After an aggregation or a DISTINCT, an expression can use only the grouping keys and the
// aggregates. These functions find the keys in such an expression.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// The keys and aggregates of one WITH or RETURN.
struct Grouping {
  struct Known {
    const syntax::Expr* written = nullptr;
    const Expr* value = nullptr;
    const Expr* result = nullptr;
  };

  std::vector<Known> keys;
  std::vector<Known> calls;
  Aggregation* aggregation = nullptr;  // Null once no call may be added.
  bool beside_aggregate = false;       // The expression being bound contains an aggregate.
};

// The variable that holds the grouping key which is written like `expr`, or null. There must be an
// enclosing grouping.
const Expr* FindGrouped(BindContext& context, const syntax::Expr& expr);

// Binds the first operand, or the first few if together they are a grouping key. Also returns how
// many operands it has bound.
std::pair<const Expr*, size_t> BindFirstTerms(BindContext& context, const syntax::Expr& arithmetic);

// Binds an expression that is computed after `grouping`, when only the `visible` slots have values.
// With a null `grouping` it is BindExpr.
const Expr* BindGrouped(BindContext& context, const syntax::Expr& expr, Grouping* grouping,
                        const Slots& visible);

}  // namespace nexus::cypher::bound
