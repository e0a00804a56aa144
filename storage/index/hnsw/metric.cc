#include "storage/index/hnsw/metric.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include "base/value/vector_fault.h"

namespace nexus::hnsw {
namespace {

// Whether a sum of squares has lost nothing to the range of floats.
bool IsOrdinary(float square) { return square > 1e-20F && square < 1e20F; }

double PreciseProduct(std::span<const float> left, std::span<const float> right) {
  double sum = 0;
  for (size_t i = 0; i < left.size(); ++i) sum += double{left[i]} * right[i];
  return sum;
}

float SquareOf(std::span<const float> vector, const Kernels& kernels) {
  return kernels.products(vector.data(), vector.data(), vector.size()).with_itself;
}

}  // namespace

std::optional<std::string> FindFaultInElements(std::span<const float> vector) {
  if (vector.empty()) return "it is empty";
  for (size_t i = 0; i < vector.size(); ++i) {
    if (std::isnan(vector[i])) return fmt::format("its element {} is NaN", i);
    if (std::isinf(vector[i]))
      return fmt::format("its element {} is infinite as a 32-bit float", i);
  }
  return std::nullopt;
}

std::optional<std::string> FindFault(std::span<const float> vector, const VectorOptions& options) {
  if (options.dimensions != 0 && vector.size() != options.dimensions) {
    return fmt::format("it has {} dimension{}, not {}", vector.size(),
                       vector.size() == 1 ? "" : "s", options.dimensions);
  }
  if (vector.size() > VectorOptions::kMaxDimensions) {
    return fmt::format("it has {} dimensions, more than {}", vector.size(),
                       VectorOptions::kMaxDimensions);
  }
  if (IsOrdinary(SquareOf(vector, BestKernels()))) return std::nullopt;
  if (auto fault = FindFaultInElements(vector)) return fault;
  const auto fault = FindVectorFault(vector, options.metric == Metric::kCosine);
  if (!fault) return std::nullopt;
  if (fault->kind == VectorFault::Kind::kZero) {
    return "it is a zero vector, which has no direction and so no cosine";
  }
  return fmt::format("its element {} is {}, and distances overflow beyond {:g}", fault->element,
                     vector[fault->element], kMaxVectorElement);
}

double LengthOf(std::span<const float> vector, const Kernels& kernels) {
  const float square = SquareOf(vector, kernels);
  return std::sqrt(IsOrdinary(square) ? square : PreciseProduct(vector, vector));
}

DistanceComputer::DistanceComputer(Metric metric, std::span<const float> from)
    : metric_(metric), from_(from), square_(SquareOf(from, kernels_)) {}

double DistanceComputer::Distance(std::span<const float> to) const {
  if (metric_ == Metric::kEuclidean) {
    return kernels_.squared_distance(from_.data(), to.data(), to.size());
  }
  const auto [product, square] = kernels_.products(to.data(), from_.data(), to.size());
  if (metric_ == Metric::kDotProduct) return -product;
  const double cosine = IsOrdinary(square) && IsOrdinary(square_)
                            ? product / std::sqrt(double{square} * square_)
                            : PreciseProduct(from_, to) /
                                  std::sqrt(PreciseProduct(from_, from_) * PreciseProduct(to, to));
  return 2 - 2 * std::clamp(cosine, -1.0, 1.0);
}

double DistanceComputer::ScoreOf(double distance) const {
  if (metric_ == Metric::kEuclidean) return 1 / (1 + distance);
  return metric_ == Metric::kCosine ? 1 - distance / 4 : (1 - distance) / 2;
}

}  // namespace nexus::hnsw
