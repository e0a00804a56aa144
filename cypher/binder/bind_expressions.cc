#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;

constexpr Type kHasKeys = kMap | kEntity | kPoint | kInstant | kDuration;

Type ElementOf(Type list) { return list.Is(kList) ? list.element() : kAny; }

Type TypeOfSum(Type left, Type right, uint32_t offset) {
  Type sum;
  const auto add = [&](Type one, Type other, Type result) {
    if ((left.MayBe(one) && right.MayBe(other)) || (left.MayBe(other) && right.MayBe(one))) {
      sum = sum | result;
    }
  };
  add(kInteger, kInteger, kInteger);
  add(kNumber, kFloat, kFloat);
  add(kString, kString | kNumber | kBoolean | kInstant | kDuration | kPoint, kString);
  add(kList, kAny, kList);
  add(kDuration, kDuration, kDuration);
  add(kInstant, kDuration, kInstant);
  if (sum == kNull) {
    throw SyntaxError(offset, "InvalidArgumentType", "{} and {} cannot be added.", TypeText(left),
                      TypeText(right));
  }
  return sum;
}

Type TypeOfArithmetic(Op op, Type left, Type right, uint32_t offset) {
  if (op == Op::kAdd) return TypeOfSum(left, right, offset);
  Type on_left = kNumber;
  Type on_right = kNumber;
  if (op == Op::kConcatenate) on_left = on_right = kString | kList;
  if (op == Op::kSubtract || op == Op::kMultiply) on_left = on_right = kNumber | kDuration;
  if (op == Op::kSubtract) on_left = on_left | kInstant;
  if (op == Op::kDivide) on_left = on_left | kDuration;
  RequireType(left, on_left, offset, OpText(op));
  RequireType(right, on_right, offset, OpText(op));
  if (op == Op::kPower) return kFloat;
  if (left.Is(kInteger) && right.Is(kInteger)) return kInteger;
  return left.Is(kNumber) && right.Is(kNumber) ? kNumber : on_left;
}

// `x = a OR x = b` is `x IN [a, b]`, which an index can serve. Returns `x` if it is of that form.
const Expr* SharedSideOfEqualities(const Exprs& choices) {
  for (const Expr* choice : choices) {
    if (!choice->is(Op::kEqual) || !(*choice)[1].is_fixed()) return nullptr;
    const Expr& side = (*choice)[0];
    const Expr& first = (*choices[0])[0];
    if (!side.is(Expr::Form::kProperty) || !side[0].is(Expr::Form::kVariable) ||
        side.index != first.index || side[0].slot != first[0].slot) {
      return nullptr;
    }
  }
  return choices[0]->operands[0];
}

}  // namespace

void RequireType(Type type, Type wanted, uint32_t offset, std::string_view user) {
  if (type.MayBe(wanted)) return;
  throw SyntaxError(offset, "InvalidArgumentType", "{} takes {}, but this is {}.", user,
                    TypeText(wanted), TypeText(type));
}

// Lets `body` use a value many times, though it is computed once.
template <typename Body>
const Expr* Binder::Sharing(const Expr* value, Body body) {
  if (value->is(Form::kVariable) || value->is_fixed() ||
      (value->is(Form::kProperty) && (*value)[0].is(Form::kVariable))) {
    return body(value);
  }
  const Expr* variable = NewVariable(value->type);
  return exprs().Let(variable->slot, value, body(variable));
}

const Expr* Binder::BindExpr(const Written& expr) {
  Tick();
  if (grouping_ != nullptr) {
    if (const Expr* grouped = FindGrouped(expr)) return grouped;
  }
  return BindForm(expr);
}

const Expr* Binder::BindAs(const Written& expr, Type wanted, std::string_view user) {
  const Expr* value = BindExpr(expr);
  if (value != nullptr) RequireType(value->type, wanted, expr.offset, user);
  return value;
}

const Expr* Binder::BindPredicate(const Written& expr) {
  return expr.is(Syntax::kPattern) ? BindSubquery(expr) : BindAs(expr, kBoolean, "A condition");
}

