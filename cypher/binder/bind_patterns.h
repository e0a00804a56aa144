// Binds the patterns of MATCH and MERGE.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Declares the variables of the paths. `filter` is the WHERE, which may be absent.
Match BindMatch(BindContext& context, std::span<const syntax::PathPattern> paths,
                const syntax::Expr& filter);

// Appends a MATCH to `out`, or merges it into the one before so that both are planned together.
void AddMatch(BindContext& context, const syntax::Match& match, Clauses& out);

// Declares a path variable.
Assignment NamePath(BindContext& context, const syntax::Name& name, const Expr* path);

}  // namespace nexus::cypher::bound
