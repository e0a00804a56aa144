#include "base/value/spatial.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/point.h"

namespace nexus::cypher {
namespace {

Datum MakePoint(Arguments in, Context& context) {
  return PointFromMap((in[0].is(Kind::kMap) ? in[0] : context.Properties(in[0])).map());
}

Datum PointDistance(Arguments in, Context&) {
  if (in[0].point().srid != in[1].point().srid) return {};
  return Datum::Float(Distance(in[0].point(), in[1].point()));
}

Datum WithinBox(Arguments in, Context&) {
  const Point& point = in[0].point();
  if (point.srid != in[1].point().srid || point.srid != in[2].point().srid) return {};
  return Datum::Boolean(std::ranges::any_of(BoxesBetween(in[1].point(), in[2].point()),
                                            [&](const Box& box) { return box.Contains(point); }));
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
       PointDistance},
      {"point.withinBBox",
       {{"point", kPoint}, {"lowerLeft", kPoint}, {"upperRight", kPoint}},
       kBoolean,
       "Spatial",
       "Whether a point lies in a box, its edges included.",
       WithinBox},
  };
}

}  // namespace nexus::cypher
