#pragma once

#include "storage/index/index_method.h"

namespace nexus::hnsw {

// Vector indexes: see version.h.
const IndexMethod& Method();

}  // namespace nexus::hnsw
