#include "server/grpc/methods/selection.h"

#include "base/error.h"

namespace nexus::rpc {

NodeScan::NodeScan(const GraphView& view, const Names& labels, NodeId from)
    : view_(view),
      labels_(KnownIds(view, &GraphView::FindLabel, labels)),
      from_(from),
      done_(std::ranges::any_of(labels, [&](const auto& name) { return !view.FindLabel(name); })) {
  std::ranges::sort(labels_, {}, [&](LabelId label) { return view.CountNodes(label); });
}

std::span<const NodeId> NodeScan::Next() {
  constexpr size_t kBatchSize = 256;
  batch_.resize(kBatchSize);
  batch_.resize(labels_.empty() ? view_.ReadNodes(from_, batch_)
                                : view_.ReadNodes(labels_.front(), from_, batch_));
  done_ = batch_.size() < kBatchSize;
  if (!done_) from_ = NodeId{Raw(batch_.back()) + 1};
  for (size_t i = 1; i < labels_.size(); ++i) {
    std::erase_if(batch_, [&](NodeId node) { return !view_.HasLabel(node, labels_[i]); });
  }
  return batch_;
}

Direction DecodeDirection(v1::Direction direction) {
  switch (direction) {
    case v1::DIRECTION_OUTGOING:
      return Direction::kOutgoing;
    case v1::DIRECTION_INCOMING:
      return Direction::kIncoming;
    case v1::DIRECTION_UNSPECIFIED:
    case v1::DIRECTION_BOTH:
      return Direction::kBoth;
    default:
      throw Error(ErrorCode::kInvalidArgument, "{} is not a direction.", Raw(direction));
  }
}

NodeId ExistingNode(const GraphView& view, uint64_t id) {
  if (!view.Exists(NodeId{id})) throw Error(ErrorCode::kNotFound, "There is no node {}.", id);
  return NodeId{id};
}

Relationship ExistingRelationship(const GraphView& view, uint64_t id) {
  const std::optional<Relationship> relationship = view.FindRelationship(RelId{id});
  if (!relationship) throw Error(ErrorCode::kNotFound, "There is no relationship {}.", id);
  return *relationship;
}

}  // namespace nexus::rpc
