#include "base/value/debug_text.h"

#include <array>

#include "base/error.h"
#include "base/ids.h"

namespace nexus {
namespace {

constexpr size_t kMaxListBytes = 160;

template <typename Items, typename Format>
std::string Join(const Items& items, Format format) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += ", ";
    if (text.size() > kMaxListBytes) return text + fmt::format("... ({} in all)", items.size());
    text += format(item);
  }
  return text;
}

}  // namespace

std::string_view TypeName(ValueType type) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"null", "bool", "integer", "float", "string", "bytes", "unsigned integer", "list", "map",
       "vector", "date", "local time", "time", "local date-time", "date-time", "duration",
       "point"});
  static_assert(kNames.size() == std::variant_size_v<ValueVariant>);
  return Raw(type) < kNames.size() ? kNames[Raw(type)] : "unknown";
}

std::string DebugText(const Value& value) {
  return value.Visit(Overloaded{
      [](Null) { return std::string("null"); },
      [](const std::string& text) { return Quoted(text); },
      [](const Blob& blob) { return Quoted(blob.bytes); },
      [](const List& list) { return fmt::format("[{}]", Join(list, DebugText)); },
      [](const Map& map) {
        return fmt::format("{{{}}}", Join(map, [](const auto& entry) {
                             return fmt::format("{}: {}", Quoted(entry.first),
                                                DebugText(entry.second));
                           }));
      },
      [](const Vector& vector) {
        return fmt::format("[{}]",
                           Join(vector, [](float number) { return fmt::to_string(number); }));
      },
      [](const Date& date) { return fmt::format("day {}", date.days); },
      [](const LocalTime& time) { return fmt::format("{} ns", time.nanos); },
      [](const Time& time) {
        return fmt::format("{} ns, offset {} s", time.nanos, time.offset_seconds);
      },
      [](const LocalDateTime& time) { return fmt::format("{} s {} ns", time.seconds, time.nanos); },
      [](const DateTime& time) {
        return fmt::format("{} s {} ns, offset {} s, zone {}", time.seconds, time.nanos,
                           time.offset_seconds, Quoted(time.zone));
      },
      [](const Duration& span) {
        return fmt::format("{} months {} days {} s {} ns", span.months, span.days, span.seconds,
                           span.nanos);
      },
      [](const Point& point) {
        return fmt::format("({}, {}{}), SRID {}", point.x, point.y,
                           point.z ? fmt::format(", {}", *point.z) : "", point.srid);
      },
      [](const auto& number) { return fmt::to_string(number); },
  });
}

}  // namespace nexus
