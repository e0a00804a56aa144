// Binds calls of scalar and aggregating functions.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

bool HasAggregate(const syntax::Expr& expr);

const Expr* BindCall(BindContext& context, const syntax::Expr& call);

// Adds the call to the enclosing aggregation, and returns the variable that holds its result.
// `function` is null for count(*).
const Expr* BindAggregate(BindContext& context, const syntax::Expr& call,
                          const Aggregate* function);

}  // namespace nexus::cypher::bound
