// The machine's IANA time zone database, in TZDIR or /usr/share/zoneinfo.
#pragma once

#include <absl/time/time.h>

#include <optional>
#include <string_view>

namespace nexus::cypher::temporal {

struct NamedZone {
  std::string_view name;  // As the database spells it; valid for good.
  absl::TimeZone rules;
};

// Whatever the case. Only the names that the database lists are opened, so a name is never a path.
std::optional<NamedZone> FindZone(std::string_view name);

}  // namespace nexus::cypher::temporal
