// Exact distances, the scores that users see, and which vectors have them.
//
// A distance is less for a nearer vector: the squared distance, that between the two directions
// (2 - 2 cosine), or the negated product.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "storage/index/hnsw/kernels.h"
#include "storage/schema/schema.h"

namespace nexus::hnsw {

// Why the vector does not fit an index, as in "it has 3 dimensions, not 4"; empty if it does.
std::optional<std::string> FindFault(std::span<const float> vector, const VectorOptions& options);

// Likewise, for what no index takes.
std::optional<std::string> FindFaultInElements(std::span<const float> vector);

// Of any finite vector, however long or short.
double LengthOf(std::span<const float> vector, const Kernels& kernels);

// Measures from one vector, which must outlive it.
class DistanceComputer {
 public:
  DistanceComputer(Metric metric, std::span<const float> from);

  // `to` has as many dimensions. The result is not finite if it has a fault.
  double Distance(std::span<const float> to) const;
  double ScoreOf(double distance) const;

 private:
  const Kernels kernels_ = BestKernels();
  const Metric metric_;
  const std::span<const float> from_;
  const float square_;
};

}  // namespace nexus::hnsw