Exprs Binder::BindOperands(const Written& expr) {
  Exprs operands;
  operands.reserve(expr.operands.size());
  for (const Written& operand : expr.operands) operands.push_back(BindExpr(operand));
  return operands;
}

const Expr* Binder::BindForm(const Written& expr) {
  const auto plain = [&](Form form, Type type) {
    return Expr{.form = form, .offset = expr.offset, .type = type, .operands = BindOperands(expr)};
  };
  switch (expr.form) {
    case Syntax::kAbsent:
      return nullptr;
    case Syntax::kLiteral:
      return exprs().Constant(expr.literal);
    case Syntax::kParameter:
      return ParameterOf(expr.name, expr.offset);
    case Syntax::kVariable:
      return Resolve(expr.name, expr.offset);
    case Syntax::kProperty:
      return BindProperty(BindExpr(expr.operands[0]), expr.names[0]);
    case Syntax::kIndex:
      return exprs().Add(plain(Form::kIndex, kAny));
    case Syntax::kSlice: {
      Expr slice = plain(Form::kSlice, kList);
      if (slice[0].type.Is(kList)) slice.type = slice[0].type;
      return exprs().Add(std::move(slice));
    }
    case Syntax::kOperation:
      return BindOperation(expr);
    case Syntax::kArithmetic:
      return BindArithmetic(expr);
    case Syntax::kComparisons:
      return BindComparisons(expr);
    case Syntax::kIsTyped: {
      Expr test = plain(Form::kIsTyped, kBoolean);
      test.type_test = expr.type;
      return exprs().Add(std::move(test));
    }
    case Syntax::kIsNormalized: {
      Expr test = plain(Form::kIsNormalized, kBoolean);
      test.constant = Datum::String(expr.name);
      return exprs().Add(std::move(test));
    }
    case Syntax::kList:
    case Syntax::kMap:
    case Syntax::kMapProjection:
      return BindCollection(expr);
    case Syntax::kCall:
      return BindCall(expr);
    case Syntax::kCountAll:
      return BindAggregate(expr, nullptr);
    case Syntax::kCase:
      return BindCase(expr);
    case Syntax::kCaseSubject:
      return Use(case_subject_);
    case Syntax::kComprehension:
    case Syntax::kQuantifier:
      return BindIteration(expr);
    case Syntax::kReduce:
      return BindReduce(expr);
    case Syntax::kLabelTest:
      return Sharing(BindAs(expr.operands[0], kEntity, "A label test"),
                     [&](const Expr* owner) { return BindLabels(owner, expr.operands[1]); });
    case Syntax::kPattern:
      throw SyntaxError(expr.offset, "UnexpectedSyntax",
                        "A pattern can only be a condition. For a value, use EXISTS {{...}}, "
                        "COUNT {{...}} or [p = pattern | p].");
    case Syntax::kExists:
    case Syntax::kCount:
    case Syntax::kCollect:
    case Syntax::kShortestPath:
      return BindSubquery(expr);
    case Syntax::kLabel:
    case Syntax::kAnyLabel:
    case Syntax::kAllOfLabels:
    case Syntax::kAnyOfLabels:
      break;
  }
  AssertionFailed("a label stands only in a label test", __FILE__, __LINE__);
}

const Expr* Binder::BindProperty(const Expr* owner, const syntax::Name& key) {
  if (!owner->type.MayBe(kHasKeys)) {
    throw Error(owner->type.Is(kPath) ? ErrorCode::kSyntaxError : ErrorCode::kTypeError,
                "A value of type {} has no property {}.", TypeText(owner->type), Quoted(key.text))
        .Because("InvalidArgumentType")
        .At({key.offset});
  }
  const NameRef name =
      owner->type.Is(kEntity) ? ReadName(NameKind::kKey, key) : NameOf(NameKind::kKey, key.text);
  return exprs().Add(
      {.form = Form::kProperty, .offset = key.offset, .index = name, .operands = {owner}});
}

