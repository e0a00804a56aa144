#include "cypher/binder/bind_expressions.h"

#include "cypher/binder/bind_functions.h"
#include "cypher/binder/bind_operators.h"
#include "cypher/binder/bind_subqueries.h"
#include "cypher/binder/errors.h"
#include "cypher/binder/grouping.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;
using Syntax = syntax::Expr::Form;

constexpr Type kHasKeys = kMap | kEntity | kPoint | kInstant | kDuration;

Type ElementOf(Type list) { return list.Is(kList) ? list.element() : kAny; }

const Expr* BindCollection(BindContext& context, const syntax::Expr& expr) {
  Expr result{.form = Form::kMap, .offset = expr.offset, .type = kMap};
  result.operands = BindOperands(context, expr);
  for (const syntax::Name& key : expr.names) result.keys.push_back(key.text);
  if (expr.is(Syntax::kMapProjection)) {
    RequireType(result[0].type, kMap | kEntity, expr.offset, "A map projection");
    result.form = Form::kMapProjection;
    return context.exprs.Add(std::move(result));
  }
  const bool is_constant = std::ranges::all_of(
      result.operands, [](const Expr* operand) { return operand->is(Form::kConstant); });
  if (expr.is(Syntax::kList)) {
    Items items;
    Type element;
    for (const Expr* operand : result.operands) {
      element = element | operand->type;
      if (is_constant) items.push_back(operand->constant);
    }
    if (is_constant) return context.exprs.Constant(Datum::List(std::move(items)));
    result.form = Form::kList;
    result.type = Type::ListOf(element);
  }
  return context.exprs.Add(std::move(result));
}

const Expr* BindCase(BindContext& context, const syntax::Expr& expr) {
  const auto bind_branches = [&](const Expr* subject) {
    Expr result{.form = Form::kCase, .offset = expr.offset, .type = kNull};
    const Expr* outer_subject = std::exchange(context.enclosing.case_subject, subject);
    for (size_t i = 1; i < expr.operands.size(); ++i) {
      const bool is_when = i % 2 == 1 && i + 1 < expr.operands.size();
      const Expr* part =
          is_when ? BindPredicate(context, expr.operands[i]) : BindExpr(context, expr.operands[i]);
      if (!is_when && part != nullptr) result.type = result.type | part->type;
      result.operands.push_back(part);
    }
    context.enclosing.case_subject = outer_subject;
    return context.exprs.Add(std::move(result));
  };
  const Expr* subject = BindExpr(context, expr.operands[0]);
  return subject == nullptr ? bind_branches(nullptr) : ComputeOnce(context, subject, bind_branches);
}

const Expr* BindIteration(BindContext& context, const syntax::Expr& expr) {
  const Expr* list = BindAs(context, expr.operands[0], kList, "IN");
  const InnerScope scope(context.scopes);
  const bool was_in_iteration = std::exchange(context.enclosing.in_iteration, true);
  Expr result{.offset = expr.offset,
              .type = kBoolean,
              .slot = context.scopes.Declare(expr.names[0], ElementOf(list->type))->slot,
              .operands = {list, BindPredicate(context, expr.operands[1])}};
  if (expr.is(Syntax::kComprehension)) {
    const Expr* element = BindExpr(context, expr.operands[2]);
    result.form = Form::kComprehension;
    result.operands.push_back(element);
    result.type = Type::ListOf(element != nullptr ? element->type : ElementOf(list->type));
  } else {
    result.form = expr.name == "all"    ? Form::kAll
                  : expr.name == "any"  ? Form::kAny
                  : expr.name == "none" ? Form::kNone
                                        : Form::kSingle;
  }
  context.enclosing.in_iteration = was_in_iteration;
  return context.exprs.Add(std::move(result));
}

const Expr* BindReduce(BindContext& context, const syntax::Expr& expr) {
  const Expr* initial = BindExpr(context, expr.operands[0]);
  const Expr* list = BindAs(context, expr.operands[1], kList, "reduce()");
  const InnerScope scope(context.scopes);
  const bool was_in_iteration = std::exchange(context.enclosing.in_iteration, true);
  const Slot accumulator = context.scopes.Declare(expr.names[0], kAny)->slot;
  const Slot element = context.scopes.Declare(expr.names[1], ElementOf(list->type))->slot;
  const Expr* step = BindExpr(context, expr.operands[2]);
  context.enclosing.in_iteration = was_in_iteration;
  return context.exprs.Add({.form = Form::kReduce,
                            .offset = expr.offset,
                            .type = initial->type | step->type,
                            .slot = element,
                            .index = accumulator,
                            .operands = {initial, list, step}});
}

