// Binds CREATE, MERGE, SET, REMOVE and DELETE.
#pragma once

#include "cypher/binder/bind_context.h"

namespace nexus::cypher::bound {

// Appends to `out`. Consecutive CREATEs become one, so that their variables need not be passed on.
void BindCreate(BindContext& context, const syntax::Create& create, Clauses& out);

Merge BindMerge(BindContext& context, const syntax::Merge& merge);

// SET or REMOVE.
Update BindUpdate(BindContext& context, const syntax::Update& update);

Delete BindDelete(BindContext& context, const syntax::Delete& deletion);

}  // namespace nexus::cypher::bound
