#pragma once

#include <absl/container/flat_hash_set.h>

#include "storage/adjacency/writer.h"
#include "storage/graph/constraint_check.h"
#include "storage/graph/graph_view.h"
#include "storage/graph/id_allocator.h"
#include "storage/graph/schema_editor.h"
#include "storage/store/property_store.h"

namespace nexus {

inline Error Missing(NodeId node) {
  return {ErrorCode::kNotFound, "Node {} does not exist.", node};
}
inline Error Missing(RelId id) {
  return {ErrorCode::kNotFound, "Relationship {} does not exist.", id};
}

// Changes a draft, keeping its records, chains, indexes and counts in step. Transactions, bulk
// loads and WAL replay all write through it.
//
// It throws kNotFound, kInvalidArgument and kNodeHasRelationships before it changes anything. After
// any other error the draft can only be dropped. Limits on values, and constraints, are for the
// caller to check.
class GraphWriter : public GraphView {
 public:
  // `draft` follows `base`. Changes belong to the commit after the base's, until BeginCommit.
  // Without `ids`, every new entity's id must be given.
  GraphWriter(const GraphState& base, GraphState& draft, StringWriter& strings,
              IdReservation* ids = nullptr);

  // For replay, which puts many commits into one draft.
  void BeginCommit(Epoch epoch);
  Epoch commit_epoch() const { return commit_epoch_; }

  PageWriter& pages() { return pages_; }
  adjacency::Writer& adjacency() { return adjacency_; }
  IndexWriters& indexes() { return indexes_; }
  SchemaEditor schema_editor() { return {draft_, indexes_}; }

  // Throws kConstraintViolation, or kInvalidArgument for a value that does not fit its index.
  void Validate() {
    indexes_.Validate();
    constraints_.Validate();
  }
  // For replayed commits, which were validated when they were first made.
  void SkipValidation() {
    indexes_.SkipValidation();
    constraints_.SkipValidation();
  }
  uint64_t memory_bytes() const {
    return pages_.memory_bytes() + indexes_.memory_bytes() + constraints_.memory_bytes();
  }

  // The name must be new. Returns its id.
  uint32_t AddName(NameKind kind, std::string_view name);
  void SetDefinition(std::string_view name, std::optional<std::string_view> text);

  // New records take free slots, and indexes free pages, until this is called.
  void StopReusingSlots() {
    reuses_slots_ = false;
    indexes_.draft().trees.StopReusingPages();
  }

  // Replay gives the id, whose slot must be free or past the end.
  NodeId CreateNode(std::span<const LabelId> labels, std::span<const Property> properties,
                    std::optional<NodeId> id = {});
  void DeleteNode(NodeId node);
  // Returns whether anything changed.
  bool SetLabel(NodeId node, LabelId label, bool present);

  RelId CreateRelationship(TypeId type, NodeId start, NodeId end,
                           std::span<const Property> properties, std::optional<RelId> wanted = {});
  // For bulk loads. Puts a relationship in front of two chains, whose heads it moves, but leaves
  // the endpoints' records and the adjacency index to the caller.
  RelId AppendRelationship(TypeId type, NodeId start, uint64_t& start_head, NodeId end,
                           uint64_t& end_head, std::span<const Property> properties,
                           std::optional<RelId> wanted = {});
  void DeleteRelationship(RelId relationship);

  // No value removes the property.
  void SetProperty(NodeId node, KeyId key, const Value* value);
  void SetProperty(RelId relationship, KeyId key, const Value* value);

  // FindProperty and Labels, for a caller that is setting properties: they do not walk a long chain
  // for each. They throw kNotFound.
  template <typename Id>
  std::optional<Value> LookUpProperty(Id owner, KeyId key) {
    return properties_.Find(Require(owner).prop_ptr, key);
  }
  std::vector<LabelId> LookUpLabels(NodeId node);

  // Each throws kNotFound unless the record is live.
  NodeRecord Require(NodeId node) const;
  RelRecord Require(RelId relationship) const;

 private:
  template <typename Record, typename Id>
  Id TakeSlot(std::optional<Id> wanted);
  void RequireName(NameKind kind, uint32_t id) const;
  void RequireDistinctKeys(std::span<const Property> properties) const;
  uint64_t SetInChain(uint64_t head, KeyId key, const Value* value);
  void StampLists(NodeId start, NodeId end);
  // Stores a changed record, with this commit's epoch and the node's next version.
  void Update(NodeId node, NodeRecord record);
  void Update(RelId relationship, RelRecord record);
  void After(const EntityChange& change) {
    indexes_.After(change);
    constraints_.After(change);
  }
  LabelSet& NodesWith(LabelId label) { return Unshare(draft_.labels.Mutable(Raw(label))); }

  GraphState& draft_;
  PageWriter pages_;
  PropertyWriter properties_;
  adjacency::Writer adjacency_;
  IndexWriters indexes_;
  ConstraintCheck constraints_;
  const column::Stamp stamp_ = column::NewStamp();
  Epoch commit_epoch_{};
  IdReservation* const ids_;
  bool reuses_slots_ = true;
  // A node's version rises once in a commit, and not in the one that makes it.
  uint64_t first_new_node_ = 0;
  absl::flat_hash_set<NodeId> updated_nodes_;
};

}  // namespace nexus
