#include "client/cpp/batch.h"

namespace nexus::client {

NewNode Batch::CreateNode(const std::vector<std::string>& labels, Properties properties) {
  v1::CreateNode& mutation = *request_.add_mutations()->mutable_create_node();
  mutation.mutable_labels()->Add(labels.begin(), labels.end());
  mutation.mutable_properties()->swap(properties.entries());
  return {size() - 1};
}

v1::UpdateNode& Batch::UpdateNode(const NodeRef& node, Properties properties) {
  v1::UpdateNode& mutation = *request_.add_mutations()->mutable_update_node();
  *mutation.mutable_node() = node.message();
  mutation.mutable_set_properties()->swap(properties.entries());
  return mutation;
}

v1::DeleteNode& Batch::DeleteNode(const NodeRef& node) {
  v1::DeleteNode& mutation = *request_.add_mutations()->mutable_delete_node();
  *mutation.mutable_node() = node.message();
  return mutation;
}

int Batch::CreateRelationship(const NodeRef& start, std::string type, const NodeRef& end,
                              Properties properties) {
  v1::CreateRelationship& mutation = *request_.add_mutations()->mutable_create_relationship();
  mutation.set_type(std::move(type));
  *mutation.mutable_start_node() = start.message();
  *mutation.mutable_end_node() = end.message();
  mutation.mutable_properties()->swap(properties.entries());
  return size() - 1;
}

v1::UpdateRelationship& Batch::UpdateRelationship(uint64_t id, Properties properties) {
  v1::UpdateRelationship& mutation = *request_.add_mutations()->mutable_update_relationship();
  mutation.set_id(id);
  mutation.mutable_set_properties()->swap(properties.entries());
  return mutation;
}

void Batch::DeleteRelationship(uint64_t id) {
  request_.add_mutations()->mutable_delete_relationship()->set_id(id);
}

}  // namespace nexus::client
