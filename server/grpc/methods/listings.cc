#include "server/grpc/methods/listings.h"

#include <limits>

#include "server/grpc/methods/entity_encoder.h"
#include "server/grpc/methods/selection.h"
#include "storage/index/type/shards.h"
#include "storage/traversal/breadth_first.h"

namespace nexus::rpc {
namespace {

constexpr size_t kBatchSize = 256;

// Cuts a source's items into chunks. A source has:
//   Items(result)  the list in its kind of response, whose epoch it sets
//   Next()         a bounded batch, perhaps empty, valid until the next call
//   done()         whether the last batch has been returned
//   Encode(item, encoder, out)
template <typename Source>
class Listing final : public Read {
 public:
  template <typename Message>
  Listing(const Message& message, const ReadContext& context)
      : Read(context),
        source_(message, context),
        encoder_(context.view, message),
        remaining_(message.limit() == 0 ? std::numeric_limits<uint64_t>::max() : message.limit()) {}

 private:
  Progress Step(v1::OperationResult& result) override {
    auto& items = source_.Items(result);
    for (size_t work = 0; remaining_ > 0 && !(batch_.empty() && source_.done());) {
      if (work >= kStepWork) return Progress::kPaused;
      if (batch_.empty()) {
        batch_ = source_.Next();
        work += kStepWork / 4;
        continue;
      }
      if (chunk_bytes_ >= service::kChunkBytes) return EndChunk();
      auto& item = *items.Add();
      source_.Encode(batch_.front(), encoder_, item);
      const size_t bytes = ListedBytes(item);
      if (chunk_bytes_ > 0 && chunk_bytes_ + bytes > 2 * service::kChunkBytes) {
        items.RemoveLast();  // A large item travels alone, so it has a whole message to fit in.
        return EndChunk();
      }
      CheckResultSize(bytes);
      chunk_bytes_ += bytes;
      work += WorkOf(bytes);
      batch_ = batch_.subspan(1);
      --remaining_;
    }
    return Progress::kDone;
  }

  Progress EndChunk() {
    chunk_bytes_ = 0;
    return Progress::kChunkReady;
  }

  Source source_;
  EntityEncoder encoder_;
  decltype(source_.Next()) batch_;
  uint64_t remaining_;
  size_t chunk_bytes_ = 0;
};

template <typename Response>
Response& WithEpoch(Response* response, const GraphView& view) {
  response->set_epoch(Raw(view.epoch()));
  return *response;
}

class NodeSource : public NodeScan {
 public:
  NodeSource(const v1::ScanNodesRequest& message, const ReadContext& context)
      : NodeScan(context.view, message.labels(), NodeId{message.min_id()}), view_(context.view) {}

  auto& Items(v1::OperationResult& result) const {
    return *WithEpoch(result.mutable_scan_nodes(), view_).mutable_nodes();
  }

  void Encode(NodeId node, const EntityEncoder& encoder, v1::Node& out) const {
    encoder.Encode(node, out);
  }

 private:
  const GraphView& view_;
};

class RelationshipSource {
 public:
  RelationshipSource(const v1::ScanRelationshipsRequest& message, const ReadContext& context)
      : view_(context.view),
        types_(view_, message.types()),
        from_{message.min_id()},
        done_(!types_.filter().is_any() && types_.filter().types().empty()) {}

  auto& Items(v1::OperationResult& result) const {
    return *WithEpoch(result.mutable_scan_relationships(), view_).mutable_relationships();
  }

  bool done() const { return done_; }

  std::span<const Relationship> Next() {
    batch_.resize(kBatchSize);
    batch_.resize(types_.filter().is_any() ? view_.ReadRelationships(from_, batch_) : ReadByType());
    done_ = batch_.size() < kBatchSize;
    if (!done_) from_ = RelId{Raw(batch_.back().id) + 1};
    return batch_;
  }

  void Encode(const Relationship& item, const EntityEncoder& encoder, v1::Relationship& out) const {
    encoder.Encode(item, out);
  }

 private:
  size_t ReadByType() {
    std::array<RelId, kBatchSize> ids;
    const size_t count = type_index::Read(view_.indexes(), types_.filter().types(), from_, ids);
    for (size_t i = 0; i < count; ++i) batch_[i] = view_.FindRelationship(ids[i]).value();
    return count;
  }

