#include "cypher/planner/spatial_tests.h"

namespace nexus::cypher::plan {
namespace {

using Shape = PointSeek::Shape;

std::optional<SpatialTest> TestOfProperty(const Expr& subject, Slot owner, Shape shape,
                                          Exprs arguments) {
  const auto uses_owner = [&](const Expr* argument) { return Contains(argument->uses, owner); };
  if (!subject.is(Expr::Form::kProperty) || !subject[0].IsVariable(owner) ||
      std::ranges::any_of(arguments, uses_owner)) {
    return std::nullopt;
  }
  return SpatialTest{subject.index, shape, std::move(arguments)};
}

// Either of the two operands may be the property.
std::optional<SpatialTest> TestOfEither(const Expr& pair, Slot owner, Shape shape,
                                        const Expr* radius) {
  for (const size_t side : {0, 1}) {
    Exprs arguments{&pair[1 - side]};
    if (!arguments[0]->type.Allows(Kind::kPoint)) continue;
    if (radius != nullptr) arguments.push_back(radius);
    if (auto test = TestOfProperty(pair[side], owner, shape, std::move(arguments))) return test;
  }
  return std::nullopt;
}

}  // namespace

std::optional<SpatialTest> SpatialTestOf(const Expr& predicate, Slot owner) {
  if (predicate.is_volatile) return std::nullopt;
  if (predicate.IsCallOf("point.withinBBox")) {
    return TestOfProperty(predicate[0], owner, Shape::kBox, {&predicate[1], &predicate[2]});
  }
  if (predicate.is(Op::kEqual)) return TestOfEither(predicate, owner, Shape::kEqual, nullptr);
  const bool is_less = predicate.is(Op::kLess) || predicate.is(Op::kLessOrEqual);
  if (!is_less && !predicate.is(Op::kGreater) && !predicate.is(Op::kGreaterOrEqual))
    return std::nullopt;
  const Expr& distance = predicate[is_less ? 0 : 1];
  if (!distance.IsCallOf("point.distance")) return std::nullopt;
  return TestOfEither(distance, owner, Shape::kCircle, &predicate[is_less ? 1 : 0]);
}

}  // namespace nexus::cypher::plan
