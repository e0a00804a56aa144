// Binds expressions and infers their types.
#pragma once

#include <absl/functional/function_ref.h>

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Returns null for an absent expression, as do BindAs and BindPredicate.
const Expr* BindExpr(BindContext& context, const syntax::Expr& expr);

// Also checks the type: see RequireType.
const Expr* BindAs(BindContext& context, const syntax::Expr& expr, Type wanted,
                   std::string_view user);

// A boolean expression, or a pattern that must exist.
const Expr* BindPredicate(BindContext& context, const syntax::Expr& expr);

Exprs BindOperands(BindContext& context, const syntax::Expr& expr);

// `owner.key`
const Expr* BindProperty(BindContext& context, const Expr* owner, const syntax::Name& key);

// A label expression, such as `:A&!B`, as a test of `owner`.
const Expr* BindLabels(BindContext& context, const Expr* owner, const syntax::Expr& labels);

// Lets the expression that `body` builds use `value` many times, though it is computed once.
const Expr* ComputeOnce(BindContext& context, const Expr* value,
                        absl::FunctionRef<const Expr*(const Expr*)> body);

}  // namespace nexus::cypher::bound
