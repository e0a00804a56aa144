// ParseMoment, for date_pattern.h.
#include <absl/strings/ascii.h>

#include <algorithm>

#include "base/text/number_text.h"
#include "cypher/procedures/apoc/date_pattern.h"

namespace nexus::cypher::apoc {
namespace {

// It is copied to go back from an optional section.
class MomentReader {
 public:
  MomentReader(std::string_view text, DateDialect dialect, int64_t this_year)
      : rest_(text),
        is_lenient_(dialect == DateDialect::kSimpleDateFormat),
        this_year_(this_year) {}

  // `next` is null at the end of the pattern.
  bool Read(const DateToken& token, const DateToken* next) {
    if (token.letter == 0) return Accept(token.text, true);
    while (is_lenient_ && Accept(" ")) {
    }
    if (IsNumeric(token)) return ReadNumber(token, next != nullptr && IsNumeric(*next));
    switch (token.letter) {
      case 'M':
      case 'L':
        return (month_ = ReadName(kMonthNames)).has_value();
      case 'a':
        is_afternoon_ = Accept("PM");
        return is_afternoon_ || Accept("AM");
      case 'G':
        is_before_christ_ = Accept("BC");
        return is_before_christ_ || Accept("AD");
      case 'f':
        return !Accept(".") || ReadNumber({'S'}, false);
      case 'E':
      case 'e':
      case 'c':
        return ReadName(kDayNames).has_value();
      default:
        return ReadZone();
    }
  }

  std::optional<ParsedMoment> Finish(const temporal::Zone& zone) const {
    using namespace temporal;
    const int64_t given_year = year_.value_or(1970);
    const int64_t year = is_before_christ_ ? 1 - given_year : given_year;
    const int64_t month = month_.value_or(1);
    const int64_t hour = hour_.value_or(0) + (is_afternoon_ && is_half_day_ ? 12 : 0);
    const int64_t first = calendar::FirstOf(year, month);
    int64_t day = day_.value_or(1);
    if (!is_lenient_) {
      if (!rest_.empty() || month < 1 || month > 12 || day < 1 || day > 31 || hour > 24 ||
          minute_ > 59 || second_ > 59) {
        return std::nullopt;
      }
      day = std::min(day, calendar::FirstOf(year, month + 1) - first);
    }
    const Wide nanos = Wide{first + day_of_year_.value_or(day) - 1} * kNanosPerDay +
                       Wide{hour * 3600 + minute_ * 60 + second_} * kNanosPerSecond + nanos_;
    Moment moment{CheckedDay(FloorDivide(nanos, kNanosPerDay)), FloorModulo(nanos, kNanosPerDay),
                  zone_.value_or(zone)};
    // Of a time that the clocks repeat, the lenient dialect takes the later.
    if (is_lenient_ && moment.zone->named)
      moment.zone->offset = moment.zone->OffsetAt((*moment.day + 2) * kSecondsPerDay);
    moment.Resolve();
    return ParsedMoment{moment, year_.has_value(), month_ || day_of_year_, day_ || day_of_year_,
                        hour_.has_value()};
  }

 private:
  static bool IsNumeric(const DateToken& token) {
    const auto is_among = [&](std::string_view letters) {
      return letters.find(token.letter) != letters.npos;
    };
    return is_among("yuYdDHkKhmsSnNAwWFjJi") || (is_among("MLQqec") && token.count < 3);
  }

