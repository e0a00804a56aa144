#include "cypher/binder/bind_subqueries.h"

#include <map>
#include "cypher/binder/bind_clauses.h"
#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_projection.h"
#include "cypher/binder/errors.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;
using Syntax = syntax::Expr::Form;

Batching BindBatching(BindContext& context, const syntax::Batching& batching, uint32_t offset) {
  constexpr int64_t kDefaultRows = 1000;
  context.scopes.NoteWrite(offset);
  context.statement.commits_in_batches = true;
  Batching bound{BindCount(context, batching.rows, "OF ... ROWS"), batching.on_error};
  if (bound.rows == nullptr) bound.rows = context.exprs.Constant(Datum::Integer(kDefaultRows));
  if (batching.is_concurrent) {
    bound.concurrency = BindExpr(context, batching.concurrency);
    if (bound.concurrency == nullptr) bound.concurrency = context.exprs.Constant({});
    RequireType(bound.concurrency->type, kInteger, offset, "CONCURRENT TRANSACTIONS");
    if (!bound.concurrency->uses.empty() || bound.concurrency->has_subquery) {
      throw SyntaxError(offset, "NonConstantExpression",
                        "The number of concurrent transactions cannot depend on variables.");
    }
  }
  if (batching.status.empty()) return bound;
  if (batching.on_error == OnError::kFail) {
    throw Misplaced(batching.status.offset,
                    "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK.");
  }
  bound.status = context.scopes.DeclareNew(batching.status, kMap)->slot;
  return bound;
}

// Gives each branch of a WHEN only the rows that choose it.
BranchStart ChooseBranch(BindContext& context, const syntax::Composed& when, Clauses& out) {
  const auto number = [&context](size_t branch) {
    return context.exprs.Constant(Datum::Integer(static_cast<int64_t>(branch)));
  };
  Expr choice{.form = Form::kCase, .type = kInteger};
  for (size_t i = 0; i < when.conditions.size(); ++i)
    choice.operands.insert(choice.operands.end(),
                           {BindPredicate(context, when.conditions[i]), number(i)});
  choice.operands.push_back(number(when.conditions.size()));
  const Expr* chosen = context.symbols.NewVariable(kInteger);
  out.push_back({Project{{{chosen->slot, context.exprs.Add(std::move(choice))}}}});
  return [&context, number, chosen](size_t branch, Clauses& clauses) {
    const Expr* is_it =
        context.exprs.Test(Op::kEqual, {context.scopes.Use(chosen), number(branch)});
    clauses.push_back({Filter{{is_it}}});
  };
}

// Gives each branch all the rows at once, so that it can aggregate and sort them.
BranchStart PassWholeTable(BindContext& context, Clauses& out) {
  const std::map<std::string, const Expr*> variables(context.scopes.current().variables.begin(),
                                                     context.scopes.current().variables.end());
  Expr row{.form = Form::kList, .type = kList};
  for (const auto& [name, variable] : variables)
    row.operands.push_back(context.scopes.Use(variable));
  const Expr* table = context.symbols.NewVariable(kList);
  out.push_back({Aggregation{.calls = {{.function = FindAggregate("collect"),
                                        .arguments = {context.exprs.Add(std::move(row))},
                                        .result = table->slot}}}});
  context.scopes.current().variables.clear();
  return [&context, variables, table](size_t, Clauses& clauses) {
    const Expr* one = context.symbols.NewVariable(kList);
    clauses.push_back({Unwind{context.scopes.Use(table), one->slot}});
    Project project;
    for (const auto& [name, variable] : variables) {
      const Expr* place = context.exprs.Constant(Datum::Integer(std::ssize(project.assignments)));
      project.assignments.push_back(
          {context.scopes.Declare({name}, variable->type)->slot,
           context.exprs.Add(
               {.form = Form::kIndex, .type = variable->type, .operands = {one, place}})});
    }
    if (!project.assignments.empty()) clauses.push_back({std::move(project)});
  };
}

}  // namespace

Subquery BindOptionally(BindContext& context, absl::FunctionRef<void(Clauses&)> add) {
  Subquery subquery{.optional = true};
  Branch& branch = subquery.query.branches.emplace_back();
  const Slot first_slot = context.symbols.next_slot();
  context.scopes.OpenQuery(QueryPlace::kCall);
  add(branch.clauses);
  context.scopes.CloseQuery(subquery.query);
  for (const auto& [name, variable] : context.scopes.current().variables) {
    if (variable->slot >= first_slot) subquery.outputs.push_back(variable->slot);
  }
  MakeSet(subquery.outputs);
  subquery.query.results = branch.results = subquery.outputs;
  return subquery;
}

