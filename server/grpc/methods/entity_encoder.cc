#include "server/grpc/methods/entity_encoder.h"

#include "proto/value_codec.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {

void EntityEncoder::Project(const v1::Projection& projection) {
  keys_ = KnownIds(view_, &GraphView::FindKey, projection.keys());
}

template <typename Id>
void EntityEncoder::EncodeProperties(Id owner,
                                     google::protobuf::Map<std::string, v1::Value>& out) const {
  const auto add = [&](KeyId key, Value& value) {
    proto::EncodeValue(std::move(value), out[std::string(view_.Name(key))]);
  };
  if (!keys_) {
    for (Property& property : view_.Properties(owner)) add(property.key, property.value);
    return;
  }
  for (const KeyId key : *keys_) {
    if (std::optional<Value> value = view_.FindProperty(owner, key)) add(key, *value);
  }
}

void EntityEncoder::Encode(NodeId node, v1::Node& out) const {
  out.set_id(Raw(node));
  out.set_version(view_.Version(node).value());
  for (const LabelId label : view_.Labels(node)) out.add_labels()->assign(view_.Name(label));
  EncodeProperties(node, *out.mutable_properties());
}

void EntityEncoder::Encode(const Relationship& relationship, v1::Relationship& out) const {
  EncodeWithoutProperties(relationship, out);
  EncodeProperties(relationship.id, *out.mutable_properties());
}

void EntityEncoder::EncodeWithoutProperties(const Relationship& relationship,
                                            v1::Relationship& out) const {
  out.set_id(Raw(relationship.id));
  out.mutable_type()->assign(view_.Name(relationship.type));
  out.set_start_node_id(Raw(relationship.start));
  out.set_end_node_id(Raw(relationship.end));
}

}  // namespace nexus::rpc
