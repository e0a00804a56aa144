#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// A list of numbers for each vertex, and a way to compare two of them.
class Feature {
 public:
  // With d the distance and r the cosine or the correlation: 1 / (1 + d), or (1 + r) / 2. The last
  // two take the lists as sets.
  enum class Metric : uint8_t { kEuclidean, kCosine, kPearson, kJaccard, kOverlap };

  Feature(Metric metric, const Meter& meter)
      : metric_(metric), offsets_(meter.NewArray<uint64_t>(1)), values_(meter.memory()) {}

  bool compares_sets() const { return metric_ >= Metric::kJaccard; }
  // For the next vertex. The numbers must be finite and, unless they are sets, equally many.
  void Add(Borrowed<double> numbers);
  // About the work of one comparison.
  uint64_t work() const { return 1 + values_.size() / offsets_.size() / 8; }
  // From 0 to 1.
  double Compare(Vertex one, Vertex other) const;

 private:
  Borrowed<double> Of(Vertex vertex) const {
    return {values_.data() + offsets_[vertex], values_.data() + offsets_[vertex + 1]};
  }

  Metric metric_;
  Array<uint64_t> offsets_;
  Array<double> values_;  // Sets ascend, and the vectors of a cosine are unit vectors.
};

}  // namespace nexus::algorithms
