#include "storage/graph/graph_view.h"

#include <algorithm>

#include "storage/store/node_labels.h"

namespace nexus {
namespace {

template <typename Id>
std::optional<Id> FindName(const Dictionary& names, std::string_view name) {
  const std::optional<uint32_t> id = names.Find(name);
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

Relationship ToRelationship(uint64_t slot, const RelRecord& record) {
  return {RelId{slot}, record.type_id, record.src_id, record.dst_id};
}

}  // namespace

uint64_t GraphView::CountNodes(LabelId label) const {
  const auto& set = state_->labels[Raw(label)];
  return set ? set->size() : 0;
}

std::optional<LabelId> GraphView::FindLabel(std::string_view name) const {
  return FindName<LabelId>(state_->Names(NameKind::kLabel), name);
}

std::optional<TypeId> GraphView::FindType(std::string_view name) const {
  return FindName<TypeId>(state_->Names(NameKind::kType), name);
}

std::optional<KeyId> GraphView::FindKey(std::string_view name) const {
  return FindName<KeyId>(state_->Names(NameKind::kKey), name);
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
  const NodeRecord record = Record(node);
  return record.deleted() ? std::nullopt : std::optional(record.version);
}

std::vector<LabelId> GraphView::Labels(NodeId node) const {
  const NodeRecord record = Record(node);
  return record.deleted() ? std::vector<LabelId>() : ReadLabels(state_->pages, record);
}

bool GraphView::HasLabel(NodeId node, LabelId label) const {
  if (Raw(label) >= kInlineLabels) return std::ranges::binary_search(Labels(node), label);
  const NodeRecord record = Record(node);
  return !record.deleted() && (record.label_bits >> Raw(label) & 1) != 0;
}

std::optional<Relationship> GraphView::FindRelationship(RelId id) const {
  const RelRecord record = Record(id);
  return record.deleted() ? std::nullopt : std::optional(ToRelationship(Raw(id), record));
}

[[gnu::flatten]] std::optional<Value> GraphView::FindProperty(NodeId node, KeyId key) const {
  return FindInChain(state_->pages, PropertyHead(Record(node)), key);
}

std::optional<Value> GraphView::FindProperty(RelId relationship, KeyId key) const {
  return FindInChain(state_->pages, PropertyHead(Record(relationship)), key);
}

void GraphView::PrefetchProperties(std::span<const NodeId> nodes) const {
  PrefetchChains<NodeRecord>(state_->pages, nodes);
}

void GraphView::PrefetchProperties(std::span<const RelId> relationships) const {
  PrefetchChains<RelRecord>(state_->pages, relationships);
}

std::vector<Property> GraphView::Properties(NodeId node) const {
  return ReadChain(state_->pages, PropertyHead(Record(node)));
}

std::vector<Property> GraphView::Properties(RelId relationship) const {
  return ReadChain(state_->pages, PropertyHead(Record(relationship)));
}

std::vector<KeyId> GraphView::Keys(NodeId node) const {
  return ReadKeys(state_->pages, PropertyHead(Record(node)));
}

std::vector<KeyId> GraphView::Keys(RelId relationship) const {
  return ReadKeys(state_->pages, PropertyHead(Record(relationship)));
}

size_t GraphView::ReadNodes(NodeId from, std::span<NodeId> out) const {
  size_t count = 0;
  if (out.empty()) return count;
  ScanLive<NodeRecord>(*state_, Raw(from), [&](uint64_t slot, const NodeRecord&) {
    out[count++] = NodeId{slot};
    return count < out.size();
  });
  return count;
}

size_t GraphView::ReadNodes(LabelId label, NodeId from, std::span<NodeId> out) const {
  const auto& set = state_->labels[Raw(label)];
  const uint64_t slots = SlotCount<NodeRecord>(state_->pages);
  if (!set || Raw(from) >= slots) return 0;
  if (set->size() < slots) return set->Read(from, out);
  const size_t count = std::min(out.size(), slots - Raw(from));
  for (size_t i = 0; i < count; ++i) out[i] = NodeId{Raw(from) + i};
  return count;
}

size_t GraphView::ReadRelationships(RelId from, std::span<Relationship> out) const {
  size_t count = 0;
  if (out.empty()) return count;
  ScanLive<RelRecord>(*state_, Raw(from), [&](uint64_t slot, const RelRecord& record) {
    out[count++] = ToRelationship(slot, record);
    return count < out.size();
  });
  return count;
}

uint64_t GraphView::Degree(NodeId node, Direction direction, TypeFilter types) const {
  uint64_t degree = 0;
  adjacency::CountByGroup(state_->pages, node, {direction, types},
                          [&](adjacency::Group, uint64_t count) { degree += count; });
  return degree;
}

}  // namespace nexus
