#pragma once

#include <variant>

#include "storage/txn/bulk_load.h"
#include "storage/txn/write_transaction.h"

namespace nexus::rpc {

// Where an import's rows go: into a bulk load, which can only add, or for an upsert into a
// transaction. Either must outlive it.
class ImportWriter {
  std::variant<BulkLoad*, WriteTransaction*> target_;

  auto Forward(const auto& call) const {
    return std::visit([&](auto* target) { return call(*target); }, target_);
  }

 public:
  explicit ImportWriter(BulkLoad& load) : target_(&load) {}
  explicit ImportWriter(WriteTransaction& transaction) : target_(&transaction) {}

  // Null unless it is an upsert.
  WriteTransaction* upsert() const {
    const auto* transaction = std::get_if<WriteTransaction*>(&target_);
    return transaction != nullptr ? *transaction : nullptr;
  }
  // In an upsert it has the import's own changes too.
  const GraphView& stored() const {
    if (upsert() != nullptr) return *upsert();
    return std::get<BulkLoad*>(target_)->before();
  }

  LabelId InternLabel(std::string_view name) const {
    return Forward([&](auto& target) { return target.InternLabel(name); });
  }
  TypeId InternType(std::string_view name) const {
    return Forward([&](auto& target) { return target.InternType(name); });
  }
  KeyId InternKey(std::string_view name) const {
    return Forward([&](auto& target) { return target.InternKey(name); });
  }
  NodeId CreateNode(std::span<const LabelId> labels, std::span<const Property> properties) const {
    return Forward([&](auto& target) { return target.CreateNode(labels, properties); });
  }
  void CreateRelationship(TypeId type, NodeId start, NodeId end,
                          std::span<const Property> properties) const {
    Forward([&](auto& target) { return target.CreateRelationship(type, start, end, properties); });
  }
  void PrefetchEndpoints(std::span<const NodeId> nodes) const {
    if (upsert() == nullptr) std::get<BulkLoad*>(target_)->PrefetchEndpoints(nodes);
  }
  void SetDefinition(std::string_view name, std::string_view text) const {
    Forward([&](auto& target) { target.SetDefinition(name, text); });
  }
};

}  // namespace nexus::rpc
