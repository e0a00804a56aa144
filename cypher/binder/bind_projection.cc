// WITH and RETURN.
#include <absl/container/flat_hash_set.h>

#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {
namespace {

using Syntax = syntax::Expr::Form;

// Beside an aggregate, only such a key may be repeated.
bool IsSimple(const syntax::Expr& key) {
  return key.is(Syntax::kVariable) || (key.is(Syntax::kProperty) && IsSimple(key.operands[0]));
}

Error Ambiguous(uint32_t offset) {
  return SyntaxError(offset, "AmbiguousAggregationExpression",
                     "This mixes an aggregate with a value that is not a grouping key. Compute "
                     "both in a WITH, and combine them after it.");
}

}  // namespace

const Expr* Binder::Materialize(const Expr* value, std::string_view name, Project& project) {
  if (value->is(Form::kVariable)) return value;
  const Expr* variable = NewVariable(value->type, name);
  project.assignments.push_back({variable->slot, value});
  return variable;
}

Binder::Columns Binder::ExpandStar(const syntax::Projection& projection, uint32_t offset) {
  Columns columns;
  if (!projection.star) return columns;
  for (const auto& [name, variable] : scope_->variables) {
    Tick();
    const auto is_replaced = [&](const auto& item) { return item.alias.text == name; };
    if (std::ranges::any_of(projection.items, is_replaced)) continue;
    if (IsHidden(name) && (projection.is_return || projection.distinct)) continue;
    columns.emplace_back(name, Use(variable));
  }
  if (columns.empty() && projection.items.empty() && projection.is_return) {
    throw SyntaxError(offset, "NoVariablesInScope", "RETURN * has no variables to return.");
  }
  std::ranges::sort(columns);
  return columns;
}

// The result of a grouping key that is written as this is, if there is one.
const Expr* Binder::FindGrouped(const Written& expr) {
  Grouping& grouping = *grouping_;
  for (const Grouping::Known& key : grouping.keys) {
    if (key.written == nullptr || !SameExpression(expr, *key.written)) continue;
    grouping_ = nullptr;
    const Expr* value = BindExpr(expr);
    grouping_ = &grouping;
    if (value->uses != key.value->uses || value->uses.empty()) continue;
    if (grouping.beside_aggregate && !IsSimple(expr)) throw Ambiguous(expr.offset);
    return key.result;
  }
  return nullptr;
}

// The first operand, or the first few if they make up a grouping key; and how many.
std::pair<const Expr*, size_t> Binder::BindFirstTerms(const Written& arithmetic) {
  for (size_t i = 0; grouping_ != nullptr && i < grouping_->keys.size(); ++i) {
    const Written* key = grouping_->keys[i].written;
    if (key == nullptr || !key->is(Syntax::kArithmetic)) continue;
    const size_t length = key->operands.size();
    if (length >= arithmetic.operands.size()) continue;
    Written start = arithmetic;
    start.operands.resize(length);
    start.operators.resize(length - 1);
    if (const Expr* result = FindGrouped(start)) return {result, length};
  }
  return {BindExpr(arithmetic.operands[0]), 1};
}

// An expression that is computed after grouping, when only the visible slots have values.
const Expr* Binder::BindGrouped(const Written& expr, Grouping* grouping, const Slots& visible) {
  if (grouping == nullptr) return BindExpr(expr);
  const Slot first_new = next_slot();
  grouping->beside_aggregate = HasAggregate(expr);
  grouping_ = grouping;
  const Expr* value = expr.is(Syntax::kPattern) ? BindPredicate(expr) : BindExpr(expr);
  grouping_ = nullptr;
  for (const Slot slot : value->uses) {
    const auto is_result = [&](const auto& call) { return call.result->slot == slot; };
    if (slot < open_queries_.back().first_slot || slot >= first_new || Contains(visible, slot) ||
        std::ranges::any_of(grouping->calls, is_result)) {
      continue;
    }
    if (grouping->aggregation != nullptr) throw Ambiguous(expr.offset);
    throw SyntaxError(expr.offset, "UndefinedVariable",
                      "After DISTINCT or an aggregate, only the columns are left, and {} is not "
                      "one of them.",
                      Quoted(tables().slot_names[slot]));
  }
  return value;
}

