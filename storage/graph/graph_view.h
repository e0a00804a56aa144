#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/value/entities.h"
#include "storage/access/restriction.h"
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
//
// Access rules are applied here, and in the indexes that are read through indexes(). A restricted
// view reads as if what it hides had been deleted. Any one call may then pass over all of that.
//
// A concurrent transaction's reads are recorded here too, and in those indexes.
class GraphView {
 public:
  // For a write transaction, the commit that it started from.
  Epoch epoch() const { return state_->epoch; }

  // Null unless it hides something. Code that reads state() must ask it first.
  const Restriction* restriction() const { return restriction_; }
  bool is_restricted() const { return restriction_ != nullptr; }
  // Null unless it records its reads. Code whose result comes from state() must add to it.
  ReadSet* reads() const { return reads_; }
  // Equal for views with the same rules, and 0 for none. Only those may share plans and statistics.
  uint64_t rules_id() const { return is_restricted() ? restriction_->rules_id() : 0; }

  uint64_t node_count() const { return CountAll(EntityKind::kNode, Precision::kExact); }
  uint64_t relationship_count() const {
    return CountAll(EntityKind::kRelationship, Precision::kExact);
  }
  // A restricted view has to count, which is slow unless it may estimate. An estimate is not
  // recorded as a read, so no result may depend on one.
  enum class Precision : uint8_t { kExact, kEstimate };
  uint64_t CountAll(EntityKind entity, Precision precision) const {
    if (precision == Precision::kExact) NoteScan(entity, Aspect::kAnyName);
    if (is_restricted()) return CountVisible(entity, std::nullopt, precision);
    return entity == EntityKind::kNode ? state_->node_count : state_->relationship_count;
  }
  uint64_t CountNodes(LabelId label, Precision precision = Precision::kExact) const;
  uint64_t CountRelationships(TypeId type, Precision precision = Precision::kExact) const {
    if (precision == Precision::kExact) NoteScan(EntityKind::kRelationship, Raw(type));
    return is_restricted() ? CountVisible(EntityKind::kRelationship, Raw(type), precision)
                           : state_->type_counts[Raw(type)];
  }

  // Ids of names run from 0 without gaps. A name is valid while the view lives. Even a restricted
  // view has all the names, so list only those that something visible has.
  uint32_t label_count() const { return CountNames(NameKind::kLabel); }
  uint32_t type_count() const { return CountNames(NameKind::kType); }
  uint32_t key_count() const { return CountNames(NameKind::kKey); }
  std::optional<uint32_t> FindName(NameKind kind, std::string_view name) const;
  std::optional<LabelId> FindLabel(std::string_view name) const;
  std::optional<TypeId> FindType(std::string_view name) const;
  std::optional<KeyId> FindKey(std::string_view name) const;
  std::string_view Name(LabelId label) const;
  std::string_view Name(TypeId type) const;
  std::string_view Name(KeyId key) const;

  // Small named texts that the layers above keep with the graph, such as the key spaces of imports.
  const Definitions& definitions() const {
    if (reads_ != nullptr) reads_->has_definitions = true;
    return *state_->definitions;
  }

  // Never null. It is another object only after the schema has changed.
  const std::shared_ptr<const Schema>& schema() const {
    return is_restricted() ? restriction_->rules().schema() : state_->schema;
  }
  IndexView indexes() const { return {*state_, restriction_, reads_}; }
  // The index that a search names. A restricted view finds nothing in one that it does not show.
  // Throws kNotFound or kInvalidArgument.
  const IndexDefinition& RequireIndex(IndexKind kind, std::string_view name) const;

