#include "cypher/binder/bind_clauses.h"

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_patterns.h"
#include "cypher/binder/bind_procedures.h"
#include "cypher/binder/bind_projection.h"
#include "cypher/binder/bind_schema.h"
#include "cypher/binder/bind_subqueries.h"
#include "cypher/binder/bind_updates.h"
#include "cypher/binder/errors.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;

void ImportByWith(BindContext& context, const syntax::Clause& first, const Scope& importable) {
  const auto* with = first.If<syntax::Projection>();
  if (with == nullptr || with->is_return || with->is_let) return;
  bool imports = with->star;
  bool is_plain = !with->distinct && with->order.empty() && with->filter.is_absent() &&
                  with->skip.is_absent() && with->limit.is_absent();
  for (const Scope* scope = &importable; scope != nullptr; scope = scope->outer) {
    if (with->star)
      context.scopes.current().variables.insert(scope->variables.begin(), scope->variables.end());
    for (const syntax::ProjectionItem& item : with->items) {
      const bool is_variable = item.value.is(Syntax::kVariable);
      is_plain &= is_variable && (!item.has_alias || item.alias.text == item.value.name);
      const auto found = scope->variables.find(item.value.name);
      if (!is_variable || found == scope->variables.end()) continue;
      imports = true;
      context.scopes.current().variables.insert(*found);
    }
  }
  if (imports && !is_plain) {
    throw Misplaced(first.offset,
                    "A WITH that imports variables can only list them. Add a second WITH for the "
                    "rest, or import with CALL (...) {...}.");
  }
}

// For a query that returns nothing.
void CheckEnding(std::span<const syntax::Clause> clauses) {
  const syntax::Clause& last = clauses.back();
  const auto* call = last.If<syntax::CallProcedure>();
  const auto* subquery = last.If<syntax::CallSubquery>();
  const syntax::Clause* inner = subquery != nullptr ? &subquery->body->branches[0].back() : nullptr;
  if (last.If<syntax::Match>() || last.If<syntax::Unwind>() || last.If<syntax::Projection>() ||
      last.If<syntax::LoadCsv>() || (call != nullptr && call->yield) ||
      (inner != nullptr && inner->If<syntax::Projection>())) {
    throw Misplaced(last.offset, "A query cannot end with this clause. Add a RETURN after it.");
  }
}

LoadCsv BindLoadCsv(BindContext& context, const syntax::LoadCsv& load) {
  context.statement.needs.rights |= admin::kLoad;
  return {.url = BindAs(context, load.url, kString, "LOAD CSV"),
          .row = context.scopes
                     .DeclareNew(load.variable, load.with_headers ? kMap : Type::ListOf(kString))
                     ->slot,
          .file = context.scopes.Declare({kFileVariable}, kString)->slot,
          .line = context.scopes.Declare({kLineVariable}, kInteger)->slot,
          .with_headers = load.with_headers,
          .delimiter = load.delimiter};
}

