#include "base/time/iso_format.h"

#include <fmt/format.h>

#include <cstdlib>

#include "base/time/calendar.h"

namespace nexus {
namespace {

// Without the zeros at its end, which go `step` at a time.
std::string Fraction(int64_t nanos, size_t step) {
  if (nanos == 0) return "";
  std::string text = fmt::format(".{:09}", nanos);
  text.resize(1 + (text.find_last_not_of('0') + step - 1) / step * step);
  return text;
}

}  // namespace

std::string FormatIso(Date date) {
  const calendar::CivilDate civil = calendar::CivilOf(date.days);
  const std::string_view sign = civil.year < 0 ? "-" : civil.year > 9999 ? "+" : "";
  return fmt::format("{}{:04}-{:02}-{:02}", sign, std::abs(civil.year), civil.month, civil.day);
}

std::string FormatIso(LocalTime time, TimeStyle style) {
  using calendar::kNanosPerSecond;
  const int64_t seconds = time.nanos / kNanosPerSecond;
  const bool is_short = style == TimeStyle::kShortest;
  std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  if (is_short && time.nanos % (60 * kNanosPerSecond) == 0) return text;
  return text + fmt::format(":{:02}", seconds % 60) +
         Fraction(time.nanos % kNanosPerSecond, is_short ? 3 : 1);
}

std::string FormatIso(Time time, TimeStyle style) {
  return FormatIso(LocalTime{time.nanos}, style) + FormatOffset(time.offset_seconds);
}

std::string FormatIso(LocalDateTime time, TimeStyle style) {
  const int64_t seconds = calendar::FloorModulo(time.seconds, calendar::kSecondsPerDay);
  return FormatIso(Date{calendar::FloorDivide(time.seconds, calendar::kSecondsPerDay)}) + 'T' +
         FormatIso(LocalTime{seconds * calendar::kNanosPerSecond + time.nanos}, style);
}

std::string FormatIso(const DateTime& time, TimeStyle style) {
  return FormatIso(LocalDateTime{time.seconds + time.offset_seconds, time.nanos}, style) +
         FormatOffset(time.offset_seconds) + (time.zone.empty() ? "" : '[' + time.zone + ']');
}

std::string FormatIso(const Duration& duration) {
  using calendar::kNanosPerSecond;
  using calendar::Wide;
  if (duration == Duration()) return "PT0S";
  std::string text = "P";
  const auto append = [&](Wide amount, char unit) {
    if (amount != 0) text += std::to_string(static_cast<int64_t>(amount)) + unit;
  };
  append(duration.months / 12, 'Y');
  append(duration.months % 12, 'M');
  append(duration.days, 'D');
  constexpr int64_t kNanosPerMinute = 60 * kNanosPerSecond;
  const Wide nanos = Wide{duration.seconds} * kNanosPerSecond + duration.nanos;
  if (nanos != 0) text += 'T';
  append(nanos / kNanosPerMinute / 60, 'H');
  append(nanos / kNanosPerMinute % 60, 'M');
  if (const auto rest = static_cast<int64_t>(nanos % kNanosPerMinute); rest != 0) {
    text += fmt::format("{}{}{}S", rest < 0 ? "-" : "", std::abs(rest) / kNanosPerSecond,
                        Fraction(std::abs(rest) % kNanosPerSecond, 1));
  }
  return text;
}

std::string FormatOffset(int32_t seconds) {
  if (seconds == 0) return "Z";
  const int32_t size = std::abs(seconds);
  std::string text =
      fmt::format("{}{:02}:{:02}", seconds < 0 ? '-' : '+', size / 3600, size / 60 % 60);
  if (size % 60 != 0) text += fmt::format(":{:02}", size % 60);
  return text;
}

}  // namespace nexus
