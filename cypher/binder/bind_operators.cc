#include "cypher/binder/bind_operators.h"

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/errors.h"
#include "cypher/binder/grouping.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;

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

const Expr* BindOperation(BindContext& context, const syntax::Expr& expr) {
  const Op op = expr.operators[0];
  Exprs operands;
  if (op <= Op::kNot) {
    for (const syntax::Expr& operand : expr.operands)
      operands.push_back(BindPredicate(context, operand));
    if (op == Op::kOr && operands.size() == 1) return operands[0];
  } else {
    operands = BindOperands(context, expr);
  }
  if (const Expr* side = op == Op::kOr ? SharedSideOfEqualities(operands) : nullptr) {
    for (const Expr*& choice : operands) choice = choice->operands[1];
    const Expr* list =
        context.exprs.Add({.form = Form::kList, .type = kList, .operands = operands});
    return context.exprs.Test(Op::kIn, {side, list}, expr.offset);
  }
  if (op == Op::kIn) RequireType(operands[1]->type, kList, expr.operands[1].offset, "IN");
  if (op != Op::kNegate && op != Op::kPlus) return context.exprs.Test(op, operands, expr.offset);
  const Type type = operands[0]->type;
  RequireType(type, kNumber | kDuration, expr.offset, OpText(op));
  return context.exprs.Add({.form = Form::kOperation,
                            .op = op,
                            .offset = expr.offset,
                            .type = type,
                            .operands = operands});
}

const Expr* BindArithmetic(BindContext& context, const syntax::Expr& expr) {
  const auto [first, length] = BindFirstTerms(context, expr);
  Expr result{
      .form = Form::kArithmetic, .offset = expr.offset, .type = first->type, .operands = {first}};
  for (size_t i = length; i < expr.operands.size(); ++i) {
    const Op op = result.operators.emplace_back(expr.operators[i - 1]);
    const Expr* term = result.operands.emplace_back(BindExpr(context, expr.operands[i]));
    result.type = TypeOfArithmetic(op, result.type, term->type, expr.offset);
  }
  return context.exprs.Add(std::move(result));
}

const Expr* BindComparisons(BindContext& context, const syntax::Expr& expr) {
  const Exprs operands = BindOperands(context, expr);
  Exprs tests;
  for (size_t i = 0; i < expr.operators.size(); ++i) {
    tests.push_back(
        context.exprs.Test(expr.operators[i], {operands[i], operands[i + 1]}, expr.offset));
  }
  if (tests.size() == 1) return tests[0];
  if (tests.size() > 2) return context.exprs.Test(Op::kAnd, tests, expr.offset);
  return ComputeOnce(context, operands[1], [&](const Expr* middle) {
    return context.exprs.Test(
        Op::kAnd, {context.exprs.Test(expr.operators[0], {operands[0], middle}, expr.offset),
                   context.exprs.Test(expr.operators[1], {middle, operands[2]}, expr.offset)});
  });
}

}  // namespace nexus::cypher::bound
