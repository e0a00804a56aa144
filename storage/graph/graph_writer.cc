#include "storage/graph/graph_writer.h"

#include <algorithm>

#include "storage/store/node_labels.h"

namespace nexus {

GraphWriter::GraphWriter(const GraphState& base, GraphState& draft, StringWriter& strings,
                         IdReservation* ids)
    : GraphView(&draft),
      draft_(draft),
      pages_(base.pages, draft.pages),
      properties_(pages_, strings, draft.space.dead_bytes),
      adjacency_(pages_, draft.adjacency_space),
      indexes_(draft, pages_),
      constraints_(draft),
      ids_(ids) {
  BeginCommit(Next(base.epoch));
}

void GraphWriter::BeginCommit(Epoch epoch) {
  commit_epoch_ = epoch;
  first_new_node_ = SlotCount<NodeRecord>(draft_.pages);
  updated_nodes_.clear();
}

uint32_t GraphWriter::AddName(NameKind kind, std::string_view name) {
  if (draft_.Names(kind).size() == adjacency::kMaxTypes) {
    throw Error(ErrorCode::kLimitExceeded, "A database holds at most {} names of one kind.",
                adjacency::kMaxTypes);
  }
  return draft_.names[Raw(kind)].Add(name);
}

void GraphWriter::SetDefinition(std::string_view name, std::optional<std::string_view> text) {
  Definitions& definitions = Unshare(draft_.definitions);
  if (text) {
    definitions.insert_or_assign(std::string(name), std::string(*text));
  } else {
    definitions.erase(std::string(name));
  }
}

template <typename Record, typename Id>
Id GraphWriter::TakeSlot(std::optional<Id> wanted) {
  const Id id = wanted ? *wanted : Id{ids_->Take<Record>(draft_, reuses_slots_)};
  if (std::is_same_v<Id, NodeId> && Raw(id) >= kMaxNodes) {
    throw Error(ErrorCode::kLimitExceeded, "A database holds at most {} nodes.", kMaxNodes);
  }
  if (Raw(id) >= SlotCount<Record>(draft_.pages)) {
    AddUnlistedSlots<Record>(pages_, Raw(id));
    return id;
  }
  const auto record = ReadRecord<Record>(draft_.pages, Raw(id));
  if (!record.free()) throw SlotNotFree(Record::kFile, Raw(id));
  // Slots that it passes over may be another draft's. If not, they wait for the next compaction.
  uint64_t& first_free = draft_.space.first_free[Raw(Record::kFile)];
  if (record.prop_ptr != kUnlisted && Raw(id) * sizeof(Record) >= first_free)
    first_free = record.prop_ptr;
  draft_.dead_runs[Raw(Record::kFile)].Revive(Raw(id));
  return id;
}

NodeId GraphWriter::CreateNode(std::span<const LabelId> labels,
                               std::span<const Property> properties, std::optional<NodeId> id) {
  absl::InlinedVector<LabelId, 8> distinct(labels.begin(), labels.end());
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  if (!distinct.empty()) RequireName(NameKind::kLabel, Raw(distinct.back()));
  RequireDistinctKeys(properties);
  const NodeId node = TakeSlot<NodeRecord>(id);
  if (Raw(node) < first_new_node_) updated_nodes_.insert(node);
  NodeRecord record{.prop_ptr = properties_.Create(properties), .version = 1};
  WriteLabels(properties_, record, distinct);
  Update(node, record);
  for (const LabelId label : distinct) NodesWith(label).Add(node);
  adjacency_.Cover(node);
  After({EntityKind::kNode, Raw(node)});
  ++draft_.node_count;
  return node;
}

void GraphWriter::DeleteNode(NodeId node) {
  NodeRecord record = Require(node);
  if (const uint64_t degree = Degree(node, Direction::kBoth, TypeFilter::Any()); degree > 0) {
    throw Error(ErrorCode::kNodeHasRelationships,
                "Node {} still has {} relationship{}. Delete it with detach, or delete {} first.",
                node, degree, degree == 1 ? "" : "s", degree == 1 ? "that" : "those");
  }
  indexes_.Before({EntityKind::kNode, Raw(node)});
  for (const LabelId label : ReadLabels(draft_.pages, record)) NodesWith(label).Remove(node);
  properties_.CountAsDead(record.prop_ptr);
  draft_.space.dead_bytes += sizeof(record);
  record.flags |= kDeletedFlag;
  Update(node, record);
  --draft_.node_count;
}

bool GraphWriter::SetLabel(NodeId node, LabelId label, bool present) {
  NodeRecord record = Require(node);
  std::vector<LabelId> labels = ReadLabels(draft_.pages, record);
  if (std::ranges::binary_search(labels, label) == present) return false;
  const EntityChange change{EntityKind::kNode, Raw(node), {}, label};
  indexes_.Before(change);
  if (present) {
    RequireName(NameKind::kLabel, Raw(label));
    labels.push_back(label);
    NodesWith(label).Add(node);
  } else {
    std::erase(labels, label);
    NodesWith(label).Remove(node);
  }
  WriteLabels(properties_, record, labels);
  Update(node, record);
  After(change);
  return true;
}

RelId GraphWriter::CreateRelationship(TypeId type, NodeId start, NodeId end,
                                      std::span<const Property> properties,
                                      std::optional<RelId> wanted) {
  NodeRecord start_record = Require(start);
  NodeRecord end_record = Require(end);
  const RelId id = AppendRelationship(type, start, start_record.first_rel_ptr, end,
                                      end_record.first_rel_ptr, properties, wanted);
  WriteRecord(pages_, Raw(start), start_record);
  WriteRecord(pages_, Raw(end), end_record);
  adjacency::ForEachEnd({id, type, start, end}, [&](NodeId node, const adjacency::Entry& entry) {
    adjacency_.Insert(node, {&entry, 1});
  });
  return id;
}

RelId GraphWriter::AppendRelationship(TypeId type, NodeId start, uint64_t& start_head, NodeId end,
                                      uint64_t& end_head, std::span<const Property> properties,
                                      std::optional<RelId> wanted) {
  RequireName(NameKind::kType, Raw(type));
  RequireDistinctKeys(properties);
  const RelId id = TakeSlot<RelRecord>(wanted);
  Update(id, {.src_id = start,
              .dst_id = end,
              .type_id = type,
              .next_src_ptr = start_head,
              .next_dst_ptr = end_head,
              .prop_ptr = properties_.Create(properties)});
  start_head = end_head = PointerTo(id);
  StampLists(start, end);
  After({EntityKind::kRelationship, Raw(id)});
  ++draft_.type_counts.Mutable(Raw(type));
  ++draft_.relationship_count;
  return id;
}

void GraphWriter::DeleteRelationship(RelId relationship) {
  RelRecord record = Require(relationship);
  indexes_.Before({EntityKind::kRelationship, Raw(relationship)});
  adjacency::ForEachEnd(
      {relationship, record.type_id, record.src_id, record.dst_id},
      [&](NodeId node, const adjacency::Entry& entry) { adjacency_.Remove(node, entry); });
  properties_.CountAsDead(record.prop_ptr);
  draft_.space.dead_bytes += sizeof(record);
  record.flags |= kDeletedFlag;
  Update(relationship, record);
  StampLists(record.src_id, record.dst_id);
  --draft_.type_counts.Mutable(Raw(record.type_id));
  --draft_.relationship_count;
}

void GraphWriter::SetProperty(NodeId node, KeyId key, const Value* value) {
  NodeRecord record = Require(node);
  const EntityChange change{EntityKind::kNode, Raw(node), key};
  indexes_.Before(change);
  record.prop_ptr = SetInChain(record.prop_ptr, key, value);
  Update(node, record);
  After(change);
}

void GraphWriter::SetProperty(RelId relationship, KeyId key, const Value* value) {
  RelRecord record = Require(relationship);
  const EntityChange change{EntityKind::kRelationship, Raw(relationship), key};
  indexes_.Before(change);
  record.prop_ptr = SetInChain(record.prop_ptr, key, value);
  Update(relationship, record);
  After(change);
}

std::vector<LabelId> GraphWriter::LookUpLabels(NodeId node) {
  return ReadLabels(properties_, Require(node));
}

NodeRecord GraphWriter::Require(NodeId node) const {
  const auto record = ReadRecord<NodeRecord>(draft_.pages, Raw(node));
  if (record.deleted()) throw Missing(node);
  return record;
}

RelRecord GraphWriter::Require(RelId relationship) const {
  const auto record = ReadRecord<RelRecord>(draft_.pages, Raw(relationship));
  if (record.deleted()) throw Missing(relationship);
  return record;
}

void GraphWriter::RequireName(NameKind kind, uint32_t id) const {
  if (id >= draft_.Names(kind).size()) {
    throw Error(ErrorCode::kInvalidArgument, "No label, type or key has the id {}.", id);
  }
}

void GraphWriter::RequireDistinctKeys(std::span<const Property> properties) const {
  if (properties.empty()) return;
  if (properties.size() == 1) return RequireName(NameKind::kKey, Raw(properties.front().key));
  absl::InlinedVector<KeyId, 32> keys;
  for (const Property& property : properties) keys.push_back(property.key);
  std::ranges::sort(keys);
  RequireName(NameKind::kKey, Raw(keys.back()));
  if (const auto repeated = std::ranges::adjacent_find(keys); repeated != keys.end()) {
    throw Error(ErrorCode::kInvalidArgument, "The property {} is given twice.",
                Quoted(Name(*repeated)));
  }
}

uint64_t GraphWriter::SetInChain(uint64_t head, KeyId key, const Value* value) {
  RequireName(NameKind::kKey, Raw(key));
  return value != nullptr ? properties_.Set(head, key, *value) : properties_.Remove(head, key);
}

void GraphWriter::StampLists(NodeId start, NodeId end) {
  draft_.column_stamps.NoteChange(column::Stamped::kAdjacency, Raw(start), stamp_);
  draft_.column_stamps.NoteChange(column::Stamped::kAdjacency, Raw(end), stamp_);
}

void GraphWriter::Update(NodeId node, NodeRecord record) {
  if (Raw(node) < first_new_node_ && updated_nodes_.insert(node).second) ++record.version;
  record.flags = WithEpoch(record.flags, commit_epoch_);
  WriteRecord(pages_, Raw(node), record);
  draft_.column_stamps.NoteChange(column::Stamped::kNodes, Raw(node), stamp_);
  ++draft_.change_count;
}

void GraphWriter::Update(RelId relationship, RelRecord record) {
  record.flags = WithEpoch(record.flags, commit_epoch_);
  WriteRecord(pages_, Raw(relationship), record);
  draft_.column_stamps.NoteChange(column::Stamped::kRelationships, Raw(relationship), stamp_);
  ++draft_.change_count;
}

}  // namespace nexus
