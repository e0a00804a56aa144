#pragma once

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// A predicate that passes only if a property of a variable is a point within some shape.
struct SpatialTest {
  NameRef key = 0;
  PointSeek::Shape shape{};
  Exprs arguments;  // None of them uses the variable.
};

// It knows `=`, point.withinBBox, and an upper bound on point.distance.
std::optional<SpatialTest> SpatialTestOf(const Expr& predicate, Slot owner);

}  // namespace nexus::cypher::plan
