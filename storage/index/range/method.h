#pragma once

#include "storage/index/index_method.h"

namespace nexus::range {

// B+trees ordered as ORDER BY orders values: see key.h.
const IndexMethod& Method();

}  // namespace nexus::range
