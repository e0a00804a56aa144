#include "cypher/logical/expression.h"

namespace nexus::cypher {

const Expr* ExprArena::Add(Expr expr) {
  for (const Expr* operand : expr.operands) {
    if (operand == nullptr) continue;
    Append(expr.uses, operand->uses);
    expr.is_volatile |= operand->is_volatile;
    expr.has_subquery |= operand->has_subquery;
  }
  MakeSet(expr.uses);
  if (!expr.is(Expr::Form::kVariable)) std::erase(expr.uses, expr.slot);
  if (expr.is(Expr::Form::kReduce)) std::erase(expr.uses, expr.index);
  return &exprs_.emplace_back(std::move(expr));
}

const Expr* ExprArena::Constant(Datum value) {
  Type type = Type::Of(value.kind());
  if (value.is(Kind::kList)) {
    type.elements = 0;
    for (const Datum& element : value.list()) type.elements |= Type::Of(element.kind()).kinds;
  }
  return Add({.form = Expr::Form::kConstant, .type = type, .constant = std::move(value)});
}

const Expr* ExprArena::Variable(Slot slot, Type type) {
  return Add({.form = Expr::Form::kVariable, .type = type, .slot = slot, .uses = {slot}});
}

const Expr* ExprArena::Test(Expr::Form form, Exprs operands, uint32_t offset) {
  return Add(
      {.form = form, .offset = offset, .type = types::kBoolean, .operands = std::move(operands)});
}

const Expr* ExprArena::Test(Op op, Exprs operands, uint32_t offset) {
  return Add({.form = Expr::Form::kOperation,
              .op = op,
              .offset = offset,
              .type = types::kBoolean,
              .operands = std::move(operands)});
}

const Expr* ExprArena::Let(Slot slot, const Expr* value, const Expr* body) {
  return Add({.form = Expr::Form::kLet,
              .offset = body->offset,
              .type = body->type,
              .slot = slot,
              .operands = {value, body}});
}

const Expr* ExprArena::Arithmetic(Op op, const Expr* left, const Expr* right, Type type) {
  return Add({.form = Expr::Form::kArithmetic,
              .offset = left->offset,
              .type = type,
              .operands = {left, right},
              .operators = {op}});
}

const Expr* ExprArena::Case(const Expr* when, const Expr* then, const Expr* otherwise) {
  return Add({.form = Expr::Form::kCase,
              .type = then->type | otherwise->type,
              .operands = {when, then, otherwise}});
}

const Expr* ExprArena::Call(std::string_view function, Exprs arguments) {
  const Function* found = FindFunction(function);
  return Add({.form = Expr::Form::kCall,
              .type = found->result,
              .operands = std::move(arguments),
              .function = found});
}

void AddConjuncts(const Expr* predicate, Exprs& conjuncts) {
  if (!predicate->is(Op::kAnd)) return conjuncts.push_back(predicate);
  for (const Expr* part : predicate->operands) AddConjuncts(part, conjuncts);
}

}  // namespace nexus::cypher
