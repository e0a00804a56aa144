// Traversal of variable-length and quantified patterns. A trail is a path that uses no relationship
// twice.
#pragma once

#include <absl/container/flat_hash_set.h>

#include "cypher/executor/execution.h"
#include "cypher/executor/node_numbers.h"

namespace nexus::cypher {

template <typename Id>
using ChargedIdSet =
    absl::flat_hash_set<Id, absl::Hash<Id>, std::equal_to<Id>, ChargedUnchecked<Id>>;

// Which steps a repeat may take. The outer variables of its predicates must be constant.
class RepeatRules {
 public:
  RepeatRules(const bound::Repeat& repeat, Execution& run)
      : repeat_(repeat), run_(run), type_ids_(repeat.hops.size()) {}

  size_t hop_count() const { return repeat_.hops.size(); }
  void AppendNeighbors(NodeId node, size_t hop, Buffer<Neighbor>& out);
  // Calls visit(number, neighbor, relationship) for the first hop from each of the nodes with those
  // numbers, while it returns true. It may add nodes.
  bool ForEachStep(const NodeNumbers& found, size_t first, size_t end, bool backwards,
                   const auto& visit) {
    std::array<NodeId, adjacency::kPrefetchNodes> copy;
    std::array<uint32_t, kStepsAtOnce> places;
    std::array<NodeId, kStepsAtOnce> neighbors;
    std::array<RelId, kStepsAtOnce> relationships;
    for (; first < end; first += copy.size()) {
      const auto nodes = std::span(copy).first(std::min(copy.size(), end - first));
      std::ranges::copy(found.nodes().subspan(first, nodes.size()), nodes.begin());
      for (adjacency::HopPosition position; position.source < nodes.size();) {
        const size_t count =
            run_.view().ReadHops(nodes, DirectionOf(backwards), TypesOf(0), position,
                                 {places, neighbors.data(), relationships.data()});
        run_.context.Tick(nodes.size() + count);
        for (size_t i = 0; i < count; ++i) {
          if (!visit(first + places[i], neighbors[i], relationships[i])) return false;
        }
      }
    }
    return true;
  }
  // Takes a few nodes off the front of `nodes`, prefetches their neighbors for the first hop, and
  // returns how many those are.
  uint64_t CountNeighbors(std::span<const NodeId>& nodes, bool backwards);
  // Whether a round passes the predicates. It has a relationship for each hop, and one more node.
  bool Allows(const NodeId* nodes, const RelId* relationships);
  bool Allows(NodeId from, RelId relationship, NodeId to) {
    return repeat_.predicates.empty() || Allows(std::array{from, to}.data(), &relationship);
  }

 private:
  static constexpr size_t kStepsAtOnce = 512;

  Direction DirectionOf(bool backwards) const;
  TypeFilter TypesOf(size_t hop) { return run_.FilterOf(repeat_.hops[hop].types, type_ids_[hop]); }

  const bound::Repeat& repeat_;
  Execution& run_;
  std::vector<std::vector<TypeId>> type_ids_;
};

// Finds, depth first, each path of whole rounds that uses no relationship twice.
class TrailSearch {
 public:
  TrailSearch(RepeatRules& rules, Context& context) : rules_(rules), context_(context) {}

  void Start(NodeId from, syntax::Repetition rounds);
  // Returns false at the end.
  bool Next();
  const Path& trail() const { return trail_; }

 private:
  // A trail's first relationships are searched in place, and only the rest are hashed.
  static constexpr size_t kUnhashed = 24;

  bool Uses(RelId relationship) const;
  void Advance(const Neighbor& neighbor);
  void Retreat();
  void OfferNeighbors();

  RepeatRules& rules_;
  Context& context_;
  uint64_t min_length_ = 0;
  uint64_t max_length_ = 0;
  bool is_at_start_ = false;
  Path trail_;
  ChargedIdSet<RelId> hashed_;
  // The steps yet to try from each node of the trail, and where those of each node begin.
  Buffer<Neighbor> untried_;
  Buffer<size_t> first_untried_;
};

Datum ListOf(std::span<const RelId> relationships, bool reversed);

}  // namespace nexus::cypher
