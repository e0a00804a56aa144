#include "cypher/functions/point.h"

#include <array>
#include <cmath>

#include "base/value/spatial.h"
#include "cypher/functions/errors.h"
#include "cypher/temporal/names.h"

namespace nexus::cypher {
namespace {

struct System {
  std::string_view name;
  uint32_t srid;
  bool has_z;
};

constexpr auto kSystems = std::to_array<System>({{"cartesian", 7203, false},
                                                 {"cartesian-3d", 9157, true},
                                                 {"wgs-84", 4326, false},
                                                 {"wgs-84-3d", 4979, true}});

const System& SystemOf(int64_t srid) {
  for (const System& system : kSystems) {
    if (system.srid == srid) return system;
  }
  throw InvalidArgument("A point's srid must be 7203, 9157, 4326 or 4979, not {}.", srid);
}

const Datum* Field(const Entries& fields, std::string_view name, Type type) {
  for (const auto& [key, value] : fields) {
    if (!SameName(key, name)) continue;
    if (type.Allows(value.kind())) return &value;
    throw InvalidArgument("A point's {} must be {}, not {}.", name, TypeText(type),
                          KindName(value.kind()));
  }
  return nullptr;
}

std::optional<double> Coordinate(const Entries& fields, std::string_view name) {
  const Datum* value = Field(fields, name, types::kNumber);
  if (value == nullptr) return std::nullopt;
  if (!std::isfinite(value->number())) throw InvalidArgument("A point's {} must be finite.", name);
  return value->number();
}

}  // namespace

Datum PointFromMap(const Entries& fields) {
  if (std::ranges::any_of(fields, &Datum::is_null, &Entry::value)) return {};
  auto x = Coordinate(fields, "x");
  auto y = Coordinate(fields, "y");
  auto z = Coordinate(fields, "z");
  const bool in_degrees = !x || !y;
  if (in_degrees) {
    x = Coordinate(fields, "longitude");
    y = Coordinate(fields, "latitude");
    if (!z) z = Coordinate(fields, "height");
  }
  if (!x || !y) throw InvalidArgument("A point needs x and y, or longitude and latitude.");

  const Datum* crs = Field(fields, "crs", types::kString);
  const Datum* srid = Field(fields, "srid", types::kInteger);
  if (crs != nullptr && srid != nullptr)
    throw InvalidArgument("Give a point's crs or its srid, not both.");
  const System& system = crs != nullptr    ? Named(kSystems, crs->string(), "There is no crs")
                         : srid != nullptr ? SystemOf(srid->integer())
                                           : kSystems[(in_degrees ? 2 : 0) + (z ? 1 : 0)];
  if (in_degrees && !IsGeographic(system.srid)) {
    throw InvalidArgument("A {} point has x and y, not longitude and latitude.", system.name);
  }
  if (system.has_z != z.has_value()) {
    throw InvalidArgument("A {} point has {} coordinates.", system.name, system.has_z ? 3 : 2);
  }
  if (IsGeographic(system.srid)) {
    if (std::abs(*y) > 90) throw OutOfRange("A latitude must be from -90 to 90, not {}.", *y);
    if (std::abs(*x) > 180) x = std::remainder(*x, 360);
  }
  return Datum::Of(Point{system.srid, *x, *y, z});
}

Datum PointComponent(const Point& point, std::string_view name) {
  const auto is = [&](std::string_view axis, std::string_view geographic) {
    return SameName(name, axis) || (SameName(name, geographic) && IsGeographic(point.srid));
  };
  if (is("x", "longitude")) return Datum::Float(point.x);
  if (is("y", "latitude")) return Datum::Float(point.y);
  if (is("z", "height") && point.z) return Datum::Float(*point.z);
  if (SameName(name, "crs")) return Datum::String(CrsName(point));
  if (SameName(name, "srid")) return Datum::Integer(point.srid);
  throw InvalidArgument("A {} point has no component {}.", CrsName(point), Quoted(name));
}

std::string_view CrsName(const Point& point) { return SystemOf(point.srid).name; }

}  // namespace nexus::cypher
