#include "base/time/calendar.h"

#include <absl/time/civil_time.h>

namespace nexus::calendar {

CivilDate CivilOf(int64_t day) {
  const absl::CivilDay civil = absl::CivilDay(1970, 1, 1) + day;
  return {civil.year(), civil.month(), civil.day()};
}

}  // namespace nexus::calendar
