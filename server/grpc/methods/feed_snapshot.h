#pragma once

#include "server/grpc/methods/change_encoder.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {

// Lists what a Watch asks for of one snapshot: nodes, then relationships.
class FeedSnapshot {
 public:
  FeedSnapshot(Snapshot snapshot, const v1::WatchRequest& message);

  // Fills the empty `part` with a bounded amount of work, perhaps with nothing. Returns whether
  // another follows.
  bool Next(v1::SnapshotPart& part);

 private:
  // Each looks at one more, or returns false at the end.
  bool AddNode(v1::SnapshotPart& part);
  bool AddRelationship(v1::SnapshotPart& part);

  const Snapshot snapshot_;
  const FeedFilter filter_;
  const EntityEncoder encoder_{snapshot_};
  size_t bytes_ = 0;  // Of the part.

  size_t scans_begun_ = 0;  // There is one for each label, or one for all nodes.
  std::optional<NodeScan> scan_;
  std::span<const NodeId> nodes_;
  RelId next_relationship_{};
};

}  // namespace nexus::rpc
