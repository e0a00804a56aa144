#include "storage/feed/past_graph.h"

#include <algorithm>

namespace nexus {
namespace {

std::map<KeyId, Value> ByKey(std::span<const Property> properties) {
  std::map<KeyId, Value> by_key;
  for (const auto& [key, value] : properties) by_key.emplace(key, value);
  return by_key;
}

void ApplyTo(PastEntity& entity, const PropertyChange& change, bool forwards) {
  const Value* value = forwards ? change.after : change.before;
  value != nullptr ? void(entity.properties[change.key] = *value)
                   : void(entity.properties.erase(change.key));
}

}  // namespace

std::optional<PastGraph::Key> PastGraph::SubjectOf(const Change& change) {
  return std::visit(
      [](const auto& one) -> std::optional<Key> {
        if constexpr (requires { one.node; }) {
          return Key(EntityKind::kNode, Raw(one.node));
        } else if constexpr (requires { one.relationship; }) {
          return Key(EntityKind::kRelationship, Raw(one.relationship.id));
        } else {
          return std::nullopt;
        }
      },
      change);
}

std::optional<PastEntity> PastGraph::Find(Key key) const {
  if (const auto found = changed_.find(key); found != changed_.end()) return found->second;
  if (const NodeId node{key.second}; key.first == EntityKind::kNode) {
    if (!latest_.Exists(node)) return std::nullopt;
    return PastEntity{latest_.Labels(node), {}, ByKey(latest_.Properties(node))};
  }
  const std::optional<Relationship> relationship = latest_.FindRelationship(RelId{key.second});
  if (!relationship) return std::nullopt;
  return PastEntity{{}, *relationship, ByKey(latest_.Properties(relationship->id))};
}

std::vector<RelId> PastGraph::RelationshipsOf(NodeId node) const {
  std::vector<RelId> ids;
  if (const auto others = other_relationships_.find(node); others != other_relationships_.end()) {
    ids.assign(others->second.begin(), others->second.end());
  }
  latest_.ForEachNeighbor(node, Direction::kBoth, TypeFilter::Any(),
                          [&](const Neighbor& neighbor) { ids.push_back(neighbor.relationship); });
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

void PastGraph::Apply(const Change& change, bool forwards) {
  const std::optional<Key> key = SubjectOf(change);
  if (!key) return;
  if (!changed_.contains(*key)) changed_.emplace(*key, Find(*key));
  std::optional<PastEntity>& entity = changed_.at(*key);

  if (const auto* node = std::get_if<NodeChange>(&change)) {
    entity.reset();
    if (node->created == forwards)
      entity = {{node->labels.begin(), node->labels.end()}, {}, ByKey(node->properties)};
  } else if (const auto* link = std::get_if<RelationshipChange>(&change)) {
    entity.reset();
    if (link->created == forwards) entity = {{}, link->relationship, ByKey(link->properties)};
    other_relationships_[link->relationship.start].insert(link->relationship.id);
    other_relationships_[link->relationship.end].insert(link->relationship.id);
  } else if (const auto* label = std::get_if<LabelChange>(&change)) {
    std::vector<LabelId>& labels = entity.value().labels;
    std::erase(labels, label->label);
    if (label->added == forwards)
      labels.insert(std::ranges::upper_bound(labels, label->label), label->label);
  } else if (const auto* of_node = std::get_if<NodePropertyChange>(&change)) {
    ApplyTo(entity.value(), of_node->property, forwards);
  } else {
    ApplyTo(entity.value(), std::get<RelationshipPropertyChange>(change).property, forwards);
  }
}

}  // namespace nexus