// `columns` has the keys, and null pointers for the items that aggregate.
void Binder::BindAggregation(const syntax::Projection& projection, Columns& columns,
                             Grouping& grouping, Clauses& out) {
  Aggregation aggregation;
  const size_t first_item = columns.size() - projection.items.size();
  Slots keys;
  for (size_t i = 0; i < columns.size(); ++i) {
    auto& [name, value] = columns[i];
    Tick();
    if (value == nullptr || IsHidden(name)) continue;
    const bool keeps_slot =
        value->is(Form::kVariable) && value->slot >= open_queries_.back().first_slot;
    const Expr* result = keeps_slot ? value : NewVariable(value->type, name);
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
    value = Materialize(BindGrouped(projection.items[i - first_item].value, &grouping, keys), name,
                        project);
  }
  grouping.aggregation = nullptr;
  std::erase_if(columns, [](const auto& column) { return IsHidden(column.first); });
  out.push_back({std::move(aggregation)});
  if (!project.assignments.empty()) out.push_back({std::move(project)});
}

const Expr* Binder::BindCount(const Written& count, std::string_view user) {
  const Expr* value = BindExpr(count);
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

Binder::Columns Binder::BindProjection(const syntax::Projection& projection, uint32_t offset,
                                       Clauses& out) {
  Columns columns = ExpandStar(projection, offset);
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
    aggregates |= is_aggregate;
    columns.emplace_back(name, is_aggregate ? nullptr : BindExpr(item.value));
  }

  Grouping grouping;
  if (aggregates) {
    BindAggregation(projection, columns, grouping, out);
  } else {
    Project project;
    for (size_t i = 0; i < columns.size(); ++i) {
      const Expr* value = columns[i].second;
      columns[i].second = Materialize(value, columns[i].first, project);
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
    InnerScope scope(*this);
    scope.variables = variables;
    Grouping* grouped = aggregates || projection.distinct ? &grouping : nullptr;
    Sort sort;
    for (const syntax::SortItem& item : projection.order) {
      sort.keys.push_back(
          {BindGrouped(item.value, aggregates || !HasAggregate(item.value) ? grouped : nullptr,
                       visible),
           item.descending});
    }
    sort.slice = {BindCount(projection.skip, "SKIP"), BindCount(projection.limit, "LIMIT")};
    if (!sort.keys.empty()) {
      out.push_back({std::move(sort)});
    } else if (sort.slice.skip != nullptr || sort.slice.limit != nullptr) {
      out.push_back({sort.slice});
    }
    if (const Written& written = projection.filter; !written.is_absent()) {
      const Expr* predicate =
          grouped != nullptr ? BindGrouped(written, grouped, visible) : BindPredicate(written);
      RequireType(predicate->type, types::kBoolean, written.offset, "A condition");
      Filter filter;
      AddConjuncts(predicate, filter.predicates);
      out.push_back({std::move(filter)});
    }
  }
  for (const syntax::ProjectionItem& item : projection.items) {
    const bool needs_name = !projection.is_return || open_queries_.back().place == Place::kCall;
    if (needs_name && !item.has_alias && !item.value.is(Syntax::kVariable)) {
      throw SyntaxError(item.value.offset, "NoExpressionAlias",
                        "This column needs a name. Add one with AS.");
    }
  }
  for (const Scope* outer = scope_->outer; outer != nullptr; outer = outer->outer) {
    for (const syntax::ProjectionItem& item : projection.items) {
      const auto imported = outer->variables.find(item.alias.text);
      if (!projection.is_return && item.has_alias && imported != outer->variables.end() &&
          imported->second != variables[item.alias.text]) {
        throw AlreadyBound(item.alias);
      }
    }
  }
  scope_->variables = std::move(variables);
  return columns;
}

}  // namespace nexus::cypher::bound
