#include "cypher/procedures/apoc/date_pattern.h"

#include <absl/strings/ascii.h>
#include <unicode/timezone.h>

#include <algorithm>

#include "base/text/number_text.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

using temporal::DateField;
using temporal::kNanosPerSecond;

// These have letters of their own: f is a fraction with just the digits that it needs, after a
// point; j is the ISO week's year, J its number, and i its day; I is the name of a zone that has
// one.
std::optional<std::string> NamedPattern(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> kPatterns[] = {
      {"iso_local_date", "uuuu-MM-dd"},
      {"iso_offset_date", "uuuu-MM-ddXXX"},
      {"iso_date", "uuuu-MM-dd[XXX]"},
      {"iso_local_time", "HH:mm[:ssf]"},
      {"iso_offset_time", "HH:mm[:ssf]XXX"},
      {"iso_time", "HH:mm[:ssf][XXX]"},
      {"iso_local_date_time", "uuuu-MM-dd'T'HH:mm[:ssf]"},
      {"iso_offset_date_time", "uuuu-MM-dd'T'HH:mm[:ssf]XXX"},
      {"iso_zoned_date_time", "uuuu-MM-dd'T'HH:mm[:ssf]XXX['['I']']"},
      {"iso_date_time", "uuuu-MM-dd'T'HH:mm[:ssf][XXX]['['I']']"},
      {"iso_instant", "uuuu-MM-dd'T'HH:mm:ssfXXX"},
      {"iso_ordinal_date", "uuuu-DDD[XXX]"},
      {"iso_week_date", "jjjj-'W'JJ-i[XXX]"},
      {"basic_iso_date", "uuuuMMdd[XX]"},
      {"rfc_1123_date_time", "EEE, d MMM uuuu HH:mm:ss xx"},
      {"basic_date", "yyyyMMdd"},
      {"basic_date_time", "yyyyMMdd'T'HHmmss.SSSZ"},
      {"basic_date_time_no_millis", "yyyyMMdd'T'HHmmssZ"},
      {"basic_ordinal_date", "yyyyDDD"},
      {"basic_ordinal_date_time", "yyyyDDD'T'HHmmss.SSSZ"},
      {"basic_ordinal_date_time_no_millis", "yyyyDDD'T'HHmmssZ"},
      {"basic_time", "HHmmss.SSSZ"},
      {"basic_time_no_millis", "HHmmssZ"},
      {"basic_t_time", "'T'HHmmss.SSSZ"},
      {"basic_t_time_no_millis", "'T'HHmmssZ"},
      {"date", "yyyy-MM-dd"},
      {"date_hour", "yyyy-MM-dd'T'HH"},
      {"date_hour_minute", "yyyy-MM-dd'T'HH:mm"},
      {"date_hour_minute_second", "yyyy-MM-dd'T'HH:mm:ss"},
      {"date_hour_minute_second_fraction", "yyyy-MM-dd'T'HH:mm:ss.SSS"},
      {"date_hour_minute_second_millis", "yyyy-MM-dd'T'HH:mm:ss.SSS"},
      {"date_time", "yyyy-MM-dd'T'HH:mm:ss.SSSZ"},
      {"date_time_no_millis", "yyyy-MM-dd'T'HH:mm:ssZ"},
      {"hour", "HH"},
      {"hour_minute", "HH:mm"},
      {"hour_minute_second", "HH:mm:ss"},
      {"hour_minute_second_fraction", "HH:mm:ss.SSS"},
      {"hour_minute_second_millis", "HH:mm:ss.SSS"},
      {"ordinal_date", "yyyy-DDD"},
      {"ordinal_date_time", "yyyy-DDD'T'HH:mm:ss.SSSZ"},
      {"ordinal_date_time_no_millis", "yyyy-DDD'T'HH:mm:ssZ"},
      {"time", "HH:mm:ss.SSSZ"},
      {"time_no_millis", "HH:mm:ssZ"},
      {"t_time", "'T'HH:mm:ss.SSSZ"},
      {"t_time_no_millis", "'T'HH:mm:ssZ"},
      {"year", "yyyy"},
      {"year_month", "yyyy-MM"},
      {"year_month_day", "yyyy-MM-dd"}};
  for (const auto& [known, pattern] : kPatterns) {
    if (SameWord(name, known)) return std::string(pattern);
  }
  return std::nullopt;
}

