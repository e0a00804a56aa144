// `SET n.list = n.list + x` would read and store the whole list for each row. This rule lets the
// step keep the value in memory, and store it once for each batch of rows. That is safe where every
// read of the property goes through the Evaluator, which sees such values. Subqueries and the
// search of a MERGE read the store.
#include <absl/container/flat_hash_set.h>
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// Operands may be shared, so each is visited once.
bool ReadsKey(const Expr* root, NameRef key) {
  absl::flat_hash_set<const Expr*> seen;
  for (Exprs left{root}; !left.empty();) {
    const Expr* expr = left.back();
    left.pop_back();
    if (expr == nullptr || !seen.insert(expr).second) continue;
    if (expr->is(Form::kProperty) && expr->index == key) return true;
    left.insert(left.end(), expr->operands.begin(), expr->operands.end());
  }
  return false;
}

bool HasSubquery(const Update& update) {
  return std::ranges::any_of(update.changes, [](const Update::Change& change) {
    return change.owner->has_subquery || (change.value != nullptr && change.value->has_subquery) ||
           std::ranges::any_of(change.names.computed, &Expr::has_subquery);
  });
}

void MarkChanges(Update& update, const Exprs& search) {
  for (Update::Change& change : update.changes) {
    if (change.form != Update::Change::Form::kProperty || change.names.fixed.empty()) continue;
    const auto reads_it = [&](const Expr* expr) { return ReadsKey(expr, change.names.fixed[0]); };
    change.may_defer = reads_it(change.value) && std::ranges::none_of(search, reads_it);
  }
}

}  // namespace

bool DeferWrites(Rewriting&, const Site& site) {
  if (auto* update = site.If<Update>(); update != nullptr && !HasSubquery(*update)) {
    MarkChanges(*update, {});
  }
  auto* merge = site.If<Merge>();
  if (merge != nullptr && !HasSubquery(merge->on_create) && !HasSubquery(merge->on_match) &&
      std::ranges::none_of(merge->match.pattern.predicates, &Expr::has_subquery)) {
    MarkChanges(merge->on_match, merge->match.pattern.predicates);
  }
  return false;
}

}  // namespace nexus::cypher::optimizer
