// One form for dates, times and date-times, with or without a zone.
#pragma once

#include <chrono>

#include "cypher/temporal/calendar.h"
#include "cypher/temporal/zone_database.h"
#include "cypher/value/datum.h"

namespace nexus::cypher::temporal {

using WallTime = std::chrono::system_clock::time_point;

// A named zone, or a fixed offset in seconds. The default is UTC.
struct Zone {
  // No clock has it, so Moment::Resolve prefers none.
  static constexpr int32_t kUnresolved = 100'000;

  static Zone Of(NamedZone named) { return {named, kUnresolved}; }

  // At an instant, in seconds since 1970.
  int32_t OffsetAt(int64_t seconds) const;

  std::optional<NamedZone> named;
  int32_t offset = 0;  // For a named zone, the one that it has at the moment in question.
};

struct Moment {
  // Of a date, a time or a date-time.
  static Moment Of(const Datum& instant);
  // In nanoseconds since 1970.
  static Moment At(Wide instant, Zone zone);
  static Moment At(WallTime time, Zone zone);

  // A missing time is midnight, and a missing zone UTC. Any date that it needs must be there.
  Datum As(Kind kind) const;

  // Nanoseconds since 1970, a missing part counting as 0.
  Wide instant() const;

  // Finds the offset after a change to the date, time or zone. A time that the clocks skipped moves
  // on by the gap; one that they repeated keeps its offset if it can, or else is the earlier one.
  void Resolve();

  std::optional<int64_t> day;
  std::optional<int64_t> nanos;  // Since midnight.
  std::optional<Zone> zone;
};

constexpr bool HasDate(Kind kind) { return kind != Kind::kTime && kind != Kind::kLocalTime; }
constexpr bool HasTime(Kind kind) { return kind != Kind::kDate; }
constexpr bool HasZone(Kind kind) { return kind == Kind::kTime || kind == Kind::kDateTime; }

inline bool IsInstant(const Datum& datum) {
  return types::kInstant.Overlaps(Type::Of(datum.kind()));
}

}  // namespace nexus::cypher::temporal
