#include "cypher/procedures/apoc/graph_reading.h"

#include <algorithm>

#include "cypher/functions/entity.h"
#include "cypher/functions/text.h"

namespace nexus::cypher::apoc {

Datum RequireShown(Kind kind, const Datum& value) {
  if (ShownKind(value) == kind) return value;
  throw WrongType("Expected a {}, but got {}.", KindName(kind), KindName(ShownKind(value)));
}

Datum FieldOf(const Datum& owner, std::string_view key, const Context& context) {
  return IsEntity(owner) ? context.Property(owner, key) : ValueAt(owner, key);
}

Datum FieldsOf(const Datum& owner, const Context& context) {
  return IsEntity(owner) || owner.is(Kind::kMap) ? PropertiesOf(owner, context) : Datum();
}

Items EntitiesOf(Kind kind, const Datum& value, Context& context) {
  Items entities;
  for (const Datum& given : AsItems(value)) {
    context.Tick();
    if (given.is_null()) continue;
    Datum entity = given;
    if (given.is_number()) entity = Datum::OfWord(kind, Truncated(given));
    if (given.is(Kind::kString)) entity = ParseElementId(given.string());
    if (!entity.is(kind) && !given.is(Kind::kString))
      throw WrongType("Expected a {} or its id, but got {}.", KindName(kind),
                      KindName(given.kind()));
    if (entity.is(kind)) context.RequireLive(entity);
    if (!entity.is(kind) ||
        !(kind == Kind::kNode
              ? context.view().Exists(entity.node())
              : context.view().FindRelationship(entity.relationship()).has_value())) {
      throw InvalidArgument("There is no {} with the id {}.", KindName(kind),
                            given.is(Kind::kString) ? Quoted(given.string()) : LiteralText(given));
    }
    entities.push_back(entity);
  }
  return entities;
}

NodeId LiveNode(const Datum& node, const Context& context) {
  context.RequireLive(NotNull(node));
  return node.node();
}

std::vector<std::string_view> LabelNames(NodeId node, const Context& context) {
  std::vector<std::string_view> names;
  for (const LabelId label : context.view().Labels(node))
    names.push_back(context.view().Name(label));
  std::ranges::sort(names);
  return names;
}

Items PathElements(const Path& path) {
  Items elements;
  for (size_t i = 0; i < path.nodes.size(); ++i) {
    if (i > 0) elements.push_back(Datum::Of(path.relationships[i - 1]));
    elements.push_back(Datum::Of(path.nodes[i]));
  }
  return elements;
}

Buffer<Neighbor> NeighborsOf(NodeId node, Direction direction, Context& context) {
  Buffer<Neighbor> neighbors;
  context.view().ForEachNeighbor(node, direction, TypeFilter::Any(), [&](const Neighbor& next) {
    context.Tick();
    neighbors.push_back(next);
  });
  return neighbors;
}

Items RelationshipsAmong(Arguments nodes, Context& context) {
  const Tally among(nodes);
  Items relationships;
  for (const Datum& node : among.values()) {
    context.Tick();
    for (const Neighbor& next : NeighborsOf(node.node(), Direction::kOutgoing, context)) {
      if (among.Has(Datum::Of(next.node))) relationships.push_back(Datum::Of(next.relationship));
    }
  }
  return relationships;
}

RelationshipFilter::RelationshipFilter(std::string_view text, Context& context)
    : context_(&context) {
  for (const std::string_view part : SplitTrimmed(text, '|')) {
    context.Tick();
    const size_t first = part.find_first_not_of("<>: ");
    Alternative& alternative = alternatives_.emplace_back(Alternative{.text = part});
    if (part.ends_with('>') || part.starts_with('>')) alternative.direction = Direction::kOutgoing;
    if (part.starts_with('<') || part.ends_with('<')) alternative.direction = Direction::kIncoming;
    alternative.is_any_type = first == std::string_view::npos;
    if (alternative.is_any_type) continue;
    std::string name(part.substr(first, part.find_last_not_of("<>: ") + 1 - first));
    std::erase(name, '`');
    alternative.type = context.view().FindType(name);
  }
}

void RelationshipFilter::Collect(NodeId node, Buffer<Neighbor>& out) const {
  const auto first = std::ssize(out);
  for (const Alternative& alternative : alternatives_) {
    context_->Tick();
    context_->view().ForEachNeighbor(node, alternative.direction, alternative.types(),
                                     [&](const Neighbor& next) {
                                       context_->Tick();
                                       out.push_back(next);
                                     });
  }
  if (alternatives_.size() == 1) return;
  const std::span added = std::span(out).subspan(first);
  std::ranges::sort(added, {}, &Neighbor::relationship);
  out.resize(out.size() - std::ranges::unique(added, {}, &Neighbor::relationship).size());
}

Buffer<std::string_view> SplitTrimmed(std::string_view text, char separator) {
  constexpr std::string_view kSpaces = " \t\r\n";
  Buffer<std::string_view> parts;
  for (size_t start = 0; start <= text.size();) {
    const size_t end = std::min(text.find(separator, start), text.size());
    std::string_view part = text.substr(start, end - start);
    part.remove_prefix(std::min(part.find_first_not_of(kSpaces), part.size()));
    parts.push_back(part.substr(0, part.find_last_not_of(kSpaces) + 1));
    start = end + 1;
  }
  return parts;
}

}  // namespace nexus::cypher::apoc
