#include "storage/index/entity_reader.h"

#include <algorithm>

#include "storage/index/range/key.h"
#include "storage/store/node_labels.h"

namespace nexus::range {
namespace {

constexpr uint64_t kIdsPerCheck = 1024;

}  // namespace

StoredEntity::StoredEntity(const PageRoot& pages, EntityKind kind, uint64_t id)
    : pages_(pages), kind_(kind) {
  if (kind == EntityKind::kNode) {
    node_ = ReadRecord<NodeRecord>(pages, id);
    is_live_ = !node_.deleted();
    properties_ = node_.prop_ptr;
  } else {
    const auto record = ReadRecord<RelRecord>(pages, id);
    is_live_ = !record.deleted();
    properties_ = record.prop_ptr;
    type_ = record.type_id;
  }
}

bool StoredEntity::IsIn(const SchemaTarget& target) const {
  if (!is_live_ || target.entity != kind_) return false;
  if (kind_ == EntityKind::kRelationship) return target.Covers(Raw(type_));
  const auto has = [&](uint32_t label) {
    if (label < kInlineLabels) return (node_.label_bits >> label & 1) != 0;
    return (node_.flags & kMoreLabelsFlag) != 0 &&
           std::ranges::binary_search(ReadLabels(pages_, node_), LabelId{label});
  };
  return has(target.label_or_type) || std::ranges::any_of(target.others, has);
}

std::optional<Value> StoredEntity::Find(KeyId key) const {
  const std::optional<PropertyRecord> record = FindRecord(key);
  return record ? std::optional(ReadValue(pages_, *record)) : std::nullopt;
}

std::optional<PropertyRecord> StoredEntity::FindRecord(KeyId key) const {
  std::optional<PropertyRecord> record = FindRecordInChain(pages_, properties_, key);
  if (record && record->type == ValueType::kNull) record.reset();
  return record;
}

Presence StoredEntity::ReadKeys(const SchemaTarget& target, std::string& keys) const {
  keys.clear();
  if (!IsIn(target)) return Presence::kNotIndexed;
  Presence presence = Presence::kAllKeys;
  for (const KeyId key : target.keys) {
    if (const std::optional<Value> value = Find(key)) {
      AppendKey(keys, *value);
      continue;
    }
    if (keys.empty()) return Presence::kNotIndexed;
    AppendKey(keys, Null{});
    presence = Presence::kSomeKeys;
  }
  return presence;
}

void ForEachIn(const GraphState& state, const SchemaTarget& target,
               absl::FunctionRef<void(uint64_t)> visit, absl::FunctionRef<void()> check) {
  for (const uint32_t other : target.others) ForEachIn(state, {target.entity, other}, visit, check);
  if (target.entity == EntityKind::kRelationship) {
    const SchemaTarget first{target.entity, target.label_or_type};
    const uint64_t count = state.type_counts[target.label_or_type];
    const uint64_t end = SlotCount<RelRecord>(state.pages);
    for (uint64_t id = 0, seen = 0; seen < count && id < end; ++id) {
      if (id % kIdsPerCheck == 0) check();
      if (!StoredEntity(state.pages, target.entity, id).IsIn(first)) continue;
      ++seen;
      visit(id);
    }
    return;
  }
  const auto& set = state.labels[target.label_or_type];
  std::vector<NodeId> nodes(kIdsPerCheck);
  for (uint64_t from = 0; set && from < kMaxNodes; check()) {
    const size_t count = set->Read(NodeId{from}, nodes);
    for (size_t i = 0; i < count; ++i) visit(Raw(nodes[i]));
    from = count < nodes.size() ? kMaxNodes : Raw(nodes.back()) + 1;
  }
}

}  // namespace nexus::range