Columns BindComposed(BindContext& context, const syntax::Composed& composed, bool is_first,
                     uint32_t offset, Clauses& out) {
  BranchStart start;
  if (!composed.conditions.empty()) {
    start = ChooseBranch(context, composed, out);
  } else if (!is_first) {
    start = PassWholeTable(context, out);
  }
  // What returns to the client, or to an expression, needs no aliases.
  const bool needs_names =
      !composed.is_return || context.scopes.queries().back().place == QueryPlace::kCall;
  Columns columns;
  Subquery subquery{BindQuery(context, *composed.body,
                              needs_names ? QueryPlace::kCall : QueryPlace::kStatement,
                              &context.scopes.current(), nullptr, columns, start)};
  context.scopes.current().variables.clear();
  for (auto& [name, variable] : columns) {
    variable = context.scopes.Declare({name, offset}, variable->type);
    subquery.outputs.push_back(variable->slot);
  }
  out.push_back({std::move(subquery)});
  return columns;
}

Subquery BindCallSubquery(BindContext& context, const syntax::CallSubquery& call, uint32_t offset) {
  Subquery subquery{.optional = call.optional};
  Scope imported;
  for (const syntax::Name& name : call.imports) {
    imported.variables[name.text] = context.scopes.Resolve(name.text, name.offset);
  }
  if (call.batching) {
    if (context.scopes.queries().size() > 1) {
      throw Misplaced(offset, "CALL IN TRANSACTIONS cannot be inside another subquery.");
    }
    if (context.scopes.queries()[0].writes && !context.statement.commits_in_batches) {
      throw Misplaced(offset, "CALL IN TRANSACTIONS cannot follow a clause that writes.");
    }
  }
  Columns columns;
  subquery.query = BindQuery(context, *call.body, QueryPlace::kCall,
                             call.imports_all ? &context.scopes.current() : &imported,
                             call.has_scope ? nullptr : &context.scopes.current(), columns);
  for (const auto& [name, variable] : columns) {
    subquery.outputs.push_back(context.scopes.DeclareNew({name, offset}, variable->type)->slot);
  }
  if (call.batching) subquery.batching = BindBatching(context, *call.batching, offset);
  return subquery;
}

Subquery BindForeach(BindContext& context, const syntax::Foreach& loop) {
  Subquery subquery;
  Clauses& clauses = subquery.query.branches.emplace_back().clauses;
  context.scopes.OpenQuery(QueryPlace::kForeach);
  const Expr* list = BindAs(context, loop.list, kList, "FOREACH");
  const InnerScope scope(context.scopes);
  const Type element = list->type.Is(kList) ? list->type.element() : kAny;
  clauses.push_back({Unwind{list, context.scopes.Declare(loop.variable, element)->slot}});
  for (const syntax::Clause& clause : loop.body->branches[0]) {
    if (!clause.If<syntax::Create>() && !clause.If<syntax::Merge>() &&
        !clause.If<syntax::Update>() && !clause.If<syntax::Delete>() &&
        !clause.If<syntax::Foreach>()) {
      throw SyntaxError(clause.offset, "InvalidClauseComposition",
                        "FOREACH can only write. For more, use UNWIND in a CALL {{...}}.");
    }
  }
  // Each element's clauses run before the next element's.
  Subquery body;
  context.scopes.OpenQuery(QueryPlace::kForeach);
  BindClauses(context, loop.body->branches[0], body.query.branches.emplace_back().clauses);
  context.scopes.CloseQuery(body.query);
  clauses.push_back({std::move(body)});
  context.scopes.CloseQuery(subquery.query);
  return subquery;
}

const Expr* BindSubquery(BindContext& context, const syntax::Expr& expr) {
  if (expr.is(Syntax::kPattern)) {
    for (const auto& element : expr.query->branches[0][0].If<syntax::Match>()->paths[0].elements) {
      if (!element.variable.empty())
        context.scopes.Resolve(element.variable.text, element.variable.offset);
    }
  }
  Grouping* grouping = std::exchange(context.enclosing.grouping, nullptr);
  const bool was_in_aggregate = std::exchange(context.enclosing.in_aggregate, false);
  const bool was_in_iteration = std::exchange(context.enclosing.in_iteration, false);
  Columns columns;
  Query query = BindQuery(context, *expr.query, QueryPlace::kExpression, &context.scopes.current(),
                          nullptr, columns);
  context.enclosing.grouping = grouping;
  context.enclosing.in_aggregate = was_in_aggregate;
  context.enclosing.in_iteration = was_in_iteration;

  Expr result{.form = Form::kExists,
              .has_subquery = true,
              .offset = expr.offset,
              .type = kBoolean,
              .index = static_cast<uint32_t>(context.statement.subqueries.size()),
              .uses = query.imports};
  if (expr.is(Syntax::kCount)) {
    result.form = Form::kCount;
    result.type = kInteger;
  } else if (expr.is(Syntax::kShortestPath)) {
    result.form = Form::kFirst;
    result.type = kPath;
  } else if (expr.is(Syntax::kCollect)) {
    if (columns.size() != 1) {
      throw SyntaxError(expr.offset, "InvalidClauseComposition",
                        "COLLECT {{...}} must end with a RETURN of one column.");
    }
    result.form = Form::kCollect;
    result.type = Type::ListOf(columns[0].second->type);
  }
  query.use = UseOf(result.form);
  context.statement.subqueries.push_back(std::move(query));
  return context.exprs.Add(std::move(result));
}

}  // namespace nexus::cypher::bound