  bool Exists(NodeId node) const { return !Record(node, {Aspect::Kind::kExistence}).deleted(); }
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
                   std::span<uint64_t> out) const;
  // Fills `out` with the next neighbours and returns how many: fewer than `out` holds only at the
  // end.
  size_t ReadNeighbors(NodeId node, Direction direction, TypeFilter types,
                       NeighborPosition& position, std::span<Neighbor> out) const;
  // Likewise for many nodes in turn, into columns.
  size_t ReadHops(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                  adjacency::HopPosition& position, const adjacency::Hops& out) const;
  // It costs the logarithm of the degree. `visit` has the limits given below.
  void ForEachRelationship(NodeId from, NodeId to, Direction direction, TypeFilter types,
                           absl::FunctionRef<void(RelId)> visit) const;
  // The fast way to all neighbours. `visit(const Neighbor&)` may read and may throw, but must not
  // write, wait, or nest such calls more than 16 deep.
  template <typename Visitor>
  void ForEachNeighbor(NodeId node, Direction direction, TypeFilter types, Visitor&& visit) const {
    NoteNeighbors({&node, 1}, direction, types);
    if (is_restricted()) [[unlikely]]
      return ForEachVisibleNeighbor({&node, 1}, {direction, types},
                                    [&](const Neighbor& next) { visit(next); });
    adjacency::ForEachNeighbor(state_->pages, adjacency::FindList(state_->pages, node),
                               {direction, types}, visit);
  }
  // Likewise for many nodes in turn, and faster, as their cache misses overlap.
  template <typename Visitor>
  void ForEachNeighbor(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                       Visitor&& visit) const {
    NoteNeighbors(nodes, direction, types);
    const adjacency::Selection selection(direction, types);
    if (is_restricted()) [[unlikely]]
      return ForEachVisibleNeighbor(nodes, selection, [&](const Neighbor& next) { visit(next); });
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

  void set_restriction(const Restriction* restriction) { restriction_ = restriction; }
  void set_reads(ReadSet* reads) { reads_ = reads; }
  void set_state(const GraphState* state) { state_ = state; }

 private:
  // That of a hidden entity reads as deleted.
  template <typename Stored, typename Id>
  Stored VisibleRecord(Id id, Aspect read) const {
    if (reads_ != nullptr) [[unlikely]]
      reads_->Note(id, read);
    const bool is_hidden = is_restricted() && !restriction_->Shows(id);
    return ReadRecord<Stored>(state_->pages, is_hidden ? UINT64_MAX : Raw(id));
  }
  NodeRecord Record(NodeId node, Aspect read) const {
    return VisibleRecord<NodeRecord>(node, read);
  }
  RelRecord Record(RelId id, Aspect read) const { return VisibleRecord<RelRecord>(id, read); }
  void NoteScan(EntityKind entity, uint32_t label_or_type) const {
    if (reads_ != nullptr) [[unlikely]]
      reads_->NoteScan(entity, label_or_type);
  }
  void NoteNeighbors(std::span<const NodeId> nodes, Direction direction, TypeFilter types) const {
    if (reads_ == nullptr) [[likely]]
      return;
    for (const NodeId node : nodes) reads_->NoteNeighbors(node, direction, types);
  }
  uint32_t CountNames(NameKind kind) const;
  uint64_t CountVisible(EntityKind entity, std::optional<uint32_t> label_or_type,
                        Precision precision) const;
  void ForEachVisibleNeighbor(std::span<const NodeId> nodes, const adjacency::Selection& selection,
                              absl::FunctionRef<void(const Neighbor&)> visit) const;

  const GraphState* state_;
  const Restriction* restriction_ = nullptr;
  ReadSet* reads_ = nullptr;
};

// Another view's graph, for reads on which no result depends, such as a planner's.
class UnrecordedView : public GraphView {
 public:
  explicit UnrecordedView(const GraphView& view) : GraphView(view) { set_reads(nullptr); }
};

// An unchanging view of the graph as of one durable commit. Cheap to copy; usable from any thread.
class Snapshot : public GraphView {
 public:
  // With rules, it is restricted.
  explicit Snapshot(SharedState state, std::shared_ptr<AccessRules> rules = nullptr)
      : GraphView(state.get()), shared_(std::move(state)) {
    if (!rules) return;
    owned_restriction_ = std::make_shared<Restriction>(std::move(rules), *shared_);
    set_restriction(owned_restriction_.get());
  }

  const SharedState& shared_state() const { return shared_; }

 private:
  SharedState shared_;
  std::shared_ptr<const Restriction> owned_restriction_;
};

}  // namespace nexus
