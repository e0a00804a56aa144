#include "server/grpc/methods/mutations.h"

#include <algorithm>

#include "base/sorted_entries.h"
#include "proto/value_codec.h"
#include "server/grpc/methods/read.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {
namespace {

class Batch {
 public:
  Batch(const v1::MutateRequest& batch, WriteTransaction& transaction, const Request& request,
        const Limits& limits, v1::MutateResponse& response)
      : batch_(batch),
        transaction_(transaction),
        request_(request),
        limits_(limits),
        response_(response) {}

  void ApplyAll() {
    for (; index_ < batch_.mutations_size(); ++index_) {
      if (index_ % 64 == 63) request_.Check();
      try {
        Apply(batch_.mutations(index_));
      } catch (const Error& error) {
        const std::string property = property_ ? ", property " + Quoted(*property_) : "";
        throw Error(error.code(), "Mutation {}{}: {}", index_, property, error.what());
      }
    }
  }

 private:
  void Apply(const v1::Mutation& mutation) {
    switch (mutation.kind_case()) {
      case v1::Mutation::kCreateNode:
        return Apply(mutation.create_node());
      case v1::Mutation::kUpdateNode:
        return Apply(mutation.update_node());
      case v1::Mutation::kDeleteNode:
        return Apply(mutation.delete_node());
      case v1::Mutation::kCreateRelationship:
        return Apply(mutation.create_relationship());
      case v1::Mutation::kUpdateRelationship:
        return Apply(mutation.update_relationship());
      case v1::Mutation::kDeleteRelationship:
        return Apply(mutation.delete_relationship());
      case v1::Mutation::KIND_NOT_SET:
        break;
    }
    throw Error(ErrorCode::kInvalidArgument, "It has no kind that this server knows.");
  }

  void Apply(const v1::CreateNode& create) {
    std::vector<LabelId> labels;
    for (const std::string& name : create.labels())
      labels.push_back(transaction_.InternLabel(name));
    AddResult(transaction_.CreateNode(labels, NewProperties(create.properties())));
  }

  void Apply(const v1::UpdateNode& update) {
    const NodeId node = ResolveExpected(update);
    for (const LabelId label :
         KnownIds(transaction_, &GraphView::FindLabel, update.remove_labels())) {
      transaction_.RemoveLabel(node, label);
    }
    for (const std::string& name : update.add_labels()) {
      transaction_.AddLabel(node, transaction_.InternLabel(name));
    }
    UpdateProperties(node, update);
    AddResult(node);
  }

  void Apply(const v1::DeleteNode& deletion) {
    const NodeId node = ResolveExpected(deletion);
    if (deletion.detach()) transaction_.Detach(node, request_.cancellation());
    transaction_.DeleteNode(node);
    AddResult(node);
  }

  void Apply(const v1::CreateRelationship& create) {
    const NodeId start = Resolve(create.start_node(), "start_node");
    const NodeId end = Resolve(create.end_node(), "end_node");
    const TypeId type = transaction_.InternType(create.type());
    AddResult(
        transaction_.CreateRelationship(type, start, end, NewProperties(create.properties())));
  }

  void Apply(const v1::UpdateRelationship& update) {
    const RelId relationship = ResolveRelationship(update);
    UpdateProperties(relationship, update);
    AddResult(relationship);
  }

  void Apply(const v1::DeleteRelationship& deletion) {
    const RelId relationship = ResolveRelationship(deletion);
    transaction_.DeleteRelationship(relationship);
    AddResult(relationship);
  }

  NodeId Resolve(const v1::NodeRef& reference, std::string_view field) const {
    if (reference.has_id()) return ExistingNode(transaction_, reference.id());
    if (!reference.has_mutation_index()) {
      throw Error(ErrorCode::kInvalidArgument, "Its {} needs an id or a mutation_index.", field);
    }
    const uint32_t earlier = reference.mutation_index();
    if (earlier >= static_cast<uint32_t>(index_) ||
        !batch_.mutations(static_cast<int>(earlier)).has_create_node()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "Its {} refers to mutation {}, which is not an earlier create_node.", field,
                  earlier);
    }
    return ExistingNode(transaction_, response_.results(static_cast<int>(earlier)).id());
  }

