#include "proto/notation/duration_text.h"

#include <fmt/format.h>

#include <span>

#include "base/time/iso_parse.h"
#include "proto/notation/text_cursor.h"

namespace nexus {
namespace {

using Wide = __int128;

constexpr int64_t kBillion = 1'000'000'000;
constexpr int64_t kSecondsPerDay = 86'400;
constexpr int64_t kSecondsPerMonth = 2'629'746;  // The Gregorian average.

// Each in billionths.
struct Amounts {
  Wide months = 0;
  Wide days = 0;
  Wide seconds = 0;
};

struct Unit {
  std::string_view letters;
  Wide Amounts::* amount;
  int factor;
};

constexpr Unit kDateUnits[] = {{"Yy", &Amounts::months, 12},
                               {"Mm", &Amounts::months, 1},
                               {"Ww", &Amounts::days, 7},
                               {"Dd", &Amounts::days, 1}};
constexpr Unit kTimeUnits[] = {
    {"Hh", &Amounts::seconds, 3600}, {"Mm", &Amounts::seconds, 60}, {"Ss", &Amounts::seconds, 1}};

// Takes amounts in the order of `units`, and returns whether there were any.
bool TakeAmounts(TextCursor& in, std::span<const Unit> units, Amounts& amounts) {
  bool any = false;
  for (const Unit& unit : units) {
    TextCursor ahead = in;
    const int sign = ahead.Take("+-") == '-' ? -1 : 1;
    const std::optional<uint64_t> whole = ahead.TakeDigits(ahead.CountDigits());
    const std::optional<uint64_t> fraction = ahead.TakeFraction();
    if (!whole || !fraction || ahead.Take(unit.letters) == 0) continue;
    amounts.*unit.amount += (Wide{*whole} * kBillion + *fraction) * unit.factor * sign;
    in = ahead;
    any = true;
  }
  return any;
}

std::optional<Amounts> ParseUnitForm(TextCursor in) {
  Amounts amounts;
  bool complete = TakeAmounts(in, kDateUnits, amounts);
  if (in.Take("Tt") != 0) complete = TakeAmounts(in, kTimeUnits, amounts);
  return complete && in.at_end() ? std::optional(amounts) : std::nullopt;
}

std::optional<Amounts> ParseCalendarForm(TextCursor in) {
  const std::optional<uint64_t> years = in.TakeDigits(4);
  in.Take("-");
  const std::optional<uint64_t> months = in.TakeDigits(2);
  in.Take("-");
  const std::optional<uint64_t> days = in.TakeDigits(2);
  const auto time = in.Take("Tt") != 0 ? ParseLocalTime(in.rest()) : std::nullopt;
  if (!years || !months || !days || !time) return std::nullopt;
  return Amounts{Wide{*years * 12 + *months} * kBillion, Wide{*days} * kBillion, time->nanos()};
}

}  // namespace

std::optional<v1::Duration> ParseDuration(std::string_view text) {
  TextCursor in(text);
  const int sign = in.Take("+-") == '-' ? -1 : 1;
  if (in.Take("Pp") == 0) return std::nullopt;
  std::optional<Amounts> amounts = ParseUnitForm(in);
  if (!amounts) amounts = ParseCalendarForm(in);
  if (!amounts) return std::nullopt;

  const Wide carried_nanos =
      amounts->months % kBillion * kSecondsPerMonth + amounts->days % kBillion * kSecondsPerDay;
  const Wide months = sign * (amounts->months / kBillion);
  const Wide days = sign * (amounts->days / kBillion + carried_nanos / (kSecondsPerDay * kBillion));
  const Wide all_nanos = sign * (amounts->seconds + carried_nanos % (kSecondsPerDay * kBillion));
  const Wide nanos = (all_nanos % kBillion + kBillion) % kBillion;
  const Wide seconds = (all_nanos - nanos) / kBillion;
  for (const Wide amount : {months, days, seconds}) {
    if (amount < INT64_MIN || amount > INT64_MAX) return std::nullopt;
  }
  v1::Duration duration;
  duration.set_months(static_cast<int64_t>(months));
  duration.set_days(static_cast<int64_t>(days));
  duration.set_seconds(static_cast<int64_t>(seconds));
  duration.set_nanos(static_cast<int32_t>(nanos));
  return duration;
}

std::string Format(const v1::Duration& duration) {
  std::string text = "P";
  const auto add = [&text](Wide amount, char unit) {
    if (amount != 0) text += fmt::format("{}{}", static_cast<int64_t>(amount), unit);
  };
  add(duration.months() / 12, 'Y');
  add(duration.months() % 12, 'M');
  add(duration.days(), 'D');

  const Wide nanos = Wide{duration.seconds()} * kBillion + duration.nanos();
  if (nanos == 0) return text == "P" ? "PT0S" : text;
  text += 'T';
  add(nanos / kBillion / 3600, 'H');
  add(nanos / kBillion / 60 % 60, 'M');
  if (const auto rest = static_cast<int64_t>(nanos % (60 * kBillion)); rest != 0) {
    text += fmt::format("{}{}{}S", rest < 0 ? "-" : "", std::abs(rest) / kBillion,
                        FormatFraction(std::abs(rest) % kBillion));
  }
  return text;
}

}  // namespace nexus
