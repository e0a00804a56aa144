// Turns subqueries whose rows are only counted into COUNT {} or EXISTS {}, which other rules and
// the executor make quick:
//
//   size([(a)-->(b) | b])                        COUNT { (a)-->(b) }
//   COUNT { (a)-->() } > 0                       EXISTS { (a)-->() }
//   CALL (a) { MATCH (a)-->() RETURN count(*) }  COUNT { (a)-->() }
//
// It also stops `head([(a)-->(b) | b])` after one row.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// The same rows in another form, if the subquery has one branch.
const Expr* InForm(Rewriting& rewriting, const Expr& subquery, Form form, Type type) {
  const Query& query = rewriting.statement.subqueries[subquery.index];
  if (query.branches.size() > 1) return nullptr;
  Branch branch{query.branches[0].clauses};
  const auto* last = branch.clauses.empty() ? nullptr : branch.clauses.back().If<Project>();
  const auto is_safe = [&](const Assignment& one) { return CannotFail(rewriting, *one.value); };
  if (last != nullptr && std::ranges::all_of(last->assignments, is_safe)) branch.clauses.pop_back();
  return rewriting.AddSubquery(form, std::move(branch), subquery.uses, type);
}

}  // namespace

const Expr* SimplerSubquery(Rewriting& rewriting, const Expr& expr) {
  const bool is_head = expr.IsCallOf("head") ||
                       (expr.is(Form::kIndex) && expr[1].is(Form::kConstant) &&
                        expr[1].constant.is(Kind::kInteger) && expr[1].constant.integer() == 0);
  if (is_head && expr[0].is(Form::kCollect)) {
    const Query& query = rewriting.statement.subqueries[expr[0].index];
    if (query.branches.size() > 1) return nullptr;
    return rewriting.AddSubquery(Form::kFirst, query.branches[0], expr[0].uses, expr.type);
  }
  if (expr.IsCallOf("size") && expr[0].is(Form::kCollect)) {
    return InForm(rewriting, expr[0], Form::kCount, types::kInteger);
  }
  if (!expr.is(Form::kOperation) || expr.operands.size() != 2 || !expr[0].is(Form::kCount) ||
      !expr[1].is(Form::kConstant) || !expr[1].constant.is(Kind::kInteger)) {
    return nullptr;
  }
  const int64_t bound = expr[1].constant.integer();
  const bool wants_none = expr.op == Op::kEqual && bound == 0;
  const bool wants_some = bound == 0 ? expr.op == Op::kGreater || expr.op == Op::kNotEqual
                                     : bound == 1 && expr.op == Op::kGreaterOrEqual;
  if (!wants_none && !wants_some) return nullptr;
  const Expr* exists = InForm(rewriting, expr[0], Form::kExists, types::kBoolean);
  return exists != nullptr && wants_none ? rewriting.exprs().Test(Op::kNot, {exists}) : exists;
}

bool CallToCount(Rewriting& rewriting, const Site& site) {
  auto* subquery = site.If<Subquery>();
  if (subquery == nullptr || subquery->query.writes || subquery->batching ||
      subquery->query.branches.size() > 1 || subquery->outputs.size() != 1 ||
      subquery->query.imports.empty()) {
    return false;
  }
  Branch& branch = subquery->query.branches[0];
  const auto* last = branch.clauses.empty() ? nullptr : branch.clauses.back().If<Aggregation>();
  if (last == nullptr || !last->keys.empty() || last->calls.size() != 1 ||
      !last->calls[0].counts() || last->calls[0].result != branch.results[0]) {
    return false;
  }
  const Exprs counted = last->calls[0].arguments;
  branch.clauses.pop_back();
  const auto* match = branch.clauses.empty() ? nullptr : branch.clauses.back().If<Match>();
  if (!counted.empty() &&
      (match == nullptr || match->optional || !counted[0]->is(Form::kVariable) ||
       !Contains(FilledBy(*match), counted[0]->slot))) {
    branch.clauses.push_back({Filter{{rewriting.exprs().Test(Op::kIsNotNull, counted)}}});
  }
  const Expr* count = rewriting.AddSubquery(Form::kCount, {std::move(branch.clauses)},
                                            subquery->query.imports, types::kInteger);
  *site.iterator() = {Project{{{subquery->outputs[0], count}}}};
  return true;
}

}  // namespace nexus::cypher::optimizer
