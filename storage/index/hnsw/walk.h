// The best-first search of one layer, which queries and insertions share.
#pragma once

#include <absl/functional/function_ref.h>

#include <vector>

#include "storage/index/hnsw/graph.h"

namespace nexus::hnsw {

struct Found {
  float distance = 0;
  Slot slot = kNoSlot;

  bool operator<(const Found& other) const { return distance < other.distance; }
};

// Keeps its memory from one walk to the next. For one thread.
class Walk {
 public:
  // Whether an entry may be among those found. The walk passes through the others too.
  using Accepts = absl::FunctionRef<bool(Slot)>;

  // The nearest entry that greedy steps reach in the layers above `layer`, or the top.
  Found Descend(const Graph& graph, const Probe& probe, Slot top, uint32_t layer);

  struct Breadth {
    size_t ef = 0;
    // Of entries at one distance it keeps no more than this, or half of `ef`: a crowd of copies of
    // one vector would otherwise push out every way forward.
    size_t ties = 1;
    // It gives up once so many entries that it does not accept are nearer than those that it does.
    size_t max_rejected = kMaxSlots;
  };

  // Looks for the `ef` nearest entries that it accepts. Returns false if it gives up.
  bool Run(const Graph& graph, const Probe& probe, Found start, uint32_t layer, Breadth breadth,
           Accepts accepts);

  // What the last run accepted, the nearest first.
  std::vector<Found>& found() { return found_; }
  // How many entries it compared.
  size_t work() const { return visited_count_; }

 private:
  // Slots leave their top bits free for these.
  static constexpr Slot kExpanded = Slot{1} << 31;
  static constexpr Slot kRejected = Slot{1} << 30;

  void Begin(const Graph& graph);
  // Marks the slots as visited, and returns those that were not.
  std::span<const Slot> Visit(Links links);
  // In the pool, after any others at that distance.
  size_t PlaceFor(float distance) const;
  // The accepted candidates at that distance, which end at `place`.
  size_t CountTies(float distance, size_t place) const;

  std::vector<uint64_t> visited_bits_;
  std::vector<Slot> visited_;
  size_t visited_count_ = 0;
  std::vector<float> distances_;
  std::vector<Found> found_;  // During a run, the pool of candidates in order, with their flags.
};

}  // namespace nexus::hnsw