  const GraphView& view_;
  TypeSelection types_;
  RelId from_;
  bool done_;
  std::vector<Relationship> batch_;
};

class NeighborSource {
 public:
  NeighborSource(const v1::ListNeighborsRequest& message, const ReadContext& context)
      : message_(message),
        view_(context.view),
        direction_(DecodeDirection(message.direction())),
        node_(ExistingNode(view_, message.node_id())),
        types_(view_, message.types()) {}

  auto& Items(v1::OperationResult& result) const {
    return *WithEpoch(result.mutable_list_neighbors(), view_).mutable_neighbors();
  }

  bool done() const { return done_; }

  std::span<const Neighbor> Next() {
    const size_t count = view_.ReadNeighbors(node_, direction_, types_.filter(), position_, batch_);
    done_ = count < batch_.size();
    return std::span(batch_).first(count);
  }

  void Encode(const Neighbor& neighbor, const EntityEncoder& encoder, v1::Neighbor& out) const {
    out.set_node_id(Raw(neighbor.node));
    Relationship relationship{neighbor.relationship, neighbor.type, node_, neighbor.node};
    if (!neighbor.outgoing) std::swap(relationship.start, relationship.end);
    if (message_.include_relationship_properties()) {
      encoder.Encode(relationship, *out.mutable_relationship());
    } else {
      encoder.EncodeWithoutProperties(relationship, *out.mutable_relationship());
    }
    if (message_.include_nodes()) encoder.Encode(neighbor.node, *out.mutable_node());
  }

 private:
  const v1::ListNeighborsRequest& message_;
  const GraphView& view_;
  Direction direction_;
  NodeId node_;
  TypeSelection types_;
  NeighborPosition position_;
  bool done_ = false;
  std::array<Neighbor, kBatchSize> batch_;
};

class TraversalSource {
 public:
  TraversalSource(const v1::TraverseRequest& message, const ReadContext& context)
      : message_(message),
        context_(context),
        min_depth_(message.has_min_depth() ? message.min_depth() : 1),
        types_(context.view, message.types()),
        traversal_(context.view, Starts(), Rules()) {}

  auto& Items(v1::OperationResult& result) const {
    return *WithEpoch(result.mutable_traverse(), context_.view).mutable_nodes();
  }

  bool done() const { return traversal_.done(); }

  std::span<const ReachedNode> Next() {
    const auto reached = traversal_.Step(context_.request.cancellation());
    return {std::ranges::lower_bound(reached, min_depth_, {}, &ReachedNode::depth), reached.end()};
  }

  void Encode(const ReachedNode& item, const EntityEncoder& encoder, v1::ReachedNode& out) const {
    out.set_node_id(Raw(item.node));
    out.set_depth(item.depth);
    if (message_.include_nodes()) encoder.Encode(item.node, *out.mutable_node());
  }

 private:
  std::vector<NodeId> Starts() const {
    std::vector<NodeId> starts;
    for (const uint64_t id : message_.start_node_ids()) starts.push_back(NodeId{id});
    return starts;
  }

  TraversalRules Rules() const {
    if (message_.max_depth() == 0) {
      throw Error(ErrorCode::kInvalidArgument, "A traversal needs a max_depth of at least 1.");
    }
    if (min_depth_ > message_.max_depth()) {
      throw Error(ErrorCode::kInvalidArgument, "min_depth ({}) is greater than max_depth ({}).",
                  min_depth_, message_.max_depth());
    }
    return {DecodeDirection(message_.direction()), types_.filter(), message_.max_depth(),
            context_.settings.max_query_bytes};
  }

  const v1::TraverseRequest& message_;
  ReadContext context_;
  uint32_t min_depth_;
  TypeSelection types_;
  BreadthFirstTraversal traversal_;
};

}  // namespace

std::unique_ptr<Read> StartListing(const v1::ScanNodesRequest& message,
                                   const ReadContext& context) {
  return std::make_unique<Listing<NodeSource>>(message, context);
}

std::unique_ptr<Read> StartListing(const v1::ScanRelationshipsRequest& message,
                                   const ReadContext& context) {
  return std::make_unique<Listing<RelationshipSource>>(message, context);
}

std::unique_ptr<Read> StartListing(const v1::ListNeighborsRequest& message,
                                   const ReadContext& context) {
  return std::make_unique<Listing<NeighborSource>>(message, context);
}

std::unique_ptr<Read> StartListing(const v1::TraverseRequest& message, const ReadContext& context) {
  return std::make_unique<Listing<TraversalSource>>(message, context);
}

}  // namespace nexus::rpc
