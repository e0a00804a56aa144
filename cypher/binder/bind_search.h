#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Adds the SEARCH of a MATCH as a call of a search procedure. The pattern is then matched for each
// hit.
void AddSearch(BindContext& context, const syntax::Match& match, Clauses& out);

}  // namespace nexus::cypher::bound
