#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/value/entities.h"
#include "storage/adjacency/reader.h"
#include "storage/graph/graph_state.h"
#include "storage/store/records.h"

namespace nexus {

// Where a listing of neighbours has got to. A new one is at the start.
struct NeighborPosition {
  adjacency::Entry next;
};

// Every read of the graph. Snapshot and WriteTransaction are both views.
//
// Any id may be passed: one that names nothing has no labels, properties or neighbours. Any read
// may throw kDataDamaged or kIoError. The `Read...` listings hold nothing between calls, so they
// can be paused for any time and go on in another thread.
class GraphView {
 public:
  // For a write transaction, the commit that it started from.
  Epoch epoch() const { return state_->epoch; }

  uint64_t node_count() const { return state_->node_count; }
  uint64_t relationship_count() const { return state_->relationship_count; }
  uint64_t CountNodes(LabelId label) const;
  uint64_t CountRelationships(TypeId type) const { return state_->type_counts[Raw(type)]; }

  // Ids of names run from 0 without gaps. A name is valid while the view lives.
  uint32_t label_count() const { return state_->Names(NameKind::kLabel).size(); }
  uint32_t type_count() const { return state_->Names(NameKind::kType).size(); }
  uint32_t key_count() const { return state_->Names(NameKind::kKey).size(); }
  std::optional<LabelId> FindLabel(std::string_view name) const;
  std::optional<TypeId> FindType(std::string_view name) const;
  std::optional<KeyId> FindKey(std::string_view name) const;
  std::string_view Name(LabelId label) const;
  std::string_view Name(TypeId type) const;
  std::string_view Name(KeyId key) const;

  // Small named texts that the layers above keep with the graph, such as the key spaces of imports.
  const Definitions& definitions() const { return *state_->definitions; }

  // Never null. It is another object only after the schema has changed.
  const std::shared_ptr<const Schema>& schema() const { return state_->schema; }

  bool Exists(NodeId node) const { return !Record(node).deleted(); }
  // Empty if there is no such node.
  std::optional<uint32_t> Version(NodeId node) const;
  std::vector<LabelId> Labels(NodeId node) const;  // Ascending.
  bool HasLabel(NodeId node, LabelId label) const;
  std::optional<Relationship> FindRelationship(RelId id) const;

  std::optional<Value> FindProperty(NodeId node, KeyId key) const;
  std::optional<Value> FindProperty(RelId relationship, KeyId key) const;
  std::vector<Property> Properties(NodeId node) const;  // In no promised order.
  std::vector<Property> Properties(RelId relationship) const;
  // Of the properties that are not null, in no promised order.
  std::vector<KeyId> Keys(NodeId node) const;
  std::vector<KeyId> Keys(RelId relationship) const;

  // Each fills `out` with the next ids from `from` on, ascending, and returns how many: fewer than
  // `out` holds only at the end.
  size_t ReadNodes(NodeId from, std::span<NodeId> out) const;
  size_t ReadNodes(LabelId label, NodeId from, std::span<NodeId> out) const;
  size_t ReadRelationships(RelId from, std::span<Relationship> out) const;

  uint64_t Degree(NodeId node, Direction direction, TypeFilter types) const;
  void ReadDegrees(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                   std::span<uint64_t> out) const {
    adjacency::ReadDegrees(state_->pages, nodes, {direction, types}, out);
  }

  // Fills `out` with the next neighbours and returns how many: fewer than `out` holds only at the
  // end.
  size_t ReadNeighbors(NodeId node, Direction direction, TypeFilter types,
                       NeighborPosition& position, std::span<Neighbor> out) const {
    return adjacency::ReadNeighbors(state_->pages, node, {direction, types}, position.next, out);
  }

  // Likewise for many nodes in turn, into columns.
  size_t ReadHops(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                  adjacency::HopPosition& position, const adjacency::Hops& out) const {
    return adjacency::ReadHops(state_->pages, nodes, {direction, types}, position, out);
  }

  // It costs the logarithm of the degree. `visit` has the limits given below.
  void ForEachRelationship(NodeId from, NodeId to, Direction direction, TypeFilter types,
                           absl::FunctionRef<void(RelId)> visit) const {
    adjacency::ForEachRelationshipTo(state_->pages, adjacency::FindList(state_->pages, from),
                                     {direction, types}, to, visit);
  }

  // The fast way to all neighbours. `visit(const Neighbor&)` may read and may throw, but must not
  // write, wait, or nest such calls more than 16 deep.
  template <typename Visitor>
  void ForEachNeighbor(NodeId node, Direction direction, TypeFilter types, Visitor&& visit) const {
    adjacency::ForEachNeighbor(state_->pages, adjacency::FindList(state_->pages, node),
                               {direction, types}, visit);
  }

  // Likewise for many nodes in turn, and faster, as their cache misses overlap.
  template <typename Visitor>
  void ForEachNeighbor(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                       Visitor&& visit) const {
    const adjacency::Selection selection(direction, types);
    for (adjacency::Lists lists; !nodes.empty();) {
      const size_t count = adjacency::Prefetch(state_->pages, nodes, lists);
      for (size_t i = 0; i < count; ++i)
        adjacency::ForEachNeighbor(state_->pages, lists[i], selection, visit);
      nodes = nodes.subspan(count);
    }
  }

  // Makes reading the neighbours of the first few of these nodes, soon after, several times faster.
  void PrefetchNeighbors(std::span<const NodeId> nodes) const {
    adjacency::Lists lists;
    adjacency::Prefetch(state_->pages, nodes, lists);
  }

  // Likewise for the labels and properties of all these.
  void PrefetchProperties(std::span<const NodeId> nodes) const;
  void PrefetchProperties(std::span<const RelId> relationships) const;

  // Take it before the first view whose ids are to be used in a later one.
  IdHold HoldIds() const { return state_->id_holds->Take(); }

  // For code that works on records and pages.
  const GraphState& state() const { return *state_; }

 protected:
  explicit GraphView(const GraphState* state) : state_(state) {}
  ~GraphView() = default;

 private:
  NodeRecord Record(NodeId node) const { return ReadRecord<NodeRecord>(state_->pages, Raw(node)); }
  RelRecord Record(RelId id) const { return ReadRecord<RelRecord>(state_->pages, Raw(id)); }

  const GraphState* state_;
};

// An unchanging view of the graph as of one durable commit. Cheap to copy; usable from any thread.
class Snapshot : public GraphView {
 public:
  explicit Snapshot(SharedState state) : GraphView(state.get()), shared_(std::move(state)) {}

 private:
  SharedState shared_;
};

}  // namespace nexus
