#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// The expressions of a clause that takes its rows one by one, or nothing for any other.
std::optional<Exprs> ExpressionsOf(const Clause& clause) {
  Exprs exprs;
  if (const auto* match = clause.If<Match>()) {
    exprs = match->pattern.predicates;
    for (const Repeat& repeat : match->pattern.repeats) {
      exprs.insert(exprs.end(), repeat.predicates.begin(), repeat.predicates.end());
    }
  } else if (const auto* filter = clause.If<Filter>()) {
    exprs = filter->predicates;
  } else if (const auto* project = clause.If<Project>()) {
    for (const Assignment& assignment : project->assignments) exprs.push_back(assignment.value);
  } else if (const auto* unwind = clause.If<Unwind>()) {
    exprs = {unwind->list};
  } else {
    return std::nullopt;
  }
  return exprs;
}

Slots FilledByClause(const Clause& clause) {
  if (const auto* match = clause.If<Match>()) return FilledBy(*match);
  Slots slots;
  if (const auto* unwind = clause.If<Unwind>()) slots = {unwind->element};
  if (const auto* project = clause.If<Project>()) {
    for (const Assignment& assignment : project->assignments) slots.push_back(assignment.slot);
  }
  return slots;
}

// Operands may be shared, so a walk could take very long. It gives up after so many steps.
constexpr int kMaxSteps = 400;

bool IsVolatileWithin(const Rewriting& rewriting, const Expr& expr, int& steps) {
  if (expr.is_volatile || !expr.has_subquery) return expr.is_volatile;
  if (++steps > kMaxSteps) return true;
  const auto is_volatile = [&](const Expr* part) {
    return part != nullptr && IsVolatileWithin(rewriting, *part, steps);
  };
  if (!expr.is_subquery()) return std::ranges::any_of(expr.operands, is_volatile);
  for (const Branch& branch : rewriting.statement.subqueries[expr.index].branches) {
    for (const Clause& clause : branch.clauses) {
      const std::optional<Exprs> exprs = ExpressionsOf(clause);
      if (!exprs || std::ranges::any_of(*exprs, is_volatile)) return true;
    }
  }
  return false;
}

bool CannotFailWithin(const Expr& expr, int& steps) {
  if (++steps > kMaxSteps) return false;
  if (expr.is_fixed() || expr.is(Form::kVariable)) return true;
  const auto has_entity = [&] {
    return expr[0].is(Form::kVariable) && expr[0].type.Is(types::kEntity);
  };
  if (expr.is(Form::kProperty) || expr.is(Form::kHasLabel) || expr.IsCallOf("id") ||
      expr.IsCallOf("elementId")) {
    return has_entity();
  }
  const bool is_test =
      expr.is(Form::kOperation) && expr.op <= Op::kIsNotNull && expr.op != Op::kMatches;
  if (!is_test && !expr.is(Form::kList)) return false;
  return std::ranges::all_of(expr.operands, [&](const Expr* operand) {
    const bool must_be_boolean = is_test && expr.op <= Op::kNot;
    return (!must_be_boolean || operand->type.Is(types::kBoolean)) &&
           CannotFailWithin(*operand, steps);
  });
}

}  // namespace

const Expr* Rewriting::AddSubquery(Form form, Branch branch, Slots imports, Type type) const {
  Query query{.use = UseOf(form), .results = branch.results, .imports = imports};
  query.branches.push_back(std::move(branch));
  statement.subqueries.push_back(std::move(query));
  return exprs().Add({.form = form,
                      .has_subquery = true,
                      .type = type,
                      .index = static_cast<uint32_t>(statement.subqueries.size() - 1),
                      .uses = std::move(imports)});
}

const Expr* Rewriting::AddSubquery(Form form, Branch branch) const {
  Slots imports = branch.weight != nullptr ? branch.weight->uses : Slots();
  Slots filled;
  for (const Clause& clause : branch.clauses) {
    AddReads(*this, clause, imports);
    Append(filled, FilledByClause(clause));
  }
  MakeSet(filled);
  std::erase_if(imports, [&](Slot slot) { return Contains(filled, slot); });
  MakeSet(imports);
  const Type type = form == Form::kExists  ? types::kBoolean
                    : form == Form::kCount ? types::kInteger
                                           : types::kList;
  return AddSubquery(form, std::move(branch), std::move(imports), type);
}

bool AddReads(const Rewriting& rewriting, const Clause& clause, Slots& reads) {
  const std::optional<Exprs> exprs = ExpressionsOf(clause);
  if (!exprs) return false;
  if (const auto* match = clause.If<Match>()) {
    Append(reads, ReadBy(*match));
  } else {
    for (const Expr* expr : *exprs) Append(reads, expr->uses);
  }
  return std::ranges::none_of(*exprs,
                              [&](const Expr* expr) { return IsVolatile(rewriting, *expr); });
}

const Match* OnlyMatchOf(const Rewriting& rewriting, const Expr& expr) {
  if (!expr.is(Form::kExists)) return nullptr;
  const std::vector<Branch>& branches = rewriting.statement.subqueries[expr.index].branches;
  if (branches.size() > 1 || branches[0].clauses.size() != 1) return nullptr;
  const auto* match = branches[0].clauses[0].If<Match>();
  return match != nullptr && !match->optional ? match : nullptr;
}

bool IsVolatile(const Rewriting& rewriting, const Expr& expr) {
  int steps = 0;
  return IsVolatileWithin(rewriting, expr, steps);
}

bool CannotFail(const Rewriting& rewriting, const Expr& expr) {
  int steps = 0;
  return !rewriting.deletes && CannotFailWithin(expr, steps);
}

}  // namespace nexus::cypher::optimizer
