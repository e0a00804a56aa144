#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

// `d.year`, `d.secondsOfMinute`. Each throws kInvalidArgument if the value has no such component.
Datum InstantComponent(const Datum& instant, std::string_view name);
Datum DurationComponent(const Duration& duration, std::string_view name);

// One field of the date or time of many values. It looks the name up once.
class QuickComponent {
 public:
  explicit QuickComponent(std::string_view name);

  // Empty for a value, or a component, that it has no quick way for.
  std::optional<int64_t> Of(const Datum& value) const;

 private:
  std::optional<size_t> part_;
};

}  // namespace nexus::cypher::temporal
