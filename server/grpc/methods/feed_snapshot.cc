#include "server/grpc/methods/feed_snapshot.h"

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

FeedSnapshot::FeedSnapshot(Snapshot snapshot, const v1::WatchRequest& message)
    : snapshot_(std::move(snapshot)), filter_(snapshot_, message) {}

bool FeedSnapshot::Next(v1::SnapshotPart& part) {
  constexpr size_t kMaxLooks = 65536;
  part.set_epoch(Raw(snapshot_.epoch()));
  bytes_ = 0;
  for (size_t looks = 0; looks < kMaxLooks && bytes_ < service::kChunkBytes; ++looks) {
    if (!AddNode(part) && !AddRelationship(part)) return false;
  }
  return true;
}

bool FeedSnapshot::AddNode(v1::SnapshotPart& part) {
  const std::span<const LabelId> labels = filter_.labels();
  if (!nodes_.empty()) {
    const NodeId node = nodes_.front();
    nodes_ = nodes_.subspan(1);
    const auto has = [&](LabelId label) { return snapshot_.HasLabel(node, label); };
    if (std::ranges::any_of(labels.first(scans_begun_ - 1), has)) return true;
    v1::Node& encoded = *part.add_nodes();
    encoder_.Encode(node, encoded);
    bytes_ += encoded.ByteSizeLong();
  } else if (scan_ && !scan_->done()) {
    nodes_ = scan_->Next();
  } else if (scans_begun_ < (filter_.takes_all() ? 1 : labels.size())) {
    Names label;
    if (!filter_.takes_all()) label.Add()->assign(snapshot_.Name(labels[scans_begun_]));
    scan_.emplace(snapshot_, label, NodeId{});
    ++scans_begun_;
  } else {
    return false;
  }
  return true;
}

bool FeedSnapshot::AddRelationship(v1::SnapshotPart& part) {
  Relationship relationship;
  if ((!filter_.takes_all() && filter_.types().empty()) ||
      snapshot_.ReadRelationships(next_relationship_, {&relationship, 1}) == 0) {
    return false;
  }
  next_relationship_ = RelId{Raw(relationship.id) + 1};
  if (!filter_.Takes(relationship.type)) return true;
  v1::Relationship& encoded = *part.add_relationships();
  encoder_.Encode(relationship, encoded);
  bytes_ += encoded.ByteSizeLong();
  return true;
}

}  // namespace nexus::rpc
