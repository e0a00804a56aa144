// Binds CREATE and DROP of indexes and constraints.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

ChangeSchema BindSchemaChange(BindContext& context, const syntax::SchemaChange& change);

}  // namespace nexus::cypher::bound
