#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/cpp/values.h"
#include "nexus/v1/graph_service.pb.h"

namespace nexus::client {

// A node that a batch will create. Its id is `response.results(index).id()`.
struct NewNode {
  int index;
};

// A stored node's id, or a node created earlier in the same batch.
class NodeRef {
 public:
  NodeRef(uint64_t id) { message_.set_id(id); }
  NodeRef(NewNode node) { message_.set_mutation_index(node.index); }

  const v1::NodeRef& message() const { return message_; }

 private:
  v1::NodeRef message_;
};

// Mutations that are applied in order, all or none. Where a method returns the mutation, its other
// fields may be set through the reference.
class Batch {
 public:
  NewNode CreateNode(const std::vector<std::string>& labels, Properties properties = {});
  // A null removes its property.
  v1::UpdateNode& UpdateNode(const NodeRef& node, Properties properties = {});
  v1::DeleteNode& DeleteNode(const NodeRef& node);

  // Returns the index of its result.
  int CreateRelationship(const NodeRef& start, std::string type, const NodeRef& end,
                         Properties properties = {});
  v1::UpdateRelationship& UpdateRelationship(uint64_t id, Properties properties = {});
  void DeleteRelationship(uint64_t id);

  int size() const { return request_.mutations_size(); }
  const v1::MutateRequest& request() const { return request_; }

 private:
  v1::MutateRequest request_;
};

}  // namespace nexus::client
