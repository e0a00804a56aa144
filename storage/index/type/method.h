#pragma once

#include "storage/index/index_method.h"

namespace nexus::type_index {

// The index of relationships by type, which every database has: see shards.h.
const IndexMethod& Method();

}  // namespace nexus::type_index
