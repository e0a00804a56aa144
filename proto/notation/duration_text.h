#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "nexus/v1/value.pb.h"

namespace nexus {

// ISO 8601, as in P1Y2M3DT4H5M6.5S, P2.5W or P0001-02-03T04:05:06. The whole and each amount may
// have a sign. A fraction of a month or day carries into the smaller units, as in Cypher.
std::optional<v1::Duration> ParseDuration(std::string_view text);

std::string Format(const v1::Duration& duration);

}  // namespace nexus
