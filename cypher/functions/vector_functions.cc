#include <cmath>

#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"

namespace nexus::cypher {
namespace {

// Vectors are of 32-bit floats, and so are the scores.
template <typename Visitor>
void ForEachPair(Arguments in, Context& context, Visitor visit) {
  const std::span<const Datum> left = in[0].list();
  const std::span<const Datum> right = in[1].list();
  if (left.size() != right.size() || left.empty()) {
    throw InvalidArgument("Vectors of {} and {} dimensions cannot be compared.", left.size(),
                          right.size());
  }
  const auto coordinate = [](const Datum& item) -> double {
    if (item.is_number() && std::abs(item.number()) <= std::numeric_limits<float>::max()) {
      return static_cast<float>(item.number());
    }
    throw InvalidArgument("A vector must hold only finite numbers.");
  };
  context.Tick(left.size() / 16);
  for (size_t i = 0; i < left.size(); ++i) visit(coordinate(left[i]), coordinate(right[i]));
}

Datum Cosine(Arguments in, Context& context) {
  double product = 0;
  double left_square = 0;
  double right_square = 0;
  ForEachPair(in, context, [&](double left, double right) {
    product += left * right;
    left_square += left * left;
    right_square += right * right;
  });
  if (left_square == 0 || right_square == 0) {
    throw InvalidArgument("A vector of zeros has no direction, and so no cosine.");
  }
  const double cosine = product / std::sqrt(left_square * right_square);
  return Datum::Float(static_cast<float>(std::max(0.0, (1 + cosine) / 2)));
}

Datum Euclidean(Arguments in, Context& context) {
  double square = 0;
  ForEachPair(in, context, [&](double left, double right) { square += std::pow(left - right, 2); });
  return Datum::Float(static_cast<float>(1 / (1 + square)));
}

}  // namespace

std::vector<Function> VectorFunctions() {
  constexpr Type kVector = Type::ListOf(types::kNumber);
  return {
      {"vector.similarity.cosine",
       {{"a", kVector}, {"b", kVector}},
       types::kFloat,
       "Vector",
       "(1 + the cosine of the angle between two vectors) / 2.",
       Cosine},
      {"vector.similarity.euclidean",
       {{"a", kVector}, {"b", kVector}},
       types::kFloat,
       "Vector",
       "1 / (1 + the square of the distance between two vectors).",
       Euclidean},
  };
}

}  // namespace nexus::cypher
