#include "base/time/calendar.h"

#include <absl/time/civil_time.h>
#include <chrono>

namespace nexus::calendar {

CivilDate CivilOf(int64_t day) {
  // The standard library is many times quicker, but has years of only 16 bits.
  constexpr int64_t kMaxStandardDay = 10'000'000;
  if (day >= -kMaxStandardDay && day <= kMaxStandardDay) {
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
    return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
            static_cast<int>(static_cast<unsigned>(date.day()))};
  }
  const absl::CivilDay civil = absl::CivilDay(1970, 1, 1) + day;
  return {civil.year(), civil.month(), civil.day()};
}

}  // namespace nexus::calendar
