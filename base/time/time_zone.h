#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string_view>

namespace nexus {

// The rules of a zone such as "Europe/Paris", if this machine has them. Safe for any text.
std::optional<absl::TimeZone> FindTimeZone(std::string_view name);

}  // namespace nexus
