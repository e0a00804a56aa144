// Binds the queries that are nested in another.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// CALL { ... }
Subquery BindCallSubquery(BindContext& context, const syntax::CallSubquery& call, uint32_t offset);

Subquery BindForeach(BindContext& context, const syntax::Foreach& loop);

// EXISTS, COUNT and COLLECT { ... }, and a pattern or a shortest path used as an expression.
const Expr* BindSubquery(BindContext& context, const syntax::Expr& expr);

}  // namespace nexus::cypher::bound
