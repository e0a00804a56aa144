#pragma once

#include "storage/index/index_method.h"

namespace nexus::fulltext {

// Full-text indexes, ranked by BM25.
const IndexMethod& Method();

}  // namespace nexus::fulltext
