// Traversal of variable-length and quantified patterns. A trail is a path that uses no relationship
// twice.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <deque>

#include "cypher/executor/hop_reader.h"
#include "cypher/executor/node_numbers.h"

namespace nexus::cypher {

template <typename Id>
using ChargedIdSet =
    absl::flat_hash_set<Id, absl::Hash<Id>, std::equal_to<Id>, ChargedUnchecked<Id>>;

// Whether a round passes the predicates. It has a relationship for each hop, and one more node.
bool AllowsRound(const logical::Repeat& repeat, const NodeId* nodes, const RelId* relationships,
                 Execution& run);

// Which steps a repeat may take. The outer variables of its predicates must be constant.
class RepeatRules {
 public:
  RepeatRules(const logical::Repeat& repeat, Execution& run);

  size_t hop_count() const { return repeat_.hops.size(); }
  // How many neighbours it has read.
  uint64_t work() const { return work_; }
  // Prefetches the first steps from a batch of starts.
  void Prefetch(const Column& starts) {
    if (starts.HoldsWords(Kind::kNode))
      forward_[0].Prepare(starts.nodes(), HopReader::Reads::kRelationships);
  }
  // These two give no types. The second follows the first hop backwards.
  void AppendNeighbors(NodeId node, size_t hop, Buffer<Neighbor>& out) {
    Append(forward_[hop], node, out);
  }
  void AppendPredecessors(NodeId node, Buffer<Neighbor>& out) { Append(backward_, node, out); }
  // Calls visit(number, neighbor, relationship) for the first hop from each of the nodes with those
  // numbers, while it returns true. It may add nodes.
  bool ForEachStep(const NodeNumbers& found, size_t first, size_t end, bool backwards,
                   const auto& visit) {
    std::array<NodeId, adjacency::kPrefetchNodes> copy;
    std::array<uint32_t, kStepsAtOnce> places;
    std::array<NodeId, kStepsAtOnce> neighbors;
    std::array<RelId, kStepsAtOnce> relationships;
    HopReader& reader = backwards ? backward_ : forward_[0];
    for (; first < end; first += copy.size()) {
      const auto nodes = std::span(copy).first(std::min(copy.size(), end - first));
      std::ranges::copy(found.nodes().subspan(first, nodes.size()), nodes.begin());
      reader.Prepare(nodes, HopReader::Reads::kRelationships);
      for (HopReader::Position position; position.source < nodes.size();) {
        const size_t count =
            reader.Read(nodes, position, {places, neighbors.data(), relationships.data()});
        work_ += count;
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
  bool Allows(const NodeId* nodes, const RelId* relationships) {
    return AllowsRound(repeat_, nodes, relationships, run_);
  }
  bool Allows(NodeId from, RelId relationship, NodeId to) {
    return repeat_.predicates.empty() || Allows(std::array{from, to}.data(), &relationship);
  }

 private:
  static constexpr size_t kStepsAtOnce = 512;

  void Append(HopReader& reader, NodeId node, Buffer<Neighbor>& out);

  const logical::Repeat& repeat_;
  Execution& run_;
  std::deque<HopReader> forward_;  // For each hop.
  HopReader backward_;
  uint64_t work_ = 0;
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
// What a variable of the round has been in each. There is one more node than relationships.
Datum GroupOf(const logical::Repeat& repeat, Slot element, const NodeId* nodes,
              std::span<const RelId> relationships, bool reversed);

}  // namespace nexus::cypher
