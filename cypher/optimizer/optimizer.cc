#include "cypher/optimizer/optimizer.h"

#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

struct Rewrite {
  Rule rule;
  bool (*apply)(Rewriting&, const Site&);
};

// In the order of their use. Each may make work for those after it.
constexpr Rewrite kRewrites[] = {
    {Rule::kCountSubqueries, CallToCount},
    {Rule::kPushFilters, PushFilter},
    {Rule::kJoinMatches, JoinMatches},
    {Rule::kHopTypes, NarrowHopTypes},
    {Rule::kSearchCandidates, FindSearchCandidates},
    {Rule::kSemiJoins, MakeSemiJoins},
    {Rule::kImpliedUniqueness, DropImpliedUniqueness},
    {Rule::kIndexExtremes, ReadExtremesFromIndex},
    {Rule::kLeastLengths, KeepLeastLengths},
    {Rule::kOptionalCounts, CountOptionalMatch},
    {Rule::kIndependentCounts, CountIndependentPart},
    {Rule::kFactorize, Factorize},
    {Rule::kImpliedDistinct, DropImpliedDistinct},
    {Rule::kSplitDistinct, SplitDistinctAggregates},
    {Rule::kDeferWrites, DeferWrites},
};

struct Simplification {
  Rule rule;
  const Expr* (*apply)(Rewriting&, const Expr&);
};

constexpr Simplification kSimplifications[] = {
    {Rule::kCountSubqueries, SimplerSubquery},
    {Rule::kSimplifyPredicates, SimplerPredicate},
    {Rule::kAnyToIn, AnyAsIn},
};

void SimplifyExpressions(Rewriting& rewriting) {
  ExprArena& exprs = rewriting.exprs();
  for (size_t position = 0, end = exprs.all().size(); position < end; ++position) {
    for (const auto& [rule, apply] : kSimplifications) {
      const Expr* simpler =
          rewriting.planning.Uses(rule) ? apply(rewriting, exprs.all()[position]) : nullptr;
      if (simpler == nullptr) continue;
      rewriting.planning.cancellation.Check();
      exprs.Replace(position, *simpler);
    }
  }
}

bool MayDelete(const Clause& clause) {
  if (const auto* subquery = clause.If<Subquery>()) {
    return std::ranges::any_of(subquery->query.branches, [](const Branch& branch) {
      return std::ranges::any_of(branch.clauses, MayDelete);
    });
  }
  const auto* call = clause.If<CallProcedure>();
  return clause.If<Delete>() != nullptr || (call != nullptr && call->procedure->writes);
}

// It takes the clauses last first, and tries a site again while it changes. With `runs_first`, the
// branch runs once and before anything else.
void ApplyEverywhere(Rewriting& rewriting, const Rewrite& rewrite, Branch& branch, Use use,
                     bool runs_first) {
  const bool deletes = rewriting.deletes;
  const size_t first_deletion =
      deletes && runs_first
          ? std::ranges::find_if(branch.clauses, MayDelete) - branch.clauses.begin()
          : 0;
  for (size_t position = branch.clauses.size(); position-- > 0;) {
    rewriting.deletes = deletes && position >= first_deletion;
    while (position < branch.clauses.size() && rewrite.apply(rewriting, {branch, position, use})) {
      rewriting.planning.cancellation.Check();
    }
  }
  rewriting.deletes = deletes;
}

// Notes the labels for the estimates, and whether anything is deleted.
void Survey(Rewriting& rewriting, const Query& query) {
  for (const Branch& branch : query.branches) {
    for (const Clause& clause : branch.clauses) {
      if (const auto* match = clause.If<Match>())
        rewriting.planning.statistics.NoteLabels(match->pattern);
      if (const auto* subquery = clause.If<Subquery>()) {
        Survey(rewriting, subquery->query);
      } else {
        rewriting.deletes |= MayDelete(clause);
      }
    }
  }
}

void OptimizeQuery(Rewriting& rewriting, Query& query) {
  const bool has_use = query.branches.size() == 1 || query.use == Use::kExists;
  for (Branch& branch : query.branches) {
    const bool runs_first = &branch == rewriting.statement.query.branches.data();
    NoteListLengths(rewriting, branch.clauses);
    for (const Rewrite& rewrite : kRewrites) {
      if (!rewriting.planning.Uses(rewrite.rule)) continue;
      ApplyEverywhere(rewriting, rewrite, branch, has_use ? query.use : Use::kRows, runs_first);
    }
    for (Clause& clause : branch.clauses) {
      if (auto* subquery = clause.If<Subquery>()) OptimizeQuery(rewriting, subquery->query);
    }
  }
}

}  // namespace

void Optimize(Statement& statement, plan::Planning& planning) {
  Rewriting rewriting{statement, planning};
  Survey(rewriting, statement.query);
  for (const Query& subquery : statement.subqueries) Survey(rewriting, subquery);
  SimplifyExpressions(rewriting);
  OptimizeQuery(rewriting, statement.query);
  // Last first, so that an outer one sees those within it as they were written. The rules add more.
  for (size_t begin = 0; begin < statement.subqueries.size();) {
    const size_t end = statement.subqueries.size();
    for (size_t i = end; i-- > begin;) OptimizeQuery(rewriting, statement.subqueries[i]);
    begin = end;
  }
}

}  // namespace nexus::cypher::optimizer
