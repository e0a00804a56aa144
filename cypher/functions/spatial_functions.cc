#include <cmath>
#include <numbers>

#include "cypher/functions/groups.h"
#include "cypher/functions/point.h"

namespace nexus::cypher {
namespace {

Datum MakePoint(Arguments in, Context& context) {
  return PointFromMap((in[0].is(Kind::kMap) ? in[0] : context.Properties(in[0])).map());
}

// The angle at the centre of a sphere, by the haversine formula.
double Arc(const Point& from, const Point& to) {
  constexpr double kRadian = std::numbers::pi / 180;
  const auto haversine = [](double angle) { return std::pow(std::sin(angle / 2), 2); };
  const double share = std::min(1.0, haversine(to.y * kRadian - from.y * kRadian) +
                                         std::cos(from.y * kRadian) * std::cos(to.y * kRadian) *
                                             haversine(to.x * kRadian - from.x * kRadian));
  return 2 * std::atan2(std::sqrt(share), std::sqrt(1 - share));
}

Datum Distance(Arguments in, Context&) {
  constexpr double kEarthRadiusMetres = 6'378'140;
  const Point& from = in[0].point();
  const Point& to = in[1].point();
  if (from.srid != to.srid) return {};
  const double rise = to.z.value_or(0) - from.z.value_or(0);
  if (!IsGeographic(from)) {
    return Datum::Float(
        std::sqrt(std::pow(to.x - from.x, 2) + std::pow(to.y - from.y, 2) + rise * rise));
  }
  const double run =
      (kEarthRadiusMetres + (from.z.value_or(0) + to.z.value_or(0)) / 2) * Arc(from, to);
  return Datum::Float(from.z ? std::sqrt(run * run + rise * rise) : run);
}

Datum WithinBox(Arguments in, Context&) {
  const Point& point = in[0].point();
  const Point& low = in[1].point();
  const Point& high = in[2].point();
  if (point.srid != low.srid || point.srid != high.srid) return {};
  const bool crosses_date_line = IsGeographic(point) && low.x > high.x;
  const bool within_x = crosses_date_line ? point.x >= low.x || point.x <= high.x
                                          : point.x >= low.x && point.x <= high.x;
  return Datum::Boolean(within_x && point.y >= low.y && point.y <= high.y && point.z >= low.z &&
                        point.z <= high.z);
}

}  // namespace

std::vector<Function> SpatialFunctions() {
  using namespace types;
  return {
      {"point",
       {{"input", kMap | kEntity}},
       kPoint,
       "Spatial",
       "A point from x, y and z, or from longitude, latitude and height.",
       MakePoint},
      {"point.distance",
       {{"from", kPoint}, {"to", kPoint}},
       kFloat,
       "Spatial",
       "The distance between two points of one system; in metres on the globe.",
       Distance},
      {"point.withinBBox",
       {{"point", kPoint}, {"lowerLeft", kPoint}, {"upperRight", kPoint}},
       kBoolean,
       "Spatial",
       "Whether a point lies in a box, its edges included.",
       WithinBox},
  };
}

}  // namespace nexus::cypher