std::string ZeroPadded(int64_t number, int count) {
  return fmt::format("{}{:0{}}", number < 0 ? "-" : "", std::abs(number), count);
}

std::string OffsetText(int32_t offset, std::string_view colon, bool needs_minutes = true) {
  const int32_t minutes = std::abs(offset) / 60;
  const std::string hours = fmt::format("{}{:02}", offset < 0 ? '-' : '+', minutes / 60);
  return needs_minutes ? fmt::format("{}{}{:02}", hours, colon, minutes % 60) : hours;
}

class MomentWriter {
 public:
  MomentWriter(const temporal::Moment& moment, DateDialect dialect)
      : moment_(moment), is_simple_(dialect == DateDialect::kSimpleDateFormat) {}

  // Empty if the moment has no such part.
  std::optional<std::string> Field(char letter, int count) const {
    const auto is_among = [&](std::string_view letters) {
      return letters.find(letter) != letters.npos;
    };
    if (is_among("VIzOXxZ")) return moment_.zone ? OfZone(letter, count) : std::nullopt;
    if (is_among("ahKkHmsSfAnN"))
      return moment_.nanos ? std::optional(OfTime(letter, count)) : std::nullopt;
    return moment_.day ? std::optional(OfDate(letter, count)) : std::nullopt;
  }

 private:
  std::string NameOf(std::string_view name, int count) const {
    return std::string(name.substr(0, count < 4 ? 3 : count == 5 && !is_simple_ ? 1 : name.size()));
  }

  std::string OfDate(char letter, int count) const {
    const int64_t day = *moment_.day;
    const auto [year, month, day_of_month] = calendar::CivilOf(day);
    const int64_t weekday = calendar::DayOfWeek(day);
    // In English, a week begins on Sunday, and the first of a year is the one with 1 January.
    const int64_t saturday = day + 6 - weekday % 7;
    const int64_t week_year = calendar::CivilOf(saturday).year;
    const auto year_text = [&](int64_t number) {
      return ZeroPadded(count == 2 ? calendar::FloorModulo(number, 100) : number, count);
    };
    const int quarter = (month + 2) / 3;
    switch (letter) {
      case 'G':
        if (count == 4 && !is_simple_) return year > 0 ? "Anno Domini" : "Before Christ";
        return year > 0 ? "AD" : "BC";
      case 'y':
        return year_text(year > 0 ? year : 1 - year);
      case 'u':
        return is_simple_ ? ZeroPadded(weekday, count) : year_text(year);
      case 'Y':
        return year_text(week_year);
      case 'j':
        return year_text(temporal::FieldOf(day, DateField::kWeekYear));
      case 'J':
        return ZeroPadded(temporal::FieldOf(day, DateField::kWeek), count);
      case 'i':
        return ZeroPadded(weekday, count);
      case 'w':
        return ZeroPadded((saturday - calendar::FirstOf(week_year, 1)) / 7 + 1, count);
      case 'W':
        return ZeroPadded((saturday - calendar::FirstOf(year, month)) / 7 + 1, count);
      case 'F':
        return ZeroPadded((day_of_month + 6) / 7, count);
      case 'D':
        return ZeroPadded(day - calendar::FirstOf(year, 1) + 1, count);
      case 'd':
        return ZeroPadded(day_of_month, count);
      case 'M':
      case 'L':
        return count < 3 ? ZeroPadded(month, count) : NameOf(kMonthNames[month - 1], count);
      case 'Q':
      case 'q':
        if (count == 4)
          return fmt::format("{} quarter", std::array{"1st", "2nd", "3rd", "4th"}[quarter - 1]);
        return count == 3 ? fmt::format("Q{}", quarter) : ZeroPadded(quarter, count == 2 ? 2 : 1);
      default:
        if (letter != 'E' && count < 3) return ZeroPadded(weekday % 7 + 1, count);
        return NameOf(kDayNames[weekday - 1], count);
    }
  }

