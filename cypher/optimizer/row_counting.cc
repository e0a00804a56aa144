#include "cypher/optimizer/row_counting.h"

namespace nexus::cypher::optimizer {

const Expr* ProductOf(const Rewriting& rewriting, const Expr* one, const Expr* other) {
  if (one == nullptr || other == nullptr) return one != nullptr ? one : other;
  return rewriting.exprs().Arithmetic(Op::kMultiply, one, other, one->type);
}

std::optional<RowCounting> RowCounting::After(const Rewriting& rewriting, const Site& site) {
  RowCounting counting;
  counting.own_ = FilledBy(*site.If<Match>());
  for (size_t distance = 1;; ++distance) {
    if (site.iterator(distance) == site.clauses().end()) {
      if (site.use != Use::kCount && site.use != Use::kExists) return std::nullopt;
      counting.branch_ = &site.branch;
      counting.ignores_duplicates_ = site.use == Use::kExists;
      Append(counting.reads_, site.branch.results);
      if (site.branch.weight != nullptr) Append(counting.reads_, site.branch.weight->uses);
      break;
    }
    if (const auto* distinct = site.If<Distinct>(distance)) {
      Append(counting.reads_, distinct->keys);
      break;
    }
    if (auto* aggregation = site.If<Aggregation>(distance)) {
      if (!counting.TakeIn(rewriting, *aggregation)) return std::nullopt;
      break;
    }
    if (distance > kMaxDistance ||
        !AddReads(rewriting, *site.iterator(distance), counting.reads_)) {
      return std::nullopt;
    }
  }
  MakeSet(counting.reads_);
  return counting;
}

bool RowCounting::IsOwnVariableCounted(const Aggregation::Call& call) const {
  return call.counts() && !call.arguments.empty() && call.arguments[0]->is(Form::kVariable) &&
         Contains(own_, call.arguments[0]->slot);
}

bool RowCounting::TakeIn(const Rewriting& rewriting, Aggregation& aggregation) {
  aggregation_ = &aggregation;
  Exprs exprs;
  for (const Assignment& key : aggregation.keys) exprs.push_back(key.value);
  for (const Aggregation::Call& call : aggregation.calls) {
    if (!call.ignores_duplicates()) {
      if (call.function != nullptr && !call.function->Has(Aggregate::kTakesWeights)) return false;
      ignores_duplicates_ = false;
    }
    if (call.weight != nullptr) exprs.push_back(call.weight);
    if (IsOwnVariableCounted(call)) continue;
    exprs.insert(exprs.end(), call.arguments.begin(), call.arguments.end());
  }
  for (const Expr* expr : exprs) Append(reads_, expr->uses);
  return std::ranges::none_of(exprs,
                              [&](const Expr* expr) { return IsVolatile(rewriting, *expr); });
}

void RowCounting::Weigh(const Rewriting& rewriting, const Expr* all, const Expr* matched) const {
  if (ignores_duplicates_) return;
  if (branch_ != nullptr) {
    branch_->weight = ProductOf(rewriting, branch_->weight, all);
    return;
  }
  for (Aggregation::Call& call : aggregation_->calls) {
    if (IsOwnVariableCounted(call)) {
      call = {.result = call.result, .weight = ProductOf(rewriting, call.weight, matched)};
    } else if (!call.ignores_duplicates()) {
      call.weight = ProductOf(rewriting, call.weight, all);
    }
  }
}

}  // namespace nexus::cypher::optimizer