Columns BindClause(BindContext& context, const syntax::Clause& clause, bool alone, Clauses& out) {
  if (const auto* projection = clause.If<syntax::Projection>()) {
    Columns columns = BindProjection(context, *projection, clause.offset, out);
    return projection->is_return ? columns : Columns();
  }
  if (const auto* call = clause.If<syntax::CallProcedure>())
    return BindProcedure(context, *call, alone, out);
  if (const auto* show = clause.If<syntax::Show>())
    return BindShow(context, *show, clause.offset, out);

  if (const auto* command = clause.If<syntax::Administration>())
    return BindAdministration(context, *command, clause.offset, out);

  if (const auto* match = clause.If<syntax::Match>()) {
    AddMatch(context, *match, out);
  } else if (const auto* unwind = clause.If<syntax::Unwind>()) {
    const Expr* list = BindExpr(context, unwind->list);
    const Type element = list->type.Is(kList) ? list->type.element() : kAny;
    out.push_back({Unwind{list, context.scopes.DeclareNew(unwind->variable, element)->slot}});
  } else if (const auto* call = clause.If<syntax::CallSubquery>()) {
    out.push_back({BindCallSubquery(context, *call, clause.offset)});
  } else if (const auto* load = clause.If<syntax::LoadCsv>()) {
    out.push_back({BindLoadCsv(context, *load)});
  } else if (const auto* change = clause.If<syntax::SchemaChange>()) {
    out.push_back({BindSchemaChange(context, *change)});
  } else if (!clause.If<syntax::Finish>()) {
    context.NoteWrite(clause.offset);
    if (const auto* create = clause.If<syntax::Create>()) BindCreate(context, *create, out);
    if (const auto* merge = clause.If<syntax::Merge>()) out.push_back({BindMerge(context, *merge)});
    if (const auto* update = clause.If<syntax::Update>())
      out.push_back({BindUpdate(context, *update)});
    if (const auto* removal = clause.If<syntax::Delete>())
      out.push_back({BindDelete(context, *removal)});
    if (const auto* loop = clause.If<syntax::Foreach>())
      out.push_back({BindForeach(context, *loop)});
  }
  return {};
}

}  // namespace

Query BindQuery(BindContext& context, const syntax::Query& query, QueryPlace place,
                const Scope* visible, const Scope* importable, Columns& columns,
                const BranchStart& start) {
  context.scopes.OpenQuery(place);
  const bool is_union = query.branches.size() > 1;
  Query bound{.distinct = is_union && !query.union_all};
  for (const std::vector<syntax::Clause>& clauses : query.branches) {
    const InnerScope scope(context.scopes, visible);
    if (importable != nullptr) ImportByWith(context, clauses[0], *importable);
    Branch& branch = bound.branches.emplace_back();
    if (start) start(bound.branches.size() - 1, branch.clauses);
    const Columns returned = BindClauses(context, clauses, branch.clauses);
    if (place != QueryPlace::kExpression && returned.empty()) CheckEnding(clauses);
    if (bound.branches.size() == 1) columns = returned;
    for (auto& [name, variable] : columns) {
      const auto same = is_union ? std::ranges::find(returned, name, &Columns::value_type::first)
                                 : returned.begin() + std::ssize(branch.results);
      if (same == returned.end()) break;
      branch.results.push_back(same->second->slot);
      if (is_union)
        variable = context.symbols.NewVariable(variable->type | same->second->type, name);
    }
    if (branch.results.size() != columns.size() || returned.size() != columns.size()) {
      throw SyntaxError(clauses.back().offset, "DifferentColumnsInUnion",
                        "Each part of a UNION must return the same column names.");
    }
  }
  for (const auto& [name, variable] : columns) bound.results.push_back(variable->slot);
  context.scopes.CloseQuery(bound);
  return bound;
}

Columns BindClauses(BindContext& context, std::span<const syntax::Clause> clauses, Clauses& out) {
  const bool alone = clauses.size() == 1 && context.scopes.queries().size() == 1;
  Columns columns;
  for (const syntax::Clause& clause : clauses) {
    context.symbols.Tick();
    const auto* projection = clause.If<syntax::Projection>();
    const bool ends =
        (projection != nullptr && projection->is_return) || clause.If<syntax::Finish>();
    if (ends && &clause != &clauses.back()) {
      throw Misplaced(clause.offset, "Nothing can follow this clause. To go on, use WITH.");
    }
    if (clause.If<syntax::SchemaChange>() && !alone) {
      throw Misplaced(clause.offset, "A change to the schema must be a statement of its own.");
    }
    if (const auto* composed = clause.If<syntax::Composed>()) {
      columns = BindComposed(context, *composed, &clause == clauses.data(), clause.offset, out);
    } else {
      columns = BindClause(context, clause, alone, out);
    }
  }
  return columns;
}

}  // namespace nexus::cypher::bound
