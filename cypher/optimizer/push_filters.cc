// Moves each predicate of a Filter to the earliest clause that has its variables, and into that
// clause if it is a MATCH, where an index may serve it. It moves only predicates that cannot fail,
// because the clauses that they pass may be what guards them. There is one exception, for
// `n.key = f(earlier variables)` where nothing between can be a guard.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// The predicate in terms of what was there before the assignments, or null if it uses one that is
// more than a variable, a property or a fixed value.
const Expr* Substituted(Rewriting& rewriting, const Expr* expr,
                        const std::vector<Assignment>& assignments) {
  const auto is_used = [&](const Assignment& one) { return Contains(expr->uses, one.slot); };
  const auto used = std::ranges::find_if(assignments, is_used);
  if (used == assignments.end()) return expr;
  if (expr->is(Form::kVariable)) {
    const Expr& value = *used->value;
    const bool is_simple =
        value.is(Form::kVariable) || value.is(Form::kProperty) || value.is_fixed();
    return is_simple && CannotFail(rewriting, value) ? &value : nullptr;
  }
  Expr copy = *expr;
  copy.uses.clear();
  for (const Expr*& operand : copy.operands) {
    operand = Substituted(rewriting, operand, assignments);
    if (operand == nullptr) return nullptr;
  }
  return rewriting.exprs().Add(std::move(copy));
}

// The predicate as it reads just before the clause, or null if it cannot go there.
const Expr* MovedBefore(Rewriting& rewriting, const Expr* predicate, const Clause& clause) {
  const auto unless_it_uses = [&](const Slots& set) {
    return Overlap(set, predicate->uses) ? nullptr : predicate;
  };
  if (const auto* project = clause.If<Project>()) {
    return Substituted(rewriting, predicate, project->assignments);
  }
  if (const auto* aggregation = clause.If<Aggregation>()) {
    const auto is_used = [&](const auto& call) { return Contains(predicate->uses, call.result); };
    if (aggregation->keys.empty() || std::ranges::any_of(aggregation->calls, is_used))
      return nullptr;
    return Substituted(rewriting, predicate, aggregation->keys);
  }
  if (const auto* match = clause.If<Match>()) return unless_it_uses(FilledBy(*match));
  if (const auto* unwind = clause.If<Unwind>()) return unless_it_uses({unwind->element});
  if (const auto* subquery = clause.If<Subquery>()) {
    return subquery->query.writes || subquery->batching ? nullptr
                                                        : unless_it_uses(subquery->outputs);
  }
  if (const auto* sort = clause.If<Sort>()) {
    return sort->slice.skip == nullptr && sort->slice.limit == nullptr ? predicate : nullptr;
  }
  return clause.If<Filter>() != nullptr || clause.If<Distinct>() != nullptr ? predicate : nullptr;
}

// In a shortest path's own WHERE, a predicate would change which path is found.
bool TakesPredicate(const Match& match, const Expr& predicate) {
  const auto is_used = [&](const Assignment& path) { return Contains(predicate.uses, path.slot); };
  return !match.optional && !HasShortest(match) && std::ranges::none_of(match.paths, is_used);
}

// Where the projections that end just before that position begin.
size_t StartOfProjections(const Clauses& clauses, size_t position) {
  while (position > 0 && clauses[position - 1].If<Project>() != nullptr) --position;
  return position;
}

// Whether it compares an entity's property with a value that may fail, but that only a MATCH just
// before, whose predicates leave the value's variables alone, could have guarded. Then it may as
// well have been written in that MATCH.
bool IsUnguarded(const Rewriting& rewriting, const Expr& predicate, const Clauses& clauses,
                 size_t position, const Exprs& kept) {
  const std::vector<plan::PropertyTest> tests = plan::PropertyTestsOf(predicate);
  if (tests.empty() || predicate.has_subquery || predicate.is(Op::kMatches) || !kept.empty() ||
      rewriting.deletes)
    return false;
  position = StartOfProjections(clauses, position);
  const auto* match = position > 0 ? clauses[position - 1].If<Match>() : nullptr;
  return match != nullptr && std::ranges::any_of(tests, [&](const plan::PropertyTest& test) {
           return test.value != nullptr && Contains(FilledBy(*match), test.owner) &&
                  std::ranges::all_of(test.value->uses,
                                      [&](Slot slot) { return match->IsGiven(slot); }) &&
                  !Overlap(test.value->uses, ReadBy(*match));
         });
}

