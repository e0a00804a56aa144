// The geometry of points.
#pragma once

#include <absl/container/inlined_vector.h>

#include <limits>

#include "base/value/value.h"

namespace nexus {

// Whether its x and y are a longitude and a latitude.
constexpr bool IsGeographic(uint32_t srid) { return srid == 4326 || srid == 4979; }

// Of two points of one system; in metres on the globe.
double Distance(const Point& from, const Point& to);

// Both ends are in it.
struct Interval {
  bool empty() const { return !(low <= high); }
  bool Contains(double number) const { return low <= number && number <= high; }

  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

// Some of the points of one system. A point without z passes any test of z.
struct Box {
  bool Contains(const Point& point) const {
    return point.srid == srid && x.Contains(point.x) && y.Contains(point.y) &&
           (!point.z || z.Contains(*point.z));
  }

  uint32_t srid = 0;
  Interval x;
  Interval y;
  Interval z;
};

using Boxes = absl::InlinedVector<Box, 2>;

// Disjoint boxes that hold just the points between two corners of one system. On the globe, a low
// corner that is east of the high one makes them cross the date line.
Boxes BoxesBetween(const Point& low, const Point& high);

// Disjoint boxes that hold every point whose Distance from `centre` is at most `radius`, and
// others.
Boxes BoxesAround(const Point& centre, double radius);

}  // namespace nexus
