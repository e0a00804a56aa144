#include "base/value/spatial.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace nexus {
namespace {

constexpr double kEarthRadiusMetres = 6'378'140;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr Interval kLongitudes{-180, 180};
constexpr Interval kLatitudes{-90, 90};

// The angle at the centre of a sphere, by the haversine formula.
double Arc(const Point& from, const Point& to) {
  const auto haversine = [](double angle) { return std::pow(std::sin(angle / 2), 2); };
  const double from_y = from.y * kRadiansPerDegree;
  const double to_y = to.y * kRadiansPerDegree;
  const double share =
      std::min(1.0, haversine(to_y - from_y) +
                        std::cos(from_y) * std::cos(to_y) *
                            haversine(to.x * kRadiansPerDegree - from.x * kRadiansPerDegree));
  return 2 * std::atan2(std::sqrt(share), std::sqrt(1 - share));
}

// Wider than any rounding in Distance, where a tiny difference may also be squared to 0.
Interval Around(double centre, double reach) {
  const double wide = reach * (1 + 1e-9) + std::abs(centre) * 1e-15 + 1e-150;
  return {centre - wide, centre + wide};
}

Interval Intersect(Interval left, Interval right) {
  return {std::max(left.low, right.low), std::min(left.high, right.high)};
}

// The API stores a point with any finite longitude and latitude, and such a point may be anywhere.
Boxes BoxesOffTheMap(const Box& all) {
  const auto below = [&](Interval map) {
    return Interval{.high = std::nextafter(map.low, all.x.low)};
  };
  const auto above = [&](Interval map) {
    return Interval{.low = std::nextafter(map.high, all.x.high)};
  };
  return {{all.srid, below(kLongitudes), all.y, all.z},
          {all.srid, above(kLongitudes), all.y, all.z},
          {all.srid, kLongitudes, below(kLatitudes), all.z},
          {all.srid, kLongitudes, above(kLatitudes), all.z}};
}

}  // namespace

double Distance(const Point& from, const Point& to) {
  const double rise = to.z.value_or(0) - from.z.value_or(0);
  if (!IsGeographic(from.srid)) {
    return std::sqrt(std::pow(to.x - from.x, 2) + std::pow(to.y - from.y, 2) + rise * rise);
  }
  const double run =
      (kEarthRadiusMetres + (from.z.value_or(0) + to.z.value_or(0)) / 2) * Arc(from, to);
  return from.z ? std::sqrt(run * run + rise * rise) : run;
}

Boxes BoxesBetween(const Point& low, const Point& high) {
  Box box{low.srid, {low.x, high.x}, {low.y, high.y}};
  if (low.z && high.z) box.z = {*low.z, *high.z};
  if (!IsGeographic(low.srid) || low.x <= high.x) return {box};
  return {{box.srid, {.low = low.x}, box.y, box.z}, {box.srid, {.high = high.x}, box.y, box.z}};
}

Boxes BoxesAround(const Point& centre, double radius) {
  if (!(radius >= 0)) return {};
  Box box{centre.srid};
  if (centre.z) box.z = Around(*centre.z, radius);
  if (!IsGeographic(centre.srid)) {
    return {{box.srid, Around(centre.x, radius), Around(centre.y, radius), box.z}};
  }
  // An arc is measured at the mean height of its ends.
  const double least_sphere = kEarthRadiusMetres + (centre.z ? *centre.z - radius / 2 : 0);
  if (!(least_sphere > 1) || !kLongitudes.Contains(centre.x) || !kLatitudes.Contains(centre.y))
    return {box};
  Boxes boxes = BoxesOffTheMap(box);
  constexpr double kSlackRadians = 1e-7;
  const double angle = radius / least_sphere + kSlackRadians;
  const Interval y = Around(centre.y, angle / kRadiansPerDegree);
  const auto add = [&](Interval x) {
    boxes.push_back({box.srid, Intersect(x, kLongitudes), Intersect(y, kLatitudes), box.z});
  };
  if (y.low <= kLatitudes.low || y.high >= kLatitudes.high) {
    add(kLongitudes);  // It takes in a pole.
    return boxes;
  }
  const double sine = std::sin(angle) / std::cos(centre.y * kRadiansPerDegree);
  const Interval x =
      Around(centre.x, (std::asin(std::min(1.0, sine)) + kSlackRadians) / kRadiansPerDegree);
  for (const double turn : {-360, 0, 360}) add({x.low + turn, x.high + turn});
  return boxes;
}

}  // namespace nexus
