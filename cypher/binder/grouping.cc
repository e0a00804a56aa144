#include "cypher/binder/grouping.h"

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_functions.h"

namespace nexus::cypher::bound {
namespace {

using Syntax = syntax::Expr::Form;

// Beside an aggregate, only such a key may be repeated.
bool IsSimple(const syntax::Expr& key) {
  return key.is(Syntax::kVariable) || (key.is(Syntax::kProperty) && IsSimple(key.operands[0]));
}

Error Ambiguous(uint32_t offset) {
  return SyntaxError(offset, "AmbiguousAggregationExpression",
                     "This mixes an aggregate with a value that is not a grouping key. Compute "
                     "both in a WITH, and combine them after it.");
}

}  // namespace

const Expr* FindGrouped(BindContext& context, const syntax::Expr& expr) {
  Grouping& grouping = *context.enclosing.grouping;
  for (const Grouping::Known& key : grouping.keys) {
    if (key.written == nullptr || !SameExpression(expr, *key.written)) continue;
    context.enclosing.grouping = nullptr;
    const Expr* value = BindExpr(context, expr);
    context.enclosing.grouping = &grouping;
    if (value->uses != key.value->uses || value->uses.empty()) continue;
    if (grouping.beside_aggregate && !IsSimple(expr)) throw Ambiguous(expr.offset);
    return key.result;
  }
  return nullptr;
}

std::pair<const Expr*, size_t> BindFirstTerms(BindContext& context,
                                              const syntax::Expr& arithmetic) {
  for (size_t i = 0;
       context.enclosing.grouping != nullptr && i < context.enclosing.grouping->keys.size(); ++i) {
    const syntax::Expr* key = context.enclosing.grouping->keys[i].written;
    if (key == nullptr || !key->is(Syntax::kArithmetic)) continue;
    const size_t length = key->operands.size();
    if (length >= arithmetic.operands.size()) continue;
    syntax::Expr start = arithmetic;
    start.operands.resize(length);
    start.operators.resize(length - 1);
    if (const Expr* result = FindGrouped(context, start)) return {result, length};
  }
  return {BindExpr(context, arithmetic.operands[0]), 1};
}

const Expr* BindGrouped(BindContext& context, const syntax::Expr& expr, Grouping* grouping,
                        const Slots& visible) {
  if (grouping == nullptr) return BindExpr(context, expr);
  const Slot first_new = context.symbols.next_slot();
  grouping->beside_aggregate = HasAggregate(expr);
  context.enclosing.grouping = grouping;
  const Expr* value =
      expr.is(Syntax::kPattern) ? BindPredicate(context, expr) : BindExpr(context, expr);
  context.enclosing.grouping = nullptr;
  for (const Slot slot : value->uses) {
    const auto is_result = [&](const auto& call) { return call.result->slot == slot; };
    if (slot < context.scopes.queries().back().first_slot || slot >= first_new ||
        Contains(visible, slot) || std::ranges::any_of(grouping->calls, is_result)) {
      continue;
    }
    if (grouping->aggregation != nullptr) throw Ambiguous(expr.offset);
    throw SyntaxError(expr.offset, "UndefinedVariable",
                      "After DISTINCT or an aggregate, only the columns are left, and {} is not "
                      "one of them.",
                      Quoted(context.symbols.tables().slot_names[slot]));
  }
  return value;
}

}  // namespace nexus::cypher::bound
