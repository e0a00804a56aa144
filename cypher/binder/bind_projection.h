// Binds WITH and RETURN.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Appends to `out`, and replaces the variables in scope by the columns, which it returns.
Columns BindProjection(BindContext& context, const syntax::Projection& projection, uint32_t offset,
                       Clauses& out);

// The number of rows after SKIP, LIMIT or OF. Null if it is absent.
const Expr* BindCount(BindContext& context, const syntax::Expr& count, std::string_view user);

}  // namespace nexus::cypher::bound