  std::string OfTime(char letter, int count) const {
    const int64_t nanos = *moment_.nanos;
    const int64_t seconds = nanos / kNanosPerSecond;
    const int64_t hour = seconds / 3600;
    const std::string fraction = ZeroPadded(nanos % kNanosPerSecond, 9);
    if (letter == 'a') return hour < 12 ? "AM" : "PM";
    if (letter == 'S' && !is_simple_) return fraction.substr(0, count);
    if (letter == 'f')
      return nanos % kNanosPerSecond == 0
                 ? ""
                 : '.' + fraction.substr(0, fraction.find_last_not_of('0') + 1);
    const std::pair<char, int64_t> numbers[] = {{'H', hour},
                                                {'k', (hour + 23) % 24 + 1},
                                                {'K', hour % 12},
                                                {'h', (hour + 11) % 12 + 1},
                                                {'m', seconds / 60 % 60},
                                                {'s', seconds % 60},
                                                {'S', nanos / 1'000'000 % 1000},
                                                {'A', nanos / 1'000'000},
                                                {'n', nanos % kNanosPerSecond},
                                                {'N', nanos}};
    return ZeroPadded(std::ranges::find(numbers, letter, &std::pair<char, int64_t>::first)->second,
                      count);
  }

  std::string ZoneName(bool is_long) const {
    const temporal::NamedZone& zone = *moment_.zone->named;
    const auto seconds =
        static_cast<int64_t>(calendar::FloorDivide(moment_.instant(), kNanosPerSecond));
    const absl::TimeZone::CivilInfo info = zone.rules.At(absl::FromUnixSeconds(seconds));
    if (!is_long) return info.zone_abbr;
    icu::UnicodeString name;
    std::unique_ptr<icu::TimeZone>(icu::TimeZone::createTimeZone(ToUtf16(zone.name)))
        ->getDisplayName(static_cast<UBool>(info.is_dst), icu::TimeZone::LONG, icu::Locale::getUS(),
                         name);
    return ToUtf8(name);
  }

  std::optional<std::string> OfZone(char letter, int count) const {
    const auto& [named, offset] = *moment_.zone;
    const std::string from_gmt = "GMT" + (offset == 0 ? "" : OffsetText(offset, ":"));
    const std::string iso = offset == 0 ? "Z" : OffsetText(offset, ":");
    switch (letter) {
      case 'I':
        return named ? std::optional(std::string(named->name)) : std::nullopt;
      case 'V':
      case 'z':
        if (!moment_.day) return std::nullopt;
        if (!named) return is_simple_ ? from_gmt : iso;
        return letter == 'V' ? std::string(named->name) : ZoneName(count >= 4);
      case 'O':
        if (count == 4 || offset == 0) return from_gmt;
        return fmt::format("GMT{:+}{}", offset / 3600,
                           offset % 3600 == 0 ? "" : from_gmt.substr(6));
      case 'Z':
        return is_simple_ || count < 4 ? OffsetText(offset, "") : count == 4 ? from_gmt : iso;
      default:
        if (letter == 'X' && offset == 0) return "Z";
        return OffsetText(offset, count == 3 || count == 5 ? ":" : "",
                          count > 1 || (!is_simple_ && offset % 3600 != 0));
    }
  }

  const temporal::Moment& moment_;
  const bool is_simple_;
};

}  // namespace