  template <typename Message>
  NodeId ResolveExpected(const Message& message) const {
    const NodeId node = Resolve(message.node(), "node");
    const uint32_t version = transaction_.Version(node).value();
    if (message.has_expected_version() && version != message.expected_version()) {
      throw Error(ErrorCode::kVersionConflict,
                  "Node {} is at version {}, not {}. Read it again, then retry.", node, version,
                  message.expected_version());
    }
    return node;
  }

  template <typename Message>
  RelId ResolveRelationship(const Message& message) const {
    if (!message.has_id()) throw Error(ErrorCode::kInvalidArgument, "It needs an id.");
    return ExistingRelationship(transaction_, message.id()).id;
  }

  std::vector<Property> NewProperties(const proto::PropertyMap& map) {
    std::vector<Property> properties;
    properties.reserve(map.size());
    for (const auto* entry : SortedEntries(map)) {
      property_ = &entry->first;
      Value value = proto::DecodeValue(entry->second);
      if (value.type() == ValueType::kNull) continue;
      CheckValue(value, limits_);  // The engine does too, but could not say which property.
      properties.push_back({transaction_.InternKey(entry->first), std::move(value)});
    }
    property_ = nullptr;
    return properties;
  }

  template <typename Id, typename Update>
  void UpdateProperties(Id owner, const Update& update) {
    if (update.replace_properties()) {
      for (const Property& old : transaction_.Properties(owner)) {
        if (update.set_properties().contains(std::string(transaction_.Name(old.key)))) continue;
        transaction_.RemoveProperty(owner, old.key);
      }
    }
    for (const KeyId key :
         KnownIds(transaction_, &GraphView::FindKey, update.remove_properties())) {
      transaction_.RemoveProperty(owner, key);
    }
    for (const auto* entry : SortedEntries(update.set_properties())) {
      property_ = &entry->first;
      const Value value = proto::DecodeValue(entry->second);
      if (value.type() != ValueType::kNull) {
        transaction_.SetProperty(owner, transaction_.InternKey(entry->first), value);
      } else if (const std::optional<KeyId> key = transaction_.FindKey(entry->first)) {
        transaction_.RemoveProperty(owner, *key);
      }
    }
    property_ = nullptr;
  }

  void AddResult(NodeId node) {
    v1::MutationResult& result = *response_.add_results();
    result.set_id(Raw(node));
    result.set_version(transaction_.Version(node).value_or(0));
  }

  void AddResult(RelId relationship) { response_.add_results()->set_id(Raw(relationship)); }

  const v1::MutateRequest& batch_;
  WriteTransaction& transaction_;
  const Request& request_;
  const Limits& limits_;
  v1::MutateResponse& response_;
  int index_ = 0;
  const std::string* property_ = nullptr;  // The one being written, for messages.
};

}  // namespace

bool IsLong(const v1::MutateRequest& batch) {
  return batch.mutations_size() > service::kShortBatchWrites ||
         batch.ByteSizeLong() > service::kShortBatchBytes ||
         std::ranges::any_of(batch.mutations(), [](const v1::Mutation& mutation) {
           return mutation.delete_node().detach();
         });
}

void ApplyMutations(const v1::MutateRequest& batch, WriteTransaction& transaction,
                    const Request& request, const config::Settings& settings,
                    v1::MutateResponse& response) {
  Batch(batch, transaction, request, settings.database.limits, response).ApplyAll();
  if (response.ByteSizeLong() > service::MaxResultBytes(settings)) {
    throw Error(ErrorCode::kLimitExceeded,
                "The results of {} mutations would be larger than max_message_bytes ({}). Send "
                "smaller batches.",
                batch.mutations_size(), settings.max_message_bytes);
  }
}

Task<service::PendingCommit> Mutate(Database& database, Request& request,
                                    const v1::MutateRequest& batch, service::DiskWait disk_wait,
                                    v1::MutateResponse& response) {
  const auto apply = [&](WriteTransaction& transaction) {
    ApplyMutations(batch, transaction, request, database.settings(), response);
    transaction.CheckIndexes();
    for (std::string& warning : transaction.TakeSkippedValues())
      response.add_warnings(std::move(warning));
  };
  const service::WriteJob job{std::cref(apply), IsLong(batch), disk_wait};
  co_return co_await database.Write(request, job);
}

}  // namespace nexus::rpc
