// Splits an aggregation with count(DISTINCT x) in two: the first groups by x as well, and the
// second counts those groups. Both are then plain groupings, which can run in parallel and spill.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

bool IsSameValue(const Expr& one, const Expr& other) {
  if (one.is(Form::kVariable)) return other.IsVariable(one.slot);
  return &one == &other || (one.is(Form::kProperty) && other.is(Form::kProperty) &&
                            one.index == other.index && IsSameValue(one[0], other[0]));
}

// Its value is cheap and the same each time, so that it can be read twice.
bool IsPlainSum(const Aggregation::Call& call) {
  return call.function->name == "sum" && !call.arguments[0]->is_volatile &&
         !call.arguments[0]->has_subquery;
}

}  // namespace

bool SplitDistinctAggregates(Rewriting& rewriting, const Site& site) {
  auto* outer = site.If<Aggregation>();
  if (outer == nullptr) return false;
  const Expr* value = nullptr;
  for (const Aggregation::Call& call : outer->calls) {
    if (!call.distinct) {
      if (!call.counts() && !call.ignores_duplicates() && !IsPlainSum(call)) return false;
    } else if (!call.function->Has(Aggregate::kMerges) || call.arguments.size() > 1 ||
               IsVolatile(rewriting, *call.arguments[0]) ||
               (value != nullptr && !IsSameValue(*value, *call.arguments[0]))) {
      return false;
    } else {
      value = call.arguments[0];
    }
  }
  if (value == nullptr) return false;
  Tables& tables = rewriting.planning.tables;
  Aggregation inner{outer->keys};
  for (Assignment& key : outer->keys) key.value = tables.exprs.Variable(key.slot, key.value->type);
  const Slot each = inner.keys.emplace_back(Assignment{tables.AddSlot(), value}).slot;
  for (Aggregation::Call& call : outer->calls) {
    if (std::exchange(call.distinct, false)) {
      call.arguments = {tables.exprs.Variable(each, value->type)};
      continue;
    }
    const Slot part = inner.calls.emplace_back(call).result = tables.AddSlot();
    if (call.counts()) {
      call = {.result = call.result, .weight = tables.exprs.Variable(part, types::kInteger)};
    } else if (call.ignores_duplicates()) {
      call.arguments = {tables.exprs.Variable(part, types::kAny)};
    } else {
      // A sum of no values is 0, which cannot be added to durations.
      const Slot count = tables.AddSlot();
      inner.calls.push_back(
          {.function = FindAggregate("count"), .arguments = call.arguments, .result = count});
      const Expr* has_values = tables.exprs.Test(
          Op::kGreater, {tables.exprs.Variable(count, types::kInteger), rewriting.Integer(0)});
      call.arguments = {tables.exprs.Case(has_values, tables.exprs.Variable(part, types::kAny),
                                          tables.exprs.Constant({}))};
      call.weight = nullptr;
    }
  }
  site.clauses().insert(site.iterator(), {std::move(inner)});
  return true;
}

}  // namespace nexus::cypher::optimizer
