#include "storage/index/entity_reader.h"

#include <algorithm>

#include "storage/store/node_labels.h"

namespace nexus {
namespace {

constexpr uint64_t kIdsPerCheck = 1024;

}  // namespace

StoredEntity::StoredEntity(const PageRoot& pages, EntityKind kind, uint64_t id)
    : pages_(pages), id_(id), kind_(kind) {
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
  if (std::ranges::count(hidden_keys_, key) > 0) return std::nullopt;
  std::optional<PropertyRecord> record = FindRecordInChain(pages_, properties_, key);
  if (record && record->type == ValueType::kNull) record.reset();
  return record;
}

void EntityReader::ForEachIn(const SchemaTarget& target, absl::FunctionRef<void(uint64_t)> visit,
                             CheckForStop check) const {
  for (const uint32_t other : target.others) ForEachIn({target.entity, other}, visit, check);
  if (target.entity == EntityKind::kRelationship) {
    const SchemaTarget first{target.entity, target.label_or_type};
    const uint64_t count = type_counts[target.label_or_type];
    const uint64_t end = SlotCount<RelRecord>(pages);
    for (uint64_t id = 0, seen = 0; seen < count && id < end; ++id) {
      if (id % kIdsPerCheck == 0) check();
      if (!StoredEntity(pages, target.entity, id).IsIn(first)) continue;
      ++seen;
      visit(id);
    }
    return;
  }
  const auto& set = labels[target.label_or_type];
  std::vector<NodeId> nodes(kIdsPerCheck);
  for (uint64_t from = 0; set && from < kMaxNodes; check()) {
    const size_t count = set->Read(NodeId{from}, nodes);
    for (size_t i = 0; i < count; ++i) visit(Raw(nodes[i]));
    from = count < nodes.size() ? kMaxNodes : Raw(nodes.back()) + 1;
  }
}

uint64_t EntityReader::CountIn(const SchemaTarget& target) const {
  uint64_t count = 0;
  for (const uint32_t name : target.LabelsOrTypes()) {
    if (target.entity == EntityKind::kRelationship) {
      count += type_counts[name];
    } else if (labels[name]) {
      count += labels[name]->size();
    }
  }
  return count;
}

std::string EntityReader::DescribeScope(const SchemaTarget& target) const {
  const bool is_on_nodes = target.entity == EntityKind::kNode;
  const Dictionary& scopes = Names(is_on_nodes ? NameKind::kLabel : NameKind::kType);
  return fmt::format("with the {} {}", is_on_nodes ? "label" : "type",
                     Quoted(scopes.Name(target.label_or_type)));
}

std::string EntityReader::DescribeKey(KeyId key) const {
  return Quoted(Names(NameKind::kKey).Name(Raw(key)));
}

}  // namespace nexus
