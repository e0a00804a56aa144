// The proleptic Gregorian calendar and ISO weeks. A day is a count from 1970-01-01.
#pragma once

#include <cstdint>

namespace nexus::calendar {

__extension__ using Wide = __int128;

inline constexpr int64_t kNanosPerSecond = 1'000'000'000;
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kNanosPerDay = kSecondsPerDay * kNanosPerSecond;
inline constexpr int64_t kSecondsPerMonth = 2'629'746;  // On average.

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

struct CivilDate {
  int64_t year;
  int month;
  int day;
};

CivilDate CivilOf(int64_t day);

// The first day of a month, from 1. A month past 12 runs on into the next year.
constexpr int64_t FirstOf(int64_t year, int64_t month) {
  // Counted in years that begin in March, so that a leap day comes last.
  const int64_t months = year * 12 + month - 3;
  const int64_t years = FloorDivide(months, 12);
  const int64_t leap_days =
      FloorDivide(years, 4) - FloorDivide(years, 100) + FloorDivide(years, 400);
  constexpr int64_t kDaysBeforeEpoch = 719'468;
  return years * 365 + leap_days + (153 * (months - years * 12) + 2) / 5 - kDaysBeforeEpoch;
}

// Monday is 1.
constexpr int64_t DayOfWeek(int64_t day) { return FloorModulo(day + 3, 7) + 1; }

// Monday of the year's first week, which is the one with 4 January.
constexpr int64_t FirstMondayOf(int64_t week_year) {
  const int64_t fourth = FirstOf(week_year, 1) + 3;
  return fourth - DayOfWeek(fourth) + 1;
}

}  // namespace nexus::calendar
