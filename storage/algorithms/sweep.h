#pragma once

#include "storage/algorithms/random.h"

namespace nexus::algorithms {

// Passes over the vertices in a random order, for algorithms in which each vertex chooses by what
// its neighbours have chosen. A pass skips the vertices whose neighbours have not changed.
//
// The threads make the choices of a batch together, and one then applies them in order. It makes a
// choice again if a neighbour has changed meanwhile. Batches depend only on the graph's size, so
// the outcome is the same with any number of threads.
template <typename Choice>
class Sweep {
 public:
  static constexpr size_t kMorselSize = 256;

  // A change of vertex `v` concerns its targets in `dependents`.
  Sweep(const Edges& dependents, RandomStream random, Meter& meter)
      : dependents_(dependents),
        meter_(meter),
        order_(AllVertices(dependents.size(), meter)),
        is_due_(meter.NewArray<uint8_t>(dependents.size(), 1)),
        batch_(meter.NewArray<Vertex>(std::clamp<size_t>(dependents.size() / 128, 1, 16'384))),
        choices_(meter.NewArray<Choice>(batch_.size())) {
    // Runs of vertices stay together, since their edges do in memory.
    constexpr size_t kRunSize = 1024;
    Array<Vertex> runs = AllVertices((order_.size() + kRunSize - 1) / kRunSize, meter);
    random.Shuffle(runs);
    size_t end = 0;
    for (const size_t run : runs) {
      const size_t first = end;
      for (size_t vertex = run * kRunSize; vertex < std::min(order_.size(), (run + 1) * kRunSize);)
        order_[end++] = vertex++;
      random.Shuffle(std::span(order_).subspan(first, end - first));
    }
  }

  size_t batch_size() const { return batch_.size(); }

  // `choose(vertex, thread, meter)` must change nothing that is shared. `apply(vertex, choice)`
  // returns whether the vertex changed, and `concerns(vertex, dependent)` whether that could change
  // the dependent. Returns whether any vertex changed.
  bool Pass(const auto& choose, const auto& apply, const auto& concerns) {
    bool has_changed = false;
    for (size_t next = 0; next < order_.size();) {
      size_t count = 0;
      for (; next < order_.size() && count < batch_.size(); ++next) {
        batch_[count] = order_[next];
        count += std::exchange(is_due_[order_[next]], 0);
      }
      meter_.ForEachMorsel(count, kMorselSize, [&](const Meter::Morsel& morsel) {
        for (size_t i = morsel.first; i < morsel.end; ++i) {
          if (i + 2 < morsel.end) __builtin_prefetch(dependents_.TargetsOf(batch_[i + 2]).data());
          choices_[i] = choose(batch_[i], morsel.thread, morsel.meter);
        }
      });
      for (size_t i = 0; i < count; ++i) {
        const Vertex vertex = batch_[i];
        if (std::exchange(is_due_[vertex], 0) != 0) choices_[i] = choose(vertex, 0, meter_);
        if (!apply(vertex, choices_[i])) continue;
        has_changed = true;
        dependents_.ForEachEdge(vertex, meter_, [&](Vertex dependent, double) {
          is_due_[dependent] |= static_cast<uint8_t>(concerns(vertex, dependent));
        });
      }
    }
    return has_changed;
  }

 private:
  const Edges dependents_;
  Meter& meter_;
  Array<Vertex> order_;
  Array<uint8_t> is_due_;
  Array<Vertex> batch_;
  Array<Choice> choices_;
};

}  // namespace nexus::algorithms
