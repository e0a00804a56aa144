#include "storage/value/debug_text.h"

#include <array>

#include "storage/base/error.h"
#include "storage/base/ids.h"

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
  using fmt::format;
  return value.Visit(Overloaded{
      [](Null) { return std::string("null"); },
      [](const std::string& text) { return Quoted(text); },
      [](const Blob& blob) { return Quoted(blob.bytes); },
      [](const List& list) { return format("[{}]", Join(list, DebugText)); },
      [](const Map& map) {
        return format("{{{}}}", Join(map, [](const auto& entry) {
                        return format("{}: {}", Quoted(entry.first), DebugText(entry.second));
                      }));
      },
      [](const Vector& vector) {
        return format("[{}]", Join(vector, [](float number) { return fmt::to_string(number); }));
      },
      [](const Date& date) { return format("day {}", date.days); },
      [](const LocalTime& time) { return format("{} ns", time.nanos); },
      [](const Time& time) {
        return format("{} ns, offset {} s", time.nanos, time.offset_seconds);
      },
      [](const LocalDateTime& time) { return format("{} s {} ns", time.seconds, time.nanos); },
      [](const DateTime& time) {
        return format("{} s {} ns, offset {} s, zone {}", time.seconds, time.nanos,
                      time.offset_seconds, Quoted(time.zone));
      },
      [](const Duration& span) {
        return format("{} months {} days {} s {} ns", span.months, span.days, span.seconds,
                      span.nanos);
      },
      [](const Point& point) {
        return format("({}, {}{}), SRID {}", point.x, point.y,
                      point.z ? format(", {}", *point.z) : "", point.srid);
      },
      [](const auto& number) { return fmt::to_string(number); },
  });
}

}  // namespace nexus
