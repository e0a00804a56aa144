// Binds CALL of a procedure, and SHOW. Both append to `out`, and return the columns that the
// statement returns if the clause is its last.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// `alone` says that the call is the whole statement.
Columns BindProcedure(BindContext& context, const syntax::CallProcedure& call, bool alone,
                      Clauses& out);

Columns BindAdministration(BindContext& context, const syntax::Administration& parsed,
                           uint32_t offset, Clauses& out);
Columns BindShow(BindContext& context, const syntax::Show& show, uint32_t offset, Clauses& out);

}  // namespace nexus::cypher::bound
