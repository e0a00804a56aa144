#include "base/time/time_zone.h"

#include <string>

namespace nexus {

std::optional<absl::TimeZone> FindTimeZone(std::string_view name) {
  // Abseil opens the name as a path, and has a name for the machine's own zone.
  const bool is_name = !name.empty() && name[0] >= 'A' && name[0] <= 'Z' &&
                       name.find_first_of(".:") == std::string_view::npos;
  absl::TimeZone zone;
  if (!is_name || !absl::LoadTimeZone(std::string(name), &zone)) return std::nullopt;
  return zone;
}

}  // namespace nexus
