#pragma once

#include "nexus/v1/feed_service.pb.h"
#include "server/grpc/methods/entity_encoder.h"
#include "storage/feed/logged_commit.h"

namespace nexus::rpc {

// The part of the graph that a Watch asks for.
class FeedFilter {
 public:
  FeedFilter(const GraphView& view, const v1::WatchRequest& message);

  bool takes_all() const { return takes_all_; }
  // Those that the view knows, ascending.
  const std::vector<LabelId>& labels() const { return labels_; }
  const std::vector<TypeId>& types() const { return types_; }

  bool Takes(LabelId label) const {
    return takes_all_ || std::ranges::binary_search(labels_, label);
  }
  bool Takes(TypeId type) const { return takes_all_ || std::ranges::binary_search(types_, type); }
  bool Takes(std::span<const LabelId> labels) const;

 private:
  bool takes_all_;
  std::vector<LabelId> labels_;
  std::vector<TypeId> types_;
};

// Fills the empty `out` and returns true, unless the feed leaves the change out. `names` is any
// view from its commit on.
bool EncodeChange(const Change& change, const FeedFilter& filter, const GraphView& names,
                  v1::Change& out);

}  // namespace nexus::rpc
