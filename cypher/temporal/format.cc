#include "cypher/temporal/format.h"

namespace nexus::cypher::temporal {

std::string Format(const Datum& value, TimeStyle style) {
  switch (value.kind()) {
    case Kind::kDate:
      return FormatIso(value.date());
    case Kind::kLocalTime:
      return FormatIso(value.local_time(), style);
    case Kind::kTime:
      return FormatIso(value.time(), style);
    case Kind::kLocalDateTime:
      return FormatIso(value.local_date_time(), style);
    case Kind::kDateTime:
      return FormatIso(value.date_time(), style);
    default:
      return FormatIso(value.duration());
  }
}

}  // namespace nexus::cypher::temporal
