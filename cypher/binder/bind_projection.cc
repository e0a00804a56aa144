#include "cypher/binder/bind_projection.h"

#include <absl/container/flat_hash_set.h>

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_functions.h"
#include "cypher/binder/errors.h"
#include "cypher/binder/grouping.h"

namespace nexus::cypher::bound {
namespace {

using Form = Expr::Form;
using Syntax = syntax::Expr::Form;

const Expr* Materialize(BindContext& context, const Expr* value, std::string_view name,
                        Project& project) {
  if (value->is(Form::kVariable)) return value;
  const Expr* variable = context.symbols.NewVariable(value->type, name);
  project.assignments.push_back({variable->slot, value});
  return variable;
}

Columns ExpandStar(BindContext& context, const syntax::Projection& projection, uint32_t offset) {
  Columns columns;
  if (!projection.star) return columns;
  for (const auto& [name, variable] : context.scopes.current().variables) {
    context.symbols.Tick();
    const auto is_replaced = [&](const auto& item) { return item.alias.text == name; };
    if (std::ranges::any_of(projection.items, is_replaced)) continue;
    if (IsHidden(name) && (projection.is_return || projection.distinct)) continue;
    columns.emplace_back(name, context.scopes.Use(variable));
  }
  if (columns.empty() && projection.items.empty() && projection.is_return) {
    throw SyntaxError(offset, "NoVariablesInScope", "RETURN * has no variables to return.");
  }
  std::ranges::sort(columns);
  return columns;
}

// `columns` has the keys, and null pointers for the items that aggregate.
void BindAggregation(BindContext& context, const syntax::Projection& projection, Columns& columns,
                     Grouping& grouping, Clauses& out) {
  Aggregation aggregation;
  const size_t first_item = columns.size() - projection.items.size();
  Slots keys;
  for (size_t i = 0; i < columns.size(); ++i) {
    auto& [name, value] = columns[i];
    context.symbols.Tick();
    if (value == nullptr || IsHidden(name)) continue;
    const bool keeps_slot =
        value->is(Form::kVariable) && value->slot >= context.scopes.queries().back().first_slot;
    const Expr* result = keeps_slot ? value : context.symbols.NewVariable(value->type, name);
    if (std::ranges::count(keys, result->slot) == 0) {
      aggregation.keys.push_back({result->slot, value});
    }
    keys.push_back(result->slot);
    grouping.keys.push_back(
        {i < first_item ? nullptr : &projection.items[i - first_item].value, value, result});
    value = result;
  }
  MakeSet(keys);
  grouping.aggregation = &aggregation;
  Project project;
  for (size_t i = first_item; i < columns.size(); ++i) {
    auto& [name, value] = columns[i];
    if (value != nullptr) continue;
    value = Materialize(
        context, BindGrouped(context, projection.items[i - first_item].value, &grouping, keys),
        name, project);
  }
  grouping.aggregation = nullptr;
  std::erase_if(columns, [](const auto& column) { return IsHidden(column.first); });
  out.push_back({std::move(aggregation)});
  if (!project.assignments.empty()) out.push_back({std::move(project)});
}

}  // namespace

Columns BindProjection(BindContext& context, const syntax::Projection& projection, uint32_t offset,
                       Clauses& out) {
  Columns columns = ExpandStar(context, projection, offset);
  const size_t first_item = columns.size();
  absl::flat_hash_set<std::string_view> names;
  bool aggregates = false;
  for (const syntax::ProjectionItem& item : projection.items) {
    const std::string& name =
        !item.has_alias && item.value.is(Syntax::kVariable) ? item.value.name : item.alias.text;
    if (!names.insert(name).second) {
      throw SyntaxError(item.value.offset, "ColumnNameConflict",
                        "Two columns are called {}. Rename one with AS.", Quoted(name));
    }
    const bool is_aggregate = HasAggregate(item.value);
    if (projection.is_let && is_aggregate) {
      throw SyntaxError(item.value.offset, "InvalidAggregation", "LET cannot aggregate. Use WITH.");
    }
    if (projection.is_let && context.scopes.Find(name) != nullptr) throw AlreadyBound(item.alias);
    aggregates |= is_aggregate;
    columns.emplace_back(name, is_aggregate ? nullptr : BindExpr(context, item.value));
  }

  Grouping grouping;
  if (aggregates) {
    BindAggregation(context, projection, columns, grouping, out);
  } else {
    Project project;
    for (size_t i = 0; i < columns.size(); ++i) {
      const Expr* value = columns[i].second;
      columns[i].second = Materialize(context, value, columns[i].first, project);
      if (i < first_item) continue;
      grouping.keys.push_back({&projection.items[i - first_item].value, value, columns[i].second});
    }
    if (!project.assignments.empty()) out.push_back({std::move(project)});
  }
  Slots visible;
  for (const auto& [name, variable] : columns) visible.push_back(variable->slot);
  MakeSet(visible);
  if (projection.distinct && !aggregates) out.push_back({Distinct{visible}});

  Variables variables(columns.begin(), columns.end());
  {
    InnerScope scope(context.scopes);
    scope.variables = variables;
    Grouping* grouped = aggregates || projection.distinct ? &grouping : nullptr;
    Sort sort;
    for (const syntax::SortItem& item : projection.order) {
      sort.keys.push_back(
          {BindGrouped(context, item.value,
                       aggregates || !HasAggregate(item.value) ? grouped : nullptr, visible),
           item.descending});
    }
    sort.slice = {BindCount(context, projection.skip, "SKIP"),
                  BindCount(context, projection.limit, "LIMIT")};
    if (!sort.keys.empty()) {
      out.push_back({std::move(sort)});
    } else if (sort.slice.skip != nullptr || sort.slice.limit != nullptr) {
      out.push_back({sort.slice});
    }
    if (const syntax::Expr& written = projection.filter; !written.is_absent()) {
      const Expr* predicate = grouped != nullptr ? BindGrouped(context, written, grouped, visible)
                                                 : BindPredicate(context, written);
      RequireType(predicate->type, types::kBoolean, written.offset, "A condition");
      Filter filter;
      AddConjuncts(predicate, filter.predicates);
      out.push_back({std::move(filter)});
    }
  }
  for (const syntax::ProjectionItem& item : projection.items) {
    const bool needs_name =
        !projection.is_return || context.scopes.queries().back().place == QueryPlace::kCall;
    if (needs_name && !item.has_alias && !item.value.is(Syntax::kVariable)) {
      throw SyntaxError(item.value.offset, "NoExpressionAlias",
                        "This column needs a name. Add one with AS.");
    }
  }
  for (const Scope* outer = context.scopes.current().outer; outer != nullptr;
       outer = outer->outer) {
    for (const syntax::ProjectionItem& item : projection.items) {
      const auto imported = outer->variables.find(item.alias.text);
      if (!projection.is_return && item.has_alias && imported != outer->variables.end() &&
          imported->second != variables[item.alias.text]) {
        throw AlreadyBound(item.alias);
      }
    }
  }
  context.scopes.current().variables = std::move(variables);
  return columns;
}

const Expr* BindCount(BindContext& context, const syntax::Expr& count, std::string_view user) {
  const Expr* value = BindExpr(context, count);
  if (value == nullptr) return nullptr;
  if (!value->uses.empty() || value->has_subquery) {
    throw SyntaxError(count.offset, "NonConstantExpression",
                      "{} cannot depend on variables. Use a number or a parameter.", user);
  }
  RequireType(value->type, types::kInteger, count.offset, user);
  if (value->constant.is(Kind::kInteger) && value->constant.integer() < 0) {
    throw SyntaxError(count.offset, "NegativeIntegerArgument", "{} cannot be negative.", user);
  }
  return value;
}

}  // namespace nexus::cypher::bound
