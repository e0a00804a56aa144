#include "server/grpc/methods/lookups.h"

#include "server/grpc/methods/entity_encoder.h"
#include "server/grpc/methods/selection.h"
#include "storage/traversal/shortest_path.h"

namespace nexus::rpc {
namespace {

template <typename Message>
class Lookup : public Read {
 public:
  Lookup(const Message& message, const ReadContext& context)
      : Read(context), message_(message), view_(context.view), encoder_(context.view, message) {}

 protected:
  // Counts an item that was added to the response, and returns the work that it was.
  size_t Charge(size_t bytes) {
    CheckResultSize(result_bytes_ += bytes);
    return WorkOf(bytes);
  }

  template <typename Entity, typename Out>
  size_t Add(const Entity& entity, Out& out) {
    encoder_.Encode(entity, out);
    return Charge(ListedBytes(out));
  }

  template <typename Response>
  size_t AddMissing(uint64_t id, Response& response) {
    response.add_missing_ids(id);
    return Charge(google::protobuf::io::CodedOutputStream::VarintSize64(id));
  }

  template <typename Response>
  Progress Finish(Response& response) const {
    response.set_epoch(Raw(view_.epoch()));
    return Progress::kDone;
  }

  const Message& message_;
  const GraphView& view_;

 private:
  EntityEncoder encoder_;
  uint64_t result_bytes_ = 0;
};

class GetNode final : public Lookup<v1::GetNodeRequest> {
  using Lookup::Lookup;

  Progress Step(v1::OperationResult& result) override {
    v1::GetNodeResponse& response = *result.mutable_get_node();
    Add(ExistingNode(view_, message_.id()), *response.mutable_node());
    return Finish(response);
  }
};

class GetRelationship final : public Lookup<v1::GetRelationshipRequest> {
  using Lookup::Lookup;

  Progress Step(v1::OperationResult& result) override {
    v1::GetRelationshipResponse& response = *result.mutable_get_relationship();
    Add(ExistingRelationship(view_, message_.id()), *response.mutable_relationship());
    return Finish(response);
  }
};

class BatchGetNodes final : public Lookup<v1::BatchGetNodesRequest> {
  using Lookup::Lookup;

  Progress Step(v1::OperationResult& result) override {
    v1::BatchGetNodesResponse& response = *result.mutable_batch_get_nodes();
    for (size_t work = 0; next_ < message_.ids_size(); ++next_) {
      if (work >= kStepWork) return Progress::kPaused;
      const NodeId node{message_.ids(next_)};
      work +=
          view_.Exists(node) ? Add(node, *response.add_nodes()) : AddMissing(Raw(node), response);
    }
    return Finish(response);
  }

  int next_ = 0;
};

class BatchGetRelationships final : public Lookup<v1::BatchGetRelationshipsRequest> {
  using Lookup::Lookup;

  Progress Step(v1::OperationResult& result) override {
    v1::BatchGetRelationshipsResponse& response = *result.mutable_batch_get_relationships();
    for (size_t work = 0; next_ < message_.ids_size(); ++next_) {
      if (work >= kStepWork) return Progress::kPaused;
      const uint64_t id = message_.ids(next_);
      const std::optional<Relationship> found = view_.FindRelationship(RelId{id});
      work += found ? Add(*found, *response.add_relationships()) : AddMissing(id, response);
    }
    return Finish(response);
  }

  int next_ = 0;
};

class FindShortestPath final : public Lookup<v1::FindShortestPathRequest> {
  using Lookup::Lookup;

  TraversalRules Rules() const {
    TraversalRules rules{.direction = DecodeDirection(message_.direction()),
                         .types = types_.filter(),
                         .max_query_bytes = context_.settings.max_query_bytes};
    if (message_.max_depth() != 0) rules.max_depth = message_.max_depth();
    return rules;
  }

  Progress Step(v1::OperationResult& result) override {
    if (!search_.done()) search_.Step(context_.request.cancellation());
    if (!search_.done()) return Progress::kPaused;
    v1::FindShortestPathResponse& response = *result.mutable_find_shortest_path();
    const std::optional<GraphPath>& path = search_.path();
    for (size_t work = 0; path && next_ < path->nodes.size(); ++next_) {
      if (work >= kStepWork) return Progress::kPaused;
      v1::Path& out = *response.mutable_path();
      work += Add(path->nodes[next_], *out.add_nodes());
      if (next_ == path->relationships.size()) continue;
      work +=
          Add(view_.FindRelationship(path->relationships[next_]).value(), *out.add_relationships());
    }
    return Finish(response);
  }

  TypeSelection types_{view_, message_.types()};
  ShortestPathSearch search_{view_, NodeId{message_.start_node_id()},
                             NodeId{message_.end_node_id()}, Rules()};
  size_t next_ = 0;
};

}  // namespace

std::unique_ptr<Read> StartLookup(const v1::GetNodeRequest& message, const ReadContext& context) {
  return std::make_unique<GetNode>(message, context);
}

std::unique_ptr<Read> StartLookup(const v1::BatchGetNodesRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<BatchGetNodes>(message, context);
}

std::unique_ptr<Read> StartLookup(const v1::GetRelationshipRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<GetRelationship>(message, context);
}

std::unique_ptr<Read> StartLookup(const v1::BatchGetRelationshipsRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<BatchGetRelationships>(message, context);
}

std::unique_ptr<Read> StartLookup(const v1::FindShortestPathRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<FindShortestPath>(message, context);
}

}  // namespace nexus::rpc
