// The proleptic Gregorian calendar and ISO weeks. A day is a count from 1970-01-01.
#pragma once

#include <cstdint>
#include <string_view>

namespace nexus::cypher::temporal {

__extension__ using Wide = __int128;

inline constexpr int64_t kNanosPerSecond = 1'000'000'000;
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kNanosPerDay = kSecondsPerDay * kNanosPerSecond;
inline constexpr int64_t kMaxYear = 999'999'999;

// The divisor must be positive.
template <typename T>
constexpr T FloorDivide(T number, int64_t divisor) {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}
template <typename T>
constexpr int64_t FloorModulo(T number, int64_t divisor) {
  const auto rest = static_cast<int64_t>(number % divisor);
  return rest < 0 ? rest + divisor : rest;
}

// Returns the value; throws kInvalidArgument if it is out of range.
int64_t InRange(std::string_view field, int64_t value, int64_t low, int64_t high);

// Returns the day; throws kArithmeticError if its year is past kMaxYear either way.
int64_t CheckedDay(Wide day);

enum class DateField : uint8_t {
  kYear,
  kWeekYear,
  kQuarter,
  kMonth,
  kWeek,
  kOrdinalDay,
  kDayOfQuarter,
  kDayOfWeek,
  kDay,
};

struct CivilDate {
  int64_t year;
  int month;
  int day;
};

CivilDate CivilOf(int64_t day);
// Throws kInvalidArgument if there is no such date.
int64_t DayOf(int64_t year, int64_t month, int64_t day);

int64_t FieldOf(int64_t day, DateField field);
// Keeps the smaller fields, as far as the new month or year has room for them.
int64_t WithField(int64_t day, DateField field, int64_t value);
// Monday of the year's first week.
int64_t StartOfWeekYear(int64_t year);

int64_t AddMonths(int64_t day, Wide months);
// Whole months, rounded toward zero.
int64_t MonthsBetween(int64_t from, int64_t to);

}  // namespace nexus::cypher::temporal