const Expr* Binder::BindOperation(const Written& expr) {
  const Op op = expr.operators[0];
  Exprs operands;
  if (op <= Op::kNot) {
    for (const Written& operand : expr.operands) operands.push_back(BindPredicate(operand));
    if (op == Op::kOr && operands.size() == 1) return operands[0];
  } else {
    operands = BindOperands(expr);
  }
  if (const Expr* side = op == Op::kOr ? SharedSideOfEqualities(operands) : nullptr) {
    for (const Expr*& choice : operands) choice = choice->operands[1];
    const Expr* list = exprs().Add({.form = Form::kList, .type = kList, .operands = operands});
    return exprs().Test(Op::kIn, {side, list}, expr.offset);
  }
  if (op == Op::kIn) RequireType(operands[1]->type, kList, expr.operands[1].offset, "IN");
  if (op != Op::kNegate && op != Op::kPlus) return exprs().Test(op, operands, expr.offset);
  const Type type = operands[0]->type;
  RequireType(type, kNumber | kDuration, expr.offset, OpText(op));
  return exprs().Add({.form = Form::kOperation,
                      .op = op,
                      .offset = expr.offset,
                      .type = type,
                      .operands = operands});
}

const Expr* Binder::BindArithmetic(const Written& expr) {
  const auto [first, length] = BindFirstTerms(expr);
  Expr result{
      .form = Form::kArithmetic, .offset = expr.offset, .type = first->type, .operands = {first}};
  for (size_t i = length; i < expr.operands.size(); ++i) {
    const Op op = result.operators.emplace_back(expr.operators[i - 1]);
    const Expr* term = result.operands.emplace_back(BindExpr(expr.operands[i]));
    result.type = TypeOfArithmetic(op, result.type, term->type, expr.offset);
  }
  return exprs().Add(std::move(result));
}

const Expr* Binder::BindComparisons(const Written& expr) {
  const Exprs operands = BindOperands(expr);
  Exprs tests;
  for (size_t i = 0; i < expr.operators.size(); ++i) {
    tests.push_back(exprs().Test(expr.operators[i], {operands[i], operands[i + 1]}, expr.offset));
  }
  if (tests.size() == 1) return tests[0];
  if (tests.size() > 2) return exprs().Test(Op::kAnd, tests, expr.offset);
  return Sharing(operands[1], [&](const Expr* middle) {
    return exprs().Test(Op::kAnd,
                        {exprs().Test(expr.operators[0], {operands[0], middle}, expr.offset),
                         exprs().Test(expr.operators[1], {middle, operands[2]}, expr.offset)});
  });
}

const Expr* Binder::BindCollection(const Written& expr) {
  Expr result{.form = Form::kMap, .offset = expr.offset, .type = kMap};
  result.operands = BindOperands(expr);
  for (const syntax::Name& key : expr.names) result.keys.push_back(key.text);
  if (expr.is(Syntax::kMapProjection)) {
    RequireType(result[0].type, kMap | kEntity, expr.offset, "A map projection");
    result.form = Form::kMapProjection;
    return exprs().Add(std::move(result));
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
    if (is_constant) return exprs().Constant(Datum::List(std::move(items)));
    result.form = Form::kList;
    result.type = Type::ListOf(element);
  }
  return exprs().Add(std::move(result));
}

const Expr* Binder::BindCase(const Written& expr) {
  const auto bind_branches = [&](const Expr* subject) {
    Expr result{.form = Form::kCase, .offset = expr.offset, .type = kNull};
    const Expr* outer_subject = std::exchange(case_subject_, subject);
    for (size_t i = 1; i < expr.operands.size(); ++i) {
      const bool is_when = i % 2 == 1 && i + 1 < expr.operands.size();
      const Expr* part = is_when ? BindPredicate(expr.operands[i]) : BindExpr(expr.operands[i]);
      if (!is_when && part != nullptr) result.type = result.type | part->type;
      result.operands.push_back(part);
    }
    case_subject_ = outer_subject;
    return exprs().Add(std::move(result));
  };
  const Expr* subject = BindExpr(expr.operands[0]);
  return subject == nullptr ? bind_branches(nullptr) : Sharing(subject, bind_branches);
}