const Expr* BindForm(BindContext& context, const syntax::Expr& expr) {
  const auto plain = [&](Form form, Type type) {
    return Expr{
        .form = form, .offset = expr.offset, .type = type, .operands = BindOperands(context, expr)};
  };
  switch (expr.form) {
    case Syntax::kAbsent:
      return nullptr;
    case Syntax::kLiteral:
      return context.exprs.Constant(expr.literal);
    case Syntax::kParameter:
      return context.symbols.ParameterOf(expr.name, expr.offset);
    case Syntax::kVariable:
      return context.scopes.Resolve(expr.name, expr.offset);
    case Syntax::kProperty:
      return BindProperty(context, BindExpr(context, expr.operands[0]), expr.names[0]);
    case Syntax::kIndex:
      return context.exprs.Add(plain(Form::kIndex, kAny));
    case Syntax::kSlice: {
      Expr slice = plain(Form::kSlice, kList);
      if (slice[0].type.Is(kList)) slice.type = slice[0].type;
      return context.exprs.Add(std::move(slice));
    }
    case Syntax::kOperation:
      return BindOperation(context, expr);
    case Syntax::kArithmetic:
      return BindArithmetic(context, expr);
    case Syntax::kComparisons:
      return BindComparisons(context, expr);
    case Syntax::kIsTyped: {
      Expr test = plain(Form::kIsTyped, kBoolean);
      test.type_test = expr.type;
      return context.exprs.Add(std::move(test));
    }
    case Syntax::kIsNormalized: {
      Expr test = plain(Form::kIsNormalized, kBoolean);
      test.constant = Datum::String(expr.name);
      return context.exprs.Add(std::move(test));
    }
    case Syntax::kList:
    case Syntax::kMap:
    case Syntax::kMapProjection:
      return BindCollection(context, expr);
    case Syntax::kCall:
      return BindCall(context, expr);
    case Syntax::kCountAll:
      return BindAggregate(context, expr, nullptr);
    case Syntax::kCase:
      return BindCase(context, expr);
    case Syntax::kCaseSubject:
      return context.scopes.Use(context.enclosing.case_subject);
    case Syntax::kComprehension:
    case Syntax::kQuantifier:
      return BindIteration(context, expr);
    case Syntax::kReduce:
      return BindReduce(context, expr);
    case Syntax::kLabelTest:
      return ComputeOnce(
          context, BindAs(context, expr.operands[0], kEntity, "A label test"),
          [&](const Expr* owner) { return BindLabels(context, owner, expr.operands[1]); });
    case Syntax::kPattern:
      throw SyntaxError(expr.offset, "UnexpectedSyntax",
                        "A pattern can only be a condition. For a value, use EXISTS {{...}}, "
                        "COUNT {{...}} or [p = pattern | p].");
    case Syntax::kExists:
    case Syntax::kCount:
    case Syntax::kCollect:
    case Syntax::kShortestPath:
      return BindSubquery(context, expr);
    case Syntax::kLabel:
    case Syntax::kAnyLabel:
    case Syntax::kAllOfLabels:
    case Syntax::kAnyOfLabels:
      break;
  }
  AssertionFailed("a label stands only in a label test", __FILE__, __LINE__);
}

}  // namespace

const Expr* BindExpr(BindContext& context, const syntax::Expr& expr) {
  context.symbols.Tick();
  if (context.enclosing.grouping != nullptr) {
    if (const Expr* grouped = FindGrouped(context, expr)) return grouped;
  }
  return BindForm(context, expr);
}

const Expr* BindAs(BindContext& context, const syntax::Expr& expr, Type wanted,
                   std::string_view user) {
  const Expr* value = BindExpr(context, expr);
  if (value != nullptr) RequireType(value->type, wanted, expr.offset, user);
  return value;
}

const Expr* BindPredicate(BindContext& context, const syntax::Expr& expr) {
  return expr.is(Syntax::kPattern) ? BindSubquery(context, expr)
                                   : BindAs(context, expr, kBoolean, "A condition");
}

Exprs BindOperands(BindContext& context, const syntax::Expr& expr) {
  Exprs operands;
  operands.reserve(expr.operands.size());
  for (const syntax::Expr& operand : expr.operands) operands.push_back(BindExpr(context, operand));
  return operands;
}

const Expr* BindProperty(BindContext& context, const Expr* owner, const syntax::Name& key) {
  if (!owner->type.MayBe(kHasKeys)) {
    throw Error(owner->type.Is(kPath) ? ErrorCode::kSyntaxError : ErrorCode::kTypeError,
                "A value of type {} has no property {}.", TypeText(owner->type), Quoted(key.text))
        .Because("InvalidArgumentType")
        .At({key.offset});
  }
  const NameRef name = owner->type.Is(kEntity) ? context.symbols.ReadName(NameKind::kKey, key)
                                               : context.symbols.NameOf(NameKind::kKey, key.text);
  return context.exprs.Add(
      {.form = Form::kProperty, .offset = key.offset, .index = name, .operands = {owner}});
}

const Expr* BindLabels(BindContext& context, const Expr* owner, const syntax::Expr& labels) {
  if (labels.is(Syntax::kOperation)) {
    Exprs parts;
    for (const syntax::Expr& part : labels.operands)
      parts.push_back(BindLabels(context, owner, part));
    return context.exprs.Test(labels.operators[0], std::move(parts), labels.offset);
  }
  if (labels.is(Syntax::kAnyLabel))
    return context.exprs.Test(Form::kHasAnyLabel, {owner}, labels.offset);
  if (!labels.is(Syntax::kLabel)) {
    return context.exprs.Test(
        labels.is(Syntax::kAllOfLabels) ? Form::kHasAllOf : Form::kHasAnyOf,
        {owner, BindAs(context, labels.operands[0], kString | kList, "A computed label")},
        labels.offset);
  }
  const syntax::Name& name = labels.names[0];
  if (owner->type.Is(kNode)) context.symbols.ReadName(NameKind::kLabel, name);
  if (owner->type.Is(kRelationship)) context.symbols.ReadName(NameKind::kType, name);
  return context.exprs.Add({.form = Form::kHasLabel,
                            .offset = labels.offset,
                            .type = kBoolean,
                            .index = context.symbols.NameOf(NameKind::kLabel, name.text),
                            .operands = {owner}});
}

const Expr* ComputeOnce(BindContext& context, const Expr* value,
                        absl::FunctionRef<const Expr*(const Expr*)> body) {
  if (value->is(Form::kVariable) || value->is_fixed() ||
      (value->is(Form::kProperty) && (*value)[0].is(Form::kVariable))) {
    return body(value);
  }
  const Expr* variable = context.symbols.NewVariable(value->type);
  return context.exprs.Let(variable->slot, value, body(variable));
}

}  // namespace nexus::cypher::bound
