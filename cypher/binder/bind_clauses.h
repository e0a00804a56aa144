// Binds a query: its UNION branches, and the clauses of each in order.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Adds what comes before the clauses of the branch with that number.
using BranchStart = std::function<void(size_t, Clauses&)>;

// Every clause sees the variables of `visible`. A leading WITH may also import those of
// `importable`. Either may be null. `columns` receives what the query returns.
Query BindQuery(BindContext& context, const syntax::Query& query, QueryPlace place,
                const Scope* visible, const Scope* importable, Columns& columns,
                const BranchStart& start = {});

// Appends to `out`, and returns the columns that the last clause returns.
Columns BindClauses(BindContext& context, std::span<const syntax::Clause> clauses, Clauses& out);

}  // namespace nexus::cypher::bound