// The type that the expression gives the variable.
Type TypeIn(const Expr& expr, Slot slot) {
  if (expr.IsVariable(slot)) return expr.type;
  const auto user = std::ranges::find_if(
      expr.operands, [&](const Expr* one) { return Contains(one->uses, slot); });
  return user != expr.operands.end() ? TypeIn(**user, slot) : types::kAny;
}

// Has each branch of a subquery test the predicate, if that uses only the subquery's results.
bool PushIntoSubquery(Rewriting& rewriting, const Expr* predicate, Subquery& subquery) {
  const auto is_output = [&](Slot slot) { return std::ranges::count(subquery.outputs, slot) > 0; };
  if (subquery.optional || subquery.batching || subquery.query.writes ||
      !std::ranges::all_of(predicate->uses, is_output)) {
    return false;
  }
  for (Branch& branch : subquery.query.branches) {
    std::vector<Assignment> results;
    for (size_t i = 0; i < subquery.outputs.size(); ++i) {
      results.push_back(
          {subquery.outputs[i],
           rewriting.exprs().Variable(branch.results[i], TypeIn(*predicate, subquery.outputs[i]))});
    }
    branch.clauses.push_back({Filter{{Substituted(rewriting, predicate, results)}}});
  }
  return true;
}

}  // namespace

bool PushFilter(Rewriting& rewriting, const Site& site) {
  if (site.If<Filter>() == nullptr) return false;
  Clauses& clauses = site.clauses();
  size_t own = site.position;
  Exprs kept;
  for (const Expr* written : Exprs(site.If<Filter>()->predicates)) {
    const Expr* predicate = written;
    size_t place = own;
    const bool may_move = predicate->type.Is(types::kBoolean) && CannotFail(rewriting, *predicate);
    for (; may_move && place > 0 && own - place < kMaxDistance && !predicate->uses.empty();
         --place) {
      const Expr* moved = MovedBefore(rewriting, predicate, clauses[place - 1]);
      if (moved == nullptr) break;
      predicate = moved;
    }
    const bool is_unguarded = !may_move && IsUnguarded(rewriting, *predicate, clauses, own, kept);
    const size_t taker = is_unguarded ? StartOfProjections(clauses, place) : place;
    auto* match =
        (may_move || is_unguarded) && taker > 0 ? clauses[taker - 1].If<Match>() : nullptr;
    auto* subquery = may_move && place > 0 && !predicate->uses.empty()
                         ? clauses[place - 1].If<Subquery>()
                         : nullptr;
    if (subquery != nullptr && PushIntoSubquery(rewriting, predicate, *subquery)) continue;
    if (match != nullptr && TakesPredicate(*match, *predicate)) {
      match->pattern.predicates.push_back(predicate);
    } else if (place == own) {
      kept.push_back(written);
    } else if (auto* filter = clauses[place].If<Filter>()) {
      filter->predicates.insert(filter->predicates.begin(), predicate);
    } else {
      clauses.insert(clauses.begin() + static_cast<ptrdiff_t>(place), {Filter{{predicate}}});
      ++own;
    }
  }
  if (kept.empty()) {
    clauses.erase(clauses.begin() + static_cast<ptrdiff_t>(own));
  } else {
    clauses[own] = {Filter{std::move(kept)}};
  }
  // Each predicate has gone as far as it can, so there is nothing to try again.
  return false;
}

}  // namespace nexus::cypher::optimizer
