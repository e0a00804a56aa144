// Turns `any(x IN list WHERE value = x)` into `value IN list`, which an index or a hash set can
// serve.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

const Expr* AnyAsIn(Rewriting& rewriting, const Expr& expr) {
  if (!expr.is(Form::kAny) || !expr[1].is(Op::kEqual) || expr.is_volatile) return nullptr;
  for (const size_t side : {0, 1}) {
    const Expr* value = expr[1].operands[1 - side];
    if (expr[1][side].IsVariable(expr.slot) && !Contains(value->uses, expr.slot) &&
        CannotFail(rewriting, *value)) {
      return rewriting.exprs().Test(Op::kIn, {value, expr.operands[0]}, expr.offset);
    }
  }
  return nullptr;
}

}  // namespace nexus::cypher::optimizer
