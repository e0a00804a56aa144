// The grammar of ISO 8601. It gives the fields as they are written, and leaves time zones and the
// arithmetic of durations to its callers: base/time/iso_parse.h and cypher/temporal/parse.h.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace nexus {

// Each takes the standard's forms, and some of its own.
enum class IsoDialect : uint8_t {
  // Also quarters (2015-Q3-21), fields of one digit (9:5), and a time that begins with T.
  kCypher,
  // For files and JSON. Also a space for the T, an offset straight after a date, and a fraction on
  // any amount of a duration.
  kData,
};

struct IsoInstant {
  std::optional<int64_t> day;
  std::optional<int64_t> nanos;  // Since midnight.
  std::optional<int32_t> offset_seconds;
  std::optional<std::string_view> zone;  // What is in the brackets.
};

struct IsoDuration {
  enum Unit : uint8_t { kYears, kMonths, kWeeks, kDays, kHours, kMinutes, kSeconds, kUnitCount };
  struct Amount {
    int sign = 1;
    uint64_t whole = 0;
    std::optional<int64_t> billionths;
  };

  int sign = 1;
  std::array<std::optional<Amount>, kUnitCount> amounts;
};

// Reads one text. It never throws, as guessing a column's type tries many texts that do not fit.
class IsoReader {
 public:
  // The parts that a type has.
  struct Parts {
    bool date = false;
    bool time = false;
    bool zone = false;
  };
  struct OutOfRange {
    std::string_view field;
    int64_t value;
    int64_t low;
    int64_t high;
  };

  IsoReader(std::string_view text, IsoDialect dialect) : rest_(text), dialect_(dialect) {}

  // Each reads all of the text, or returns nothing.
  std::optional<IsoInstant> ReadInstant(Parts parts);
  std::optional<int64_t> ReadDate();
  std::optional<int32_t> ReadOffset();
  std::optional<IsoDuration> ReadDuration();

  // Set if the text's first fault is a number out of its range, and not one of form.
  const std::optional<OutOfRange>& out_of_range() const { return out_of_range_; }

 private:
  // Between hours, minutes and seconds.
  enum class Colons : uint8_t { kAlways, kNever, kOptional };

  bool is_cypher() const { return dialect_ == IsoDialect::kCypher; }

  // After a fault, the text is empty and these return harmless values.
  int64_t TakeDate();
  int64_t TakeTime(int64_t max_hour);
  int64_t TakeClock(Colons colons, size_t min_hour_digits, int64_t max_hour, bool takes_fraction);
  std::optional<int32_t> TakeOffset();
  void TakeAmountsAsDateTime(IsoDuration& duration);
  void TakeAmountsWithUnits(IsoDuration& duration);

  // A letter may be of either case.
  bool Take(char wanted);
  // 1, -1, or 0 if there is none.
  int TakeSign();
  size_t CountDigits() const;
  uint64_t TakeDigits(size_t min_digits, size_t max_digits);
  int64_t TakeNumber(size_t min_digits, size_t max_digits);
  // In billionths.
  std::optional<int64_t> TakeFraction();

  int64_t InRange(std::string_view field, int64_t value, int64_t low, int64_t high);
  void Require(bool condition);
  bool succeeded() const { return !failed_ && rest_.empty(); }

  std::string_view rest_;
  IsoDialect dialect_;
  bool failed_ = false;
  std::optional<OutOfRange> out_of_range_;
};

}  // namespace nexus
