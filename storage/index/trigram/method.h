#pragma once

#include "storage/index/index_method.h"

namespace nexus::trigram {

// Trigram indexes, which Cypher calls TEXT indexes.
const IndexMethod& Method();

}  // namespace nexus::trigram
