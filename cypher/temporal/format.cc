#include "cypher/temporal/format.h"

#include "cypher/temporal/moment.h"

namespace nexus::cypher::temporal {
namespace {

// Without the zeros at its end, which go `step` at a time.
std::string Fraction(int64_t nanos, size_t step) {
  if (nanos == 0) return "";
  std::string text = fmt::format(".{:09}", nanos);
  text.resize(1 + (text.find_last_not_of('0') + step - 1) / step * step);
  return text;
}

std::string FormatDate(int64_t day) {
  const CivilDate civil = CivilOf(day);
  const std::string_view sign = civil.year < 0 ? "-" : civil.year > 9999 ? "+" : "";
  return fmt::format("{}{:04}-{:02}-{:02}", sign, std::abs(civil.year), civil.month, civil.day);
}

std::string FormatTime(int64_t nanos, TimeStyle style) {
  const int64_t seconds = nanos / kNanosPerSecond;
  const bool is_short = style == TimeStyle::kShortest;
  std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  if (is_short && nanos % (60 * kNanosPerSecond) == 0) return text;
  return text + fmt::format(":{:02}", seconds % 60) +
         Fraction(nanos % kNanosPerSecond, is_short ? 3 : 1);
}

std::string FormatDuration(const Duration& duration) {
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

}  // namespace

std::string Format(const Datum& value, TimeStyle style) {
  if (value.is(Kind::kDuration)) return FormatDuration(value.duration());
  const Moment moment = Moment::Of(value);
  std::string text;
  if (moment.day) text += FormatDate(*moment.day);
  if (moment.day && moment.nanos) text += 'T';
  if (moment.nanos) text += FormatTime(*moment.nanos, style);
  if (moment.zone) text += FormatOffset(moment.zone->offset);
  if (value.is(Kind::kDateTime) && !value.date_time().zone.empty()) {
    text += '[' + value.date_time().zone + ']';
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

}  // namespace nexus::cypher::temporal