const Expr* Binder::BindIteration(const Written& expr) {
  const Expr* list = BindAs(expr.operands[0], kList, "IN");
  const InnerScope scope(*this);
  const bool was_in_iteration = std::exchange(in_iteration_, true);
  Expr result{.offset = expr.offset,
              .type = kBoolean,
              .slot = Declare(expr.names[0], ElementOf(list->type))->slot,
              .operands = {list, BindPredicate(expr.operands[1])}};
  if (expr.is(Syntax::kComprehension)) {
    const Expr* element = BindExpr(expr.operands[2]);
    result.form = Form::kComprehension;
    result.operands.push_back(element);
    result.type = Type::ListOf(element != nullptr ? element->type : ElementOf(list->type));
  } else {
    result.form = expr.name == "all"    ? Form::kAll
                  : expr.name == "any"  ? Form::kAny
                  : expr.name == "none" ? Form::kNone
                                        : Form::kSingle;
  }
  in_iteration_ = was_in_iteration;
  return exprs().Add(std::move(result));
}

const Expr* Binder::BindReduce(const Written& expr) {
  const Expr* initial = BindExpr(expr.operands[0]);
  const Expr* list = BindAs(expr.operands[1], kList, "reduce()");
  const InnerScope scope(*this);
  const bool was_in_iteration = std::exchange(in_iteration_, true);
  const Slot accumulator = Declare(expr.names[0], kAny)->slot;
  const Slot element = Declare(expr.names[1], ElementOf(list->type))->slot;
  const Expr* step = BindExpr(expr.operands[2]);
  in_iteration_ = was_in_iteration;
  return exprs().Add({.form = Form::kReduce,
                      .offset = expr.offset,
                      .type = initial->type | step->type,
                      .slot = element,
                      .index = accumulator,
                      .operands = {initial, list, step}});
}

const Expr* Binder::BindLabels(const Expr* owner, const Written& labels) {
  if (labels.is(Syntax::kOperation)) {
    Exprs parts;
    for (const Written& part : labels.operands) parts.push_back(BindLabels(owner, part));
    return exprs().Test(labels.operators[0], std::move(parts), labels.offset);
  }
  if (labels.is(Syntax::kAnyLabel)) return exprs().Test(Form::kHasAnyLabel, {owner}, labels.offset);
  if (!labels.is(Syntax::kLabel)) {
    return exprs().Test(labels.is(Syntax::kAllOfLabels) ? Form::kHasAllOf : Form::kHasAnyOf,
                        {owner, BindAs(labels.operands[0], kString | kList, "A computed label")},
                        labels.offset);
  }
  const syntax::Name& name = labels.names[0];
  if (owner->type.Is(kNode)) ReadName(NameKind::kLabel, name);
  if (owner->type.Is(kRelationship)) ReadName(NameKind::kType, name);
  return exprs().Add({.form = Form::kHasLabel,
                      .offset = labels.offset,
                      .type = kBoolean,
                      .index = NameOf(NameKind::kLabel, name.text),
                      .operands = {owner}});
}

const Expr* Binder::BindSubquery(const Written& expr) {
  if (expr.is(Syntax::kPattern)) {
    for (const auto& element : expr.query->branches[0][0].If<syntax::Match>()->paths[0].elements) {
      if (!element.variable.empty()) Resolve(element.variable.text, element.variable.offset);
    }
  }
  Grouping* grouping = std::exchange(grouping_, nullptr);
  const bool was_in_aggregate = std::exchange(in_aggregate_, false);
  const bool was_in_iteration = std::exchange(in_iteration_, false);
  Columns columns;
  Query query = BindQuery(*expr.query, Place::kExpression, scope_, nullptr, columns);
  grouping_ = grouping;
  in_aggregate_ = was_in_aggregate;
  in_iteration_ = was_in_iteration;

  Expr result{.form = Form::kExists,
              .has_subquery = true,
              .offset = expr.offset,
              .type = kBoolean,
              .index = static_cast<uint32_t>(statement_.subqueries.size()),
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
  query.ignores_repeats = result.is(Form::kExists);
  statement_.subqueries.push_back(std::move(query));
  return exprs().Add(std::move(result));
}

}  // namespace nexus::cypher::bound
