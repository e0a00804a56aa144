#pragma once

#include <string_view>

#include "nexus/v1/search.pb.h"

namespace nexus::cli {

// Reads a test such as `year>=1990` or `lang in ["de", "fr"]`. The value is JSON, or else plain
// text. Throws BadInput.
v1::PropertyCondition ParseCondition(std::string_view text);

}  // namespace nexus::cli
