#pragma once

#include "storage/index/index_method.h"

namespace nexus::point {

// B+trees of points along a Z-order curve: see key.h.
const IndexMethod& Method();

}  // namespace nexus::point
