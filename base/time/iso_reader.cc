#include "base/time/iso_reader.h"

#include <algorithm>
#include <utility>

#include "base/text/number_text.h"
#include "base/time/calendar.h"

namespace nexus {
namespace {

constexpr size_t kUsualDateBytes = 10;

// A valid date like 2015-07-21 at the start of the text. An import reads millions of these.
std::optional<int64_t> UsualDateAt(std::string_view text) {
  if (text.size() < kUsualDateBytes || text[4] != '-' || text[7] != '-') return std::nullopt;
  bool all_are_digits = true;
  const auto pair_at = [&](size_t at) {
    const unsigned tens = text[at] - '0';
    const unsigned ones = text[at + 1] - '0';
    all_are_digits &= tens <= 9 && ones <= 9;
    return int64_t{tens * 10 + ones};
  };
  const int64_t year = pair_at(0) * 100 + pair_at(2);
  const int64_t month = pair_at(5);
  const int64_t day = pair_at(8);
  if (!all_are_digits || month < 1 || month > 12 || day < 1) return std::nullopt;
  const int64_t date = calendar::FirstOf(year, month) + day - 1;
  if (day > 28 && date >= calendar::FirstOf(year, month + 1)) return std::nullopt;
  return date;
}

}  // namespace

std::optional<IsoInstant> IsoReader::ReadInstant(Parts parts) {
  IsoInstant instant;
  if (parts.date) instant.day = TakeDate();
  if (parts.time && !parts.date) {
    if (is_cypher()) Take('T');
    instant.nanos = TakeTime(23);
  } else if (parts.time && (Take('T') || (!is_cypher() && Take(' ')))) {
    instant.nanos = TakeTime(23);
  }
  if (parts.zone && (instant.nanos || !is_cypher())) {
    instant.offset_seconds = TakeOffset();
    if (parts.date && rest_.ends_with(']') && Take('[')) {
      instant.zone = rest_.substr(0, rest_.size() - 1);
      rest_ = {};
    }
  }
  return succeeded() ? std::optional(instant) : std::nullopt;
}

std::optional<int64_t> IsoReader::ReadDate() {
  const int64_t day = TakeDate();
  if (!succeeded()) return std::nullopt;
  return day;
}

std::optional<int32_t> IsoReader::ReadOffset() {
  const std::optional<int32_t> offset = TakeOffset();
  return succeeded() ? offset : std::nullopt;
}

std::optional<IsoDuration> IsoReader::ReadDuration() {
  IsoDuration duration{.sign = TakeSign() < 0 ? -1 : 1};
  Require(Take('P'));
  const bool ends_in_digit = !rest_.empty() && rest_.back() >= '0' && rest_.back() <= '9';
  ends_in_digit ? TakeAmountsAsDateTime(duration) : TakeAmountsWithUnits(duration);
  return succeeded() ? std::optional(duration) : std::nullopt;
}

int64_t IsoReader::TakeDate() {
  using calendar::FirstOf;
  if (const std::optional<int64_t> day = UsualDateAt(rest_)) {
    rest_.remove_prefix(kUsualDateBytes);
    return *day;
  }
  const int sign = TakeSign();
  int64_t year = 0;
  if (sign == 0) {
    year = TakeNumber(4, 4);
  } else if (is_cypher()) {
    year = sign * TakeNumber(1, 9);
  } else {
    year = sign * TakeNumber(4, 10);
    Require(CountDigits() == 0);
  }
  const bool has_dash = Take('-');
  const auto has_more = [&] { return Take('-') || (!has_dash && CountDigits() > 0); };
  const auto day_among = [&](std::string_view field, int64_t day, int64_t month, int64_t months) {
    const int64_t first = FirstOf(year, month);
    return first + InRange(field, day, 1, FirstOf(year, month + months) - first) - 1;
  };

  if ((is_cypher() || rest_.starts_with('W')) && Take('W')) {
    const int64_t week = InRange("week", TakeNumber(is_cypher() ? 1 : 2, 2), 1, 53);
    const int64_t monday = calendar::FirstMondayOf(year) + (week - 1) * 7;
    Require(monday < calendar::FirstMondayOf(year + 1));
    const bool has_day = has_more() || (!is_cypher() && CountDigits() > 0);
    return has_day ? monday + InRange("dayOfWeek", TakeNumber(1, 1), 1, 7) - 1 : monday;
  }
  if (is_cypher() && Take('Q')) {
    const int64_t quarter = InRange("quarter", TakeNumber(1, 1), 1, 4);
    return day_among("dayOfQuarter", has_more() ? TakeNumber(1, 2) : 1, quarter * 3 - 2, 3);
  }
  const size_t digits = CountDigits();
  if (digits == 3) return day_among("ordinalDay", TakeNumber(3, 3), 1, 12);
  if (!has_dash && digits == 0) return FirstOf(year, 1);
  const size_t min_digits = has_dash ? 1 : 2;
  const int64_t month = TakeNumber(min_digits, 2);
  const bool has_day = has_dash || is_cypher() ? has_more() : CountDigits() > 0;
  const int64_t day = has_day ? TakeNumber(min_digits, 2) : 1;
  return day_among("day", day, InRange("month", month, 1, 12), 1);
}

int64_t IsoReader::TakeTime(int64_t max_hour) {
  if (!is_cypher()) {
    return TakeClock(Colons::kOptional, rest_.size() > 1 && rest_[1] == ':' ? 1 : 2, max_hour,
                     /*takes_fraction=*/true);
  }
  return TakeClock(CountDigits() > 2 ? Colons::kNever : Colons::kAlways, 1, max_hour,
                   /*takes_fraction=*/true);
}

// Hours, minutes and seconds, of which the later may be left out. Returns nanoseconds.
int64_t IsoReader::TakeClock(Colons colons, size_t min_hour_digits, int64_t max_hour,
                             bool takes_fraction) {
  using calendar::kNanosPerSecond;
  const auto has_more = [&] {
    return (colons != Colons::kNever && Take(':')) ||
           (colons != Colons::kAlways && CountDigits() > 0);
  };
  const size_t min_digits = colons == Colons::kAlways ? 1 : 2;
  int64_t seconds = InRange("hour", TakeNumber(min_hour_digits, 2), 0, max_hour) * 3600;
  if (!has_more()) return seconds * kNanosPerSecond;
  seconds += InRange("minute", TakeNumber(min_digits, 2), 0, 59) * 60;
  if (!has_more()) return seconds * kNanosPerSecond;
  seconds += InRange("second", TakeNumber(min_digits, 2), 0, 59);
  return seconds * kNanosPerSecond + (takes_fraction ? TakeFraction().value_or(0) : 0);
}

std::optional<int32_t> IsoReader::TakeOffset() {
  using calendar::kNanosPerSecond;
  constexpr int64_t kMaxOffset = int64_t{18} * 3600;
  constexpr int64_t kAnyHour = 99;
  if (Take('Z')) return 0;
  const int sign = TakeSign();
  if (sign == 0) return std::nullopt;
  const int64_t nanos = is_cypher()
                            ? TakeClock(Colons::kOptional, 2, kAnyHour, /*takes_fraction=*/false)
                            : TakeTime(kAnyHour);
  Require(nanos % kNanosPerSecond == 0);
  return InRange("offset in seconds", sign * nanos / kNanosPerSecond, -kMaxOffset, kMaxOffset);
}

// P2012-02-02T14:37:21.545, past the P. Cypher may leave out the date or the time.
void IsoReader::TakeAmountsAsDateTime(IsoDuration& duration) {
  using calendar::kNanosPerSecond;
  constexpr int64_t kAny = 99;
  const auto set = [&](IsoDuration::Unit unit, int64_t whole) -> IsoDuration::Amount& {
    return duration.amounts[unit].emplace(
        IsoDuration::Amount{.whole = static_cast<uint64_t>(whole)});
  };
  if (!is_cypher() || CountDigits() > 0) {
    set(IsoDuration::kYears, TakeNumber(4, 4));
    Take('-');
    set(IsoDuration::kMonths, InRange("month", TakeNumber(2, 2), 0, is_cypher() ? 12 : kAny));
    Take('-');
    set(IsoDuration::kDays, InRange("day", TakeNumber(2, 2), 0, is_cypher() ? 31 : kAny));
  }
  if (!Take('T')) return Require(is_cypher());
  const int64_t nanos = TakeTime(is_cypher() ? 24 : 23);
  set(IsoDuration::kSeconds, nanos / kNanosPerSecond).billionths = nanos % kNanosPerSecond;
}

// P1Y2M3W4DT5H6M7.8S, past the P.
void IsoReader::TakeAmountsWithUnits(IsoDuration& duration) {
  constexpr std::string_view kLetters = "YMWDHMS";
  size_t next = IsoDuration::kYears;
  size_t end = IsoDuration::kHours;
  do {
    if (end == IsoDuration::kHours && Take('T')) next = std::exchange(end, kLetters.size());
    const IsoDuration::Amount amount{TakeSign() < 0 ? -1 : 1, TakeDigits(1, 19), TakeFraction()};
    while (next < end && !Take(kLetters[next])) ++next;
    if (next == end) return Require(false);
    duration.amounts[next++] = amount;
    if (is_cypher()) Require(amount.whole <= INT64_MAX && (!amount.billionths || rest_.empty()));
  } while (!rest_.empty());
}

bool IsoReader::Take(char wanted) {
  if (rest_.empty()) return false;
  const char next = rest_[0];
  if ((next >= 'a' && next <= 'z' ? next - 'a' + 'A' : next) != wanted) return false;
  rest_.remove_prefix(1);
  return true;
}

int IsoReader::TakeSign() { return Take('+') ? 1 : Take('-') ? -1 : 0; }

size_t IsoReader::CountDigits() const { return CountLeadingDigits(rest_); }

uint64_t IsoReader::TakeDigits(size_t min_digits, size_t max_digits) {
  const size_t limit = std::min(max_digits, rest_.size());
  uint64_t number = 0;
  size_t count = 0;
  for (; count < limit && rest_[count] >= '0' && rest_[count] <= '9'; ++count) {
    number = number * 10 + (rest_[count] - '0');
  }
  rest_.remove_prefix(count);
  Require(count >= min_digits);
  return number;
}

int64_t IsoReader::TakeNumber(size_t min_digits, size_t max_digits) {
  return static_cast<int64_t>(TakeDigits(min_digits, max_digits));
}

std::optional<int64_t> IsoReader::TakeFraction() {
  if (!Take('.') && !Take(',')) return std::nullopt;
  const size_t count = CountDigits();
  Require(count <= 9);
  int64_t billionths = TakeNumber(1, 9);
  for (size_t i = count; i < 9; ++i) billionths *= 10;
  return billionths;
}

int64_t IsoReader::InRange(std::string_view field, int64_t value, int64_t low, int64_t high) {
  if (value >= low && value <= high) return value;
  if (!failed_) out_of_range_ = {field, value, low, high};
  Require(false);
  return low;
}

void IsoReader::Require(bool condition) {
  if (condition) return;
  failed_ = true;
  rest_ = {};
}

}  // namespace nexus