  bool Accept(std::string_view word, bool is_exact = false) {
    if (is_exact ? !rest_.starts_with(word) : !SameWord(rest_.substr(0, word.size()), word))
      return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  // From 1.
  std::optional<int64_t> ReadName(std::span<const std::string_view> names) {
    for (size_t i = 0; i < names.size(); ++i) {
      if (Accept(names[i]) || Accept(names[i].substr(0, 3))) return i + 1;
    }
    return std::nullopt;
  }

  std::string_view TakeDigits(size_t most) {
    const std::string_view digits = rest_.substr(0, std::min(most, CountLeadingDigits(rest_)));
    rest_.remove_prefix(digits.size());
    return digits;
  }

  bool ReadNumber(const DateToken& token, bool abuts) {
    constexpr size_t kMaxDigits = 9;
    const std::string_view digits =
        TakeDigits(abuts ? std::min<size_t>(token.count, kMaxDigits) : kMaxDigits);
    if (digits.empty() || (!is_lenient_ && std::ssize(digits) < token.count)) return false;
    const int64_t number = *ParseNumber<int64_t>(digits);
    switch (token.letter == 'u' && is_lenient_ ? 'e' : token.letter) {
      case 'y':
      case 'u':
      case 'Y':
        year_ = number;
        if (digits.size() == 2 && token.count <= 2) {
          const int64_t earliest = is_lenient_ ? this_year_ - 80 : 2000;
          year_ = earliest + calendar::FloorModulo(number - earliest, 100);
        }
        return true;
      case 'M':
      case 'L':
        month_ = number;
        return true;
      case 'd':
        day_ = number;
        return true;
      case 'D':
        day_of_year_ = number;
        return true;
      case 'H':
      case 'k':
      case 'h':
      case 'K':
        is_half_day_ = token.letter == 'h' || token.letter == 'K';
        hour_ = number == (token.letter == 'h' ? 12 : token.letter == 'k' ? 24 : 0) ? 0 : number;
        return true;
      case 'm':
        minute_ = number;
        return true;
      case 's':
        second_ = number;
        return true;
      case 'n':
        nanos_ = number;
        return true;
      case 'S':
        nanos_ = number *
                 (is_lenient_ ? 1'000'000 : std::llround(std::pow(10, kMaxDigits - digits.size())));
        return true;
      case 'e':
      case 'c':
        return true;
      default:
        throw InvalidArgument("The letter {} is only for formatting.", token.letter);
    }
  }

  bool ReadOffset() {
    const int sign = Accept("-") ? -1 : 1;
    if (sign == 1 && !Accept("+")) return false;
    const auto hours = ParseNumber<int32_t>(TakeDigits(2));
    Accept(":");
    const int32_t minutes = ParseNumber<int32_t>(TakeDigits(2)).value_or(0);
    if (!hours || minutes > 59 || *hours * 60 + minutes > 18 * 60) return false;
    zone_ = {.offset = sign * (*hours * 3600 + minutes * 60)};
    return true;
  }

  bool ReadZone() {
    constexpr std::pair<std::string_view, int> kMinutesAhead[] = {
        {"Z", 0},      {"GMT", 0},    {"UTC", 0},    {"EST", -300}, {"EDT", -240}, {"CST", -360},
        {"CDT", -300}, {"MST", -420}, {"MDT", -360}, {"PST", -480}, {"PDT", -420}, {"CET", 60},
        {"CEST", 120}, {"BST", 60},   {"EET", 120},  {"EEST", 180}, {"JST", 540}};
    if (rest_.starts_with("GMT+") || rest_.starts_with("GMT-")) rest_.remove_prefix(3);
    if (rest_.starts_with('+') || rest_.starts_with('-')) return ReadOffset();
    const auto is_of_name = [](char c) {
      return absl::ascii_isalpha(c) || c == '/' || c == '_' || c == '-';
    };
    const std::string_view name(rest_.begin(), std::ranges::find_if_not(rest_, is_of_name));
    std::optional<temporal::Zone> zone = FindJavaZone(name);
    // An offset before the name tells which of two like times is meant.
    if (zone && zone_) zone->offset = zone_->offset;
    for (const auto& [known, minutes] : kMinutesAhead) {
      if (SameWord(name, known)) zone = {.offset = minutes * 60};
    }
    rest_.remove_prefix(name.size());
    return (zone_ = zone).has_value();
  }

  std::string_view rest_;
  bool is_lenient_;
  int64_t this_year_;
  std::optional<int64_t> year_;
  std::optional<int64_t> month_;
  std::optional<int64_t> day_;
  std::optional<int64_t> day_of_year_;
  std::optional<int64_t> hour_;
  int64_t minute_ = 0;
  int64_t second_ = 0;
  int64_t nanos_ = 0;
  bool is_half_day_ = false;
  bool is_afternoon_ = false;
  bool is_before_christ_ = false;
  std::optional<temporal::Zone> zone_;
};

}  // namespace

ParsedMoment ParseMoment(std::string_view text, std::string_view pattern, DateDialect dialect,
                         const temporal::Zone& zone, Context& context) {
  const Buffer<DateToken> tokens = ReadDatePattern(pattern, dialect);
  const int64_t today = *temporal::Moment::At(context.statement_time(), {}).day;
  MomentReader reader(text, dialect, calendar::CivilOf(today).year);
  // For each open section, the reader at its start, and whether all had fitted till then.
  std::vector<std::pair<MomentReader, bool>> sections;
  bool fits = true;
  for (size_t i = 0; i < tokens.size(); ++i) {
    context.Tick(1 + text.size() / 256);
    if (tokens[i].letter == '[') {
      sections.emplace_back(reader, fits);
    } else if (tokens[i].letter != ']') {
      fits = fits && reader.Read(tokens[i], i + 1 < tokens.size() ? &tokens[i + 1] : nullptr);
    } else if (!sections.empty()) {
      if (!fits) std::tie(reader, fits) = sections.back();
      sections.pop_back();
    }
  }
  if (const auto parsed = fits ? reader.Finish(zone) : std::nullopt) return *parsed;
  throw InvalidArgument("{} does not fit the pattern {}.", Quoted(text), Quoted(pattern));
}

}  // namespace nexus::cypher::apoc