Buffer<DateToken> ReadDatePattern(std::string_view given, DateDialect dialect) {
  constexpr size_t kMaxPatternBytes = 4096;
  if (given.size() > kMaxPatternBytes)
    throw InvalidArgument("A pattern may take {} bytes at most.", kMaxPatternBytes);
  const bool is_simple = dialect == DateDialect::kSimpleDateFormat;
  const std::optional<std::string> named = is_simple ? std::nullopt : NamedPattern(given);
  const std::string_view pattern = named ? *named : given;
  const std::string_view letters =
      is_simple ? "GyYMLwWDdFEuaHkKhmsSzZX" : "GuyDMLdQqYwWEecFahKkHmsSAnNVzOXxZ";
  Buffer<DateToken> tokens;
  bool is_quoted = false;
  for (size_t i = 0; i < pattern.size(); ++i) {
    const char c = pattern[i];
    if (c == '\'' && pattern.substr(i + 1, 1) != "'") {
      is_quoted = !is_quoted;
    } else if (!is_quoted && absl::ascii_isalpha(c)) {
      if (!named && letters.find(c) == std::string_view::npos)
        throw InvalidArgument("The pattern {} has the unknown letter {}.", Quoted(given), c);
      const size_t end = std::min(pattern.find_first_not_of(c, i), pattern.size());
      tokens.push_back({c, static_cast<int>(end - i)});
      i = end - 1;
    } else if (!is_quoted && !is_simple && (c == '[' || c == ']')) {
      tokens.push_back({c});
    } else {
      if (tokens.empty() || tokens.back().letter != 0) tokens.emplace_back();
      tokens.back().text += c;
      if (c == '\'') ++i;
    }
  }
  if (is_quoted) throw InvalidArgument("The pattern {} lacks a closing quote.", Quoted(given));
  return tokens;
}

std::optional<temporal::Zone> FindJavaZone(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> kOldNames[] = {
      {"PST", "America/Los_Angeles"}, {"CST", "America/Chicago"}, {"AST", "America/Anchorage"},
      {"IST", "Asia/Kolkata"},        {"JST", "Asia/Tokyo"},      {"CTT", "Asia/Shanghai"},
      {"ECT", "Europe/Paris"},        {"AET", "Australia/Sydney"}};
  for (const auto& [old, present] : kOldNames) {
    if (name == old) name = present;
  }
  if (const auto zone = temporal::FindZone(name)) return temporal::Zone::Of(*zone);
  if (!name.starts_with("GMT+") && !name.starts_with("GMT-")) return std::nullopt;
  std::string digits(name.substr(4));
  std::erase(digits, ':');
  const int32_t number = ParseNumber<uint16_t>(digits).value_or(UINT16_MAX);
  const int32_t minutes = digits.size() <= 2 ? number * 60 : number / 100 * 60 + number % 100;
  if (minutes > 18 * 60) return std::nullopt;
  return temporal::Zone{.offset = minutes * (name[3] == '-' ? -60 : 60)};
}

Text FormatMoment(const temporal::Moment& given, std::string_view pattern, DateDialect dialect,
                  Context& context) {
  const bool is_in_utc = given.zone && given.day && SameWord(pattern, "iso_instant");
  const temporal::Moment moment = is_in_utc ? temporal::Moment::At(given.instant(), {}) : given;
  const MomentWriter writer(moment, dialect);
  struct Section {
    size_t start;
    bool is_lacking = false;
  };
  std::vector<Section> sections;
  Text text;
  for (const DateToken& token : ReadDatePattern(pattern, dialect)) {
    context.Tick();
    if (token.letter == '[') {
      sections.push_back({text.size()});
    } else if (token.letter == ']') {
      if (sections.empty()) throw InvalidArgument("The pattern has a ] with no [.");
      if (sections.back().is_lacking) text.resize(sections.back().start);
      sections.pop_back();
    } else if (const auto field =
                   token.letter == 0 ? token.text : writer.Field(token.letter, token.count)) {
      text += *field;
    } else if (!sections.empty()) {
      sections.back().is_lacking = true;
    } else {
      throw InvalidArgument("The value has nothing for the pattern's letter {}.", token.letter);
    }
  }
  return text;
}

}  // namespace nexus::cypher::apoc
