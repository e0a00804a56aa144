#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "formats/packstream/tags.h"

namespace nexus::bolt {

// What was agreed on with one client.
struct Dialect {
  bool IsAtLeast(int wanted_major, int wanted_minor) const {
    return major != wanted_major ? major > wanted_major : minor >= wanted_minor;
  }
  bool has_element_ids() const { return major >= 5; }
  bool has_logon() const { return IsAtLeast(5, 1); }

  uint8_t major = 0;
  uint8_t minor = 0;
  bool has_utc = false;  // Whether date-times count seconds in UTC. A client of 4.4 may ask for it.
};

// The best of 4.4 and 5.0 to 5.4 in the first of the handshake's offers that has any.
inline std::optional<Dialect> ChooseDialect(std::string_view offers) {
  constexpr uint8_t kLastMinor = 4;
  for (; offers.size() >= kOfferBytes; offers.remove_prefix(kOfferBytes)) {
    const auto byte = [&](size_t place) { return static_cast<uint8_t>(offers[place]); };
    const Dialect best{byte(3), std::min(byte(2), kLastMinor), byte(3) == 5};
    const bool is_offered = best.minor + byte(1) >= byte(2);
    if (is_offered && best.IsAtLeast(4, 4) && best.major <= 5) return best;
  }
  return std::nullopt;
}

}  // namespace nexus::bolt
