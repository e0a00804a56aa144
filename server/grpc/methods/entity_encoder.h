#pragma once

#include <optional>
#include <vector>

#include "nexus/v1/graph.pb.h"
#include "storage/graph/graph_view.h"

namespace nexus::rpc {

// Puts the nodes and relationships of a view into messages, with the properties that were asked
// for.
class EntityEncoder {
 public:
  explicit EntityEncoder(const GraphView& view) : view_(view) {}
  // For any request that has a `projection`.
  template <typename Message>
  EntityEncoder(const GraphView& view, const Message& request) : view_(view) {
    if (request.has_projection()) Project(request.projection());
  }

  // The node must exist.
  void Encode(NodeId node, v1::Node& out) const;
  void Encode(const Relationship& relationship, v1::Relationship& out) const;
  void EncodeWithoutProperties(const Relationship& relationship, v1::Relationship& out) const;

 private:
  void Project(const v1::Projection& projection);
  template <typename Id>
  void EncodeProperties(Id owner, google::protobuf::Map<std::string, v1::Value>& out) const;

  const GraphView& view_;
  std::optional<std::vector<KeyId>> keys_;  // Empty for all.
};

}  // namespace nexus::rpc
