#include "cypher/binder/bind_subqueries.h"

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
  if (batching.status.empty()) return bound;
  if (batching.on_error == OnError::kFail) {
    throw Misplaced(batching.status.offset,
                    "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK.");
  }
  bound.status = context.scopes.DeclareNew(batching.status, kMap)->slot;
  return bound;
}

}  // namespace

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
