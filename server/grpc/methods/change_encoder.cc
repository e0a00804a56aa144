#include "server/grpc/methods/change_encoder.h"

#include "cypher/procedures/schema_text.h"
#include "proto/value_codec.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {
namespace {

// Each call returns whether the feed shows the change.
class ChangeEncoder {
 public:
  ChangeEncoder(const FeedFilter& filter, const GraphView& names, v1::Change& out)
      : filter_(filter), names_(names), out_(out) {}

  bool operator()(const NameAdded&) { return false; }
  // Users and their secrets are among them.
  bool operator()(const DefinitionSet&) { return false; }

  bool operator()(const NodeChange& change) {
    if (!filter_.Takes(change.labels)) return false;
    v1::Node& node = change.created ? *out_.mutable_node_created() : *out_.mutable_node_deleted();
    Encode(change.node, change.labels, node);
    Encode(change.properties, *node.mutable_properties());
    return true;
  }

  bool operator()(const RelationshipChange& change) {
    if (!filter_.Takes(change.relationship.type)) return false;
    v1::Relationship& relationship = change.created ? *out_.mutable_relationship_created()
                                                    : *out_.mutable_relationship_deleted();
    EntityEncoder(names_).EncodeWithoutProperties(change.relationship, relationship);
    Encode(change.properties, *relationship.mutable_properties());
    return true;
  }

  bool operator()(const LabelChange& change) {
    if (!filter_.Takes(change.labels) && !filter_.Takes(change.label)) return false;
    v1::LabelChange& label =
        change.added ? *out_.mutable_label_added() : *out_.mutable_label_removed();
    Encode(change.node, change.labels, *label.mutable_node());
    label.mutable_label()->assign(names_.Name(change.label));
    return true;
  }

  bool operator()(const NodePropertyChange& change) {
    if (!filter_.Takes(change.labels)) return false;
    Encode(change.node, change.labels, *Encode(change.property).mutable_node());
    return true;
  }

  bool operator()(const RelationshipPropertyChange& change) {
    if (!filter_.Takes(change.relationship.type)) return false;
    EntityEncoder(names_).EncodeWithoutProperties(change.relationship,
                                                  *Encode(change.property).mutable_relationship());
    return true;
  }

  bool operator()(const UpkeepDone&) { return false; }
  bool operator()(const IndexChange& change) { return EncodeSchema(change.index, change.created); }
  bool operator()(const ConstraintChange& change) {
    return EncodeSchema(change.constraint, change.created);
  }

 private:
  void Encode(NodeId node, std::span<const LabelId> labels, v1::Node& out) const {
    out.set_id(Raw(node));
    for (const LabelId label : labels) out.add_labels()->assign(names_.Name(label));
  }

  void Encode(std::span<const Property> properties, proto::PropertyMap& out) const {
    for (const auto& [key, value] : properties)
      proto::EncodeValue(value, out[std::string(names_.Name(key))]);
  }

  v1::PropertyChange& Encode(const PropertyChange& change) {
    v1::PropertyChange& encoded = *out_.mutable_property_changed();
    encoded.mutable_key()->assign(names_.Name(change.key));
    if (change.before != nullptr) proto::EncodeValue(*change.before, *encoded.mutable_before());
    if (change.after != nullptr) proto::EncodeValue(*change.after, *encoded.mutable_after());
    return encoded;
  }

  template <typename Definition>
  bool EncodeSchema(const Definition& definition, bool created) {
    constexpr bool kIsConstraint = std::is_same_v<Definition, ConstraintDefinition>;
    const auto is_taken = [&](std::string_view name) {
      return definition.target.entity == EntityKind::kNode
                 ? filter_.Takes(names_.FindLabel(name).value())
                 : filter_.Takes(names_.FindType(name).value());
    };
    if (std::ranges::none_of(cypher::LabelOrTypeNames(names_, definition.target), is_taken))
      return false;
    v1::SchemaChange& encoded = *out_.mutable_schema_changed();
    encoded.set_name(definition.name);
    encoded.set_is_constraint(kIsConstraint);
    encoded.set_created(created);
    encoded.set_statement(created
                              ? cypher::CreateStatement(names_, definition)
                              : fmt::format("DROP {} {}", kIsConstraint ? "CONSTRAINT" : "INDEX",
                                            cypher::Backticked(definition.name)));
    return true;
  }

  const FeedFilter& filter_;
  const GraphView& names_;
  v1::Change& out_;
};

}  // namespace

FeedFilter::FeedFilter(const GraphView& view, const v1::WatchRequest& message)
    : takes_all_(message.labels().empty() && message.types().empty()),
      labels_(KnownIds(view, &GraphView::FindLabel, message.labels())),
      types_(KnownIds(view, &GraphView::FindType, message.types())) {}

bool FeedFilter::Takes(std::span<const LabelId> labels) const {
  return takes_all_ || std::ranges::any_of(labels, [this](LabelId label) { return Takes(label); });
}

bool EncodeChange(const Change& change, const FeedFilter& filter, const GraphView& names,
                  v1::Change& out) {
  return std::visit(ChangeEncoder(filter, names, out), change);
}

}  // namespace nexus::rpc
