// Binds the queries that are nested in another.
#pragma once

#include <absl/functional/function_ref.h>
#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// CALL { ... }
Subquery BindCallSubquery(BindContext& context, const syntax::CallSubquery& call, uint32_t offset);

Subquery BindForeach(BindContext& context, const syntax::Foreach& loop);

// The clauses that `add` binds, as an optional subquery whose results are the variables that they
// declare.
Subquery BindOptionally(BindContext& context, absl::FunctionRef<void(Clauses&)> add);
// Returns the columns, which are also the only variables from then on.
Columns BindComposed(BindContext& context, const syntax::Composed& composed, bool is_first,
                     uint32_t offset, Clauses& out);
// EXISTS, COUNT and COLLECT { ... }, and a pattern or a shortest path used as an expression.
const Expr* BindSubquery(BindContext& context, const syntax::Expr& expr);

}  // namespace nexus::cypher::bound
