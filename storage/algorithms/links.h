#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// Sums of weights by vertex or by community, of which few are in use at a time. Only the
// constructor allocates.
class Links {
 public:
  Links(Vertex size, const Meter& meter)
      : weights_(meter.NewArray<double>(size)), linked_(meter.NewArray<Vertex>(size_t{size} + 1)) {}

  double To(Vertex community) const { return weights_[community]; }

  // Without a branch, which the processor would often guess wrong.
  void Add(Vertex community, double weight) {
    linked_[count_] = community;
    count_ += static_cast<Vertex>(weights_[community] == 0) & static_cast<Vertex>(weight > 0);
    weights_[community] += weight;
  }

  // Calls visit(community, weight) for each, and forgets them.
  template <typename Visitor>
  void Drain(Visitor visit) {
    for (const Vertex community : std::span(linked_).first(std::exchange(count_, 0)))
      visit(community, std::exchange(weights_[community], 0));
  }

 private:
  Array<double> weights_;
  Array<Vertex> linked_;
  size_t count_ = 0;
};

}  // namespace nexus::algorithms
