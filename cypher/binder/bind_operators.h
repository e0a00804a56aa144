// Binds the logical, arithmetic and comparison operators.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// One operator with its operands.
const Expr* BindOperation(BindContext& context, const syntax::Expr& expr);

// A chain such as `a + b - c`.
const Expr* BindArithmetic(BindContext& context, const syntax::Expr& expr);

// A chain such as `a < b <= c`.
const Expr* BindComparisons(BindContext& context, const syntax::Expr& expr);

}  // namespace nexus::cypher::bound
