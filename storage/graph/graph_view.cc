#include "storage/graph/graph_view.h"

#include <algorithm>

#include "storage/schema/lookup.h"
#include "storage/store/node_labels.h"

namespace nexus {
namespace {

using Read = Aspect::Kind;

template <typename Id>
std::optional<Id> AsId(std::optional<uint32_t> id) {
  return id ? std::optional(Id{*id}) : std::nullopt;
}

template <typename Record>
uint64_t PropertyHead(const Record& record) {
  return record.deleted() ? kNoPointer : record.prop_ptr;
}

template <typename Record, typename Id>
void PrefetchChains(const PageRoot& pages, std::span<const Id> ids) {
  // Short loops, so that the processor waits for many cache misses at once.
  std::array<uint64_t, 32> heads{};
  for (; !ids.empty(); ids = ids.subspan(std::min(ids.size(), heads.size()))) {
    const size_t count = std::min(ids.size(), heads.size());
    for (size_t i = 0; i < count; ++i) {
      heads[i] = PropertyHead(ReadRecord<Record>(pages, Raw(ids[i])));
    }
    for (const uint64_t head : std::span(heads).first(count)) PrefetchChain(pages, head);
  }
}

template <typename Record>
void ScanLive(const GraphState& state, uint64_t from, const auto& visit) {
  const DeadRuns& dead_runs = state.dead_runs[Raw(Record::kFile)];
  dead_runs.Scan<Record>(state.pages, from, visit);
}

template <typename Id>
bool MayRead(const Restriction* restriction, Id owner, KeyId key) {
  return restriction == nullptr || restriction->MayRead(EntityOf(owner), Raw(owner), key);
}

KeyId KeyOf(KeyId key) { return key; }
KeyId KeyOf(const Property& property) { return property.key; }

template <typename Id, typename Item>
std::vector<Item> KeepReadable(const Restriction* restriction, Id owner, std::vector<Item> items) {
  if (restriction == nullptr) return items;
  std::erase_if(items, [&](const Item& item) { return !MayRead(restriction, owner, KeyOf(item)); });
  return items;
}

Relationship ToRelationship(uint64_t slot, const RelRecord& record) {
  return {RelId{slot}, record.type_id, record.src_id, record.dst_id};
}

}  // namespace

uint64_t GraphView::CountVisible(EntityKind entity, std::optional<uint32_t> label_or_type,
                                 Precision precision) const {
  const std::shared_ptr<const VisibleCounts> counts =
      precision == Precision::kExact ? restriction_->Count(entity)
                                     : restriction_->Estimate(entity, state_->change_count);
  return label_or_type ? counts->Of(*label_or_type) : counts->total;
}

const IndexDefinition& GraphView::RequireIndex(IndexKind kind, std::string_view name) const {
  const IndexDefinition* index = FindNamed(state_->schema->indexes, name);
  return index != nullptr && index->kind == kind ? *index
                                                 : nexus::RequireIndex(*schema(), kind, name);
}

uint64_t GraphView::CountNodes(LabelId label, Precision precision) const {
  if (precision == Precision::kExact) NoteScan(EntityKind::kNode, Raw(label));
  if (is_restricted()) return CountVisible(EntityKind::kNode, Raw(label), precision);
  const auto& set = state_->labels[Raw(label)];
  return set ? set->size() : 0;
}

uint32_t GraphView::CountNames(NameKind kind) const {
  if (reads_ != nullptr) reads_->lists_names[Raw(kind)] = true;
  return state_->Names(kind).size();
}

std::optional<uint32_t> GraphView::FindName(NameKind kind, std::string_view name) const {
  const std::optional<uint32_t> id = state_->Names(kind).Find(name);
  if (!id && reads_ != nullptr) reads_->NoteMissingName(kind, name);
  return id;
}

std::optional<LabelId> GraphView::FindLabel(std::string_view name) const {
  return AsId<LabelId>(FindName(NameKind::kLabel, name));
}

std::optional<TypeId> GraphView::FindType(std::string_view name) const {
  return AsId<TypeId>(FindName(NameKind::kType, name));
}

std::optional<KeyId> GraphView::FindKey(std::string_view name) const {
  return AsId<KeyId>(FindName(NameKind::kKey, name));
}

std::string_view GraphView::Name(LabelId label) const {
  return state_->Names(NameKind::kLabel).Name(Raw(label));
}

std::string_view GraphView::Name(TypeId type) const {
  return state_->Names(NameKind::kType).Name(Raw(type));
}

std::string_view GraphView::Name(KeyId key) const {
  return state_->Names(NameKind::kKey).Name(Raw(key));
}

std::optional<uint32_t> GraphView::Version(NodeId node) const {
  const NodeRecord record = Record(node, {Read::kVersion});
  return record.deleted() ? std::nullopt : std::optional(record.version);
}

std::vector<LabelId> GraphView::Labels(NodeId node) const {
  const NodeRecord record = Record(node, {Read::kLabels});
  return record.deleted() ? std::vector<LabelId>() : ReadLabels(state_->pages, record);
}

bool GraphView::HasLabel(NodeId node, LabelId label) const {
  if (Raw(label) >= kInlineLabels) return std::ranges::binary_search(Labels(node), label);
  const NodeRecord record = Record(node, {Read::kLabels});
  return !record.deleted() && (record.label_bits >> Raw(label) & 1) != 0;
}

std::optional<Relationship> GraphView::FindRelationship(RelId id) const {
  const RelRecord record = Record(id, {Read::kExistence});
  return record.deleted() ? std::nullopt : std::optional(ToRelationship(Raw(id), record));
}

[[gnu::flatten]] std::optional<Value> GraphView::FindProperty(NodeId node, KeyId key) const {
  if (!MayRead(restriction_, node, key)) return std::nullopt;
  return FindInChain(state_->pages, PropertyHead(Record(node, Aspect::Of(key))), key);
}

std::optional<Value> GraphView::FindProperty(RelId relationship, KeyId key) const {
  if (!MayRead(restriction_, relationship, key)) return std::nullopt;
  return FindInChain(state_->pages, PropertyHead(Record(relationship, Aspect::Of(key))), key);
}

void GraphView::PrefetchProperties(std::span<const NodeId> nodes) const {
  PrefetchChains<NodeRecord>(state_->pages, nodes);
}

void GraphView::PrefetchProperties(std::span<const RelId> relationships) const {
  PrefetchChains<RelRecord>(state_->pages, relationships);
}

std::vector<Property> GraphView::Properties(NodeId node) const {
  return KeepReadable(restriction_, node,
                      ReadChain(state_->pages, PropertyHead(Record(node, {Read::kAllProperties}))));
}

std::vector<Property> GraphView::Properties(RelId relationship) const {
  return KeepReadable(
      restriction_, relationship,
      ReadChain(state_->pages, PropertyHead(Record(relationship, {Read::kAllProperties}))));
}

std::vector<KeyId> GraphView::Keys(NodeId node) const {
  return KeepReadable(restriction_, node,
                      ReadKeys(state_->pages, PropertyHead(Record(node, {Read::kAllProperties}))));
}

std::vector<KeyId> GraphView::Keys(RelId relationship) const {
  return KeepReadable(
      restriction_, relationship,
      ReadKeys(state_->pages, PropertyHead(Record(relationship, {Read::kAllProperties}))));
}

size_t GraphView::ReadNodes(NodeId from, std::span<NodeId> out) const {
  NoteScan(EntityKind::kNode, Aspect::kAnyName);
  size_t count = 0;
  if (out.empty()) return count;
  ScanLive<NodeRecord>(*state_, Raw(from), [&](uint64_t slot, const NodeRecord&) {
    if (!is_restricted() || restriction_->Shows(NodeId{slot})) out[count++] = NodeId{slot};
    return count < out.size();
  });
  return count;
}

size_t GraphView::ReadNodes(LabelId label, NodeId from, std::span<NodeId> out) const {
  NoteScan(EntityKind::kNode, Raw(label));
  const auto& set = state_->labels[Raw(label)];
  const uint64_t slots = SlotCount<NodeRecord>(state_->pages);
  if (!set || Raw(from) >= slots) return 0;
  if (is_restricted()) {
    return ReadKept(
        out,
        [&](std::span<NodeId> room) {
          const size_t count = set->Read(from, room);
          if (count > 0) from = NodeId{Raw(room[count - 1]) + 1};
          return count;
        },
        [&](NodeId node) { return restriction_->Shows(node); });
  }
  if (set->size() < slots) return set->Read(from, out);
  const size_t count = std::min(out.size(), slots - Raw(from));
  for (size_t i = 0; i < count; ++i) out[i] = NodeId{Raw(from) + i};
  return count;
}

size_t GraphView::ReadRelationships(RelId from, std::span<Relationship> out) const {
  NoteScan(EntityKind::kRelationship, Aspect::kAnyName);
  size_t count = 0;
  if (out.empty()) return count;
  ScanLive<RelRecord>(*state_, Raw(from), [&](uint64_t slot, const RelRecord& record) {
    if (!is_restricted() || restriction_->Shows(RelId{slot}))
      out[count++] = ToRelationship(slot, record);
    return count < out.size();
  });
  return count;
}

uint64_t GraphView::Degree(NodeId node, Direction direction, TypeFilter types) const {
  NoteNeighbors({&node, 1}, direction, types);
  uint64_t degree = 0;
  if (is_restricted()) {
    ForEachVisibleNeighbor({&node, 1}, {direction, types}, [&](const Neighbor&) { ++degree; });
    return degree;
  }
  adjacency::CountByGroup(state_->pages, node, {direction, types},
                          [&](adjacency::Group, uint64_t count) { degree += count; });
  return degree;
}

void GraphView::ReadDegrees(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                            std::span<uint64_t> out) const {
  NoteNeighbors(nodes, direction, types);
  if (!is_restricted())
    return adjacency::ReadDegrees(state_->pages, nodes, {direction, types}, out);
  for (size_t i = 0; i < nodes.size(); ++i) out[i] = Degree(nodes[i], direction, types);
}

size_t GraphView::ReadNeighbors(NodeId node, Direction direction, TypeFilter types,
                                NeighborPosition& position, std::span<Neighbor> out) const {
  NoteNeighbors({&node, 1}, direction, types);
  const auto read = [&](std::span<Neighbor> room) {
    return adjacency::ReadNeighbors(state_->pages, node, {direction, types}, position.next, room);
  };
  if (!is_restricted()) return read(out);
  if (!restriction_->Shows(node)) return 0;
  return ReadKept(out, read,
                  [&](const Neighbor& neighbor) { return restriction_->Shows(neighbor); });
}

size_t GraphView::ReadHops(std::span<const NodeId> nodes, Direction direction, TypeFilter types,
                           adjacency::HopPosition& position, const adjacency::Hops& out) const {
  if (!is_restricted()) {
    const size_t first = std::min<size_t>(position.source, nodes.size());
    const size_t count =
        adjacency::ReadHops(state_->pages, nodes, {direction, types}, position, out);
    const size_t end = std::min<size_t>(position.source + 1, nodes.size());
    NoteNeighbors(nodes.first(end).subspan(first), direction, types);
    return count;
  }
  std::array<Neighbor, 128> buffer;
  size_t count = 0;
  while (position.source < nodes.size() && count < out.sources.size()) {
    const std::span room =
        std::span(buffer).first(std::min(buffer.size(), out.sources.size() - count));
    NeighborPosition within{position.next};
    const size_t found = ReadNeighbors(nodes[position.source], direction, types, within, room);
    for (const Neighbor& neighbor : room.first(found)) {
      if (out.nodes != nullptr) out.nodes[count] = neighbor.node;
      if (out.relationships != nullptr) out.relationships[count] = neighbor.relationship;
      out.sources[count++] = position.source;
    }
    position.next = within.next;
    if (found < room.size()) position = {position.source + 1};
  }
  return count;
}

void GraphView::ForEachRelationship(NodeId from, NodeId to, Direction direction, TypeFilter types,
                                    absl::FunctionRef<void(RelId)> visit) const {
  if (reads_ != nullptr) reads_->NoteRelationshipsBetween(from, to, direction, types);
  const auto visit_if_shown = [&](RelId relationship) {
    if (restriction_->Shows(relationship)) visit(relationship);
  };
  adjacency::ForEachRelationshipTo(state_->pages, adjacency::FindList(state_->pages, from),
                                   {direction, types}, to,
                                   is_restricted() ? visit_if_shown : visit);
}

void GraphView::ForEachVisibleNeighbor(std::span<const NodeId> nodes,
                                       const adjacency::Selection& selection,
                                       absl::FunctionRef<void(const Neighbor&)> visit) const {
  for (const NodeId node : nodes) {
    if (!restriction_->Shows(node)) continue;
    adjacency::ForEachNeighbor(state_->pages, adjacency::FindList(state_->pages, node), selection,
                               [&](const Neighbor& neighbor) {
                                 if (restriction_->Shows(neighbor)) visit(neighbor);
                               });
  }
}

}  // namespace nexus
