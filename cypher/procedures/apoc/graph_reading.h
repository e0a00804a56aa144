// Nodes and relationships, as APOC's families take and read them.
#pragma once

#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

inline bool IsEntity(const Datum& value) {
  return value.is(Kind::kNode) || value.is(Kind::kRelationship);
}

// Returns the value, or throws unless it is a stored or a virtual entity of that kind.
Datum RequireShown(Kind kind, const Datum& value);

// Of a map or an entity; null for anything else.
Datum FieldOf(const Datum& owner, std::string_view key, const Context& context);
Datum FieldsOf(const Datum& owner, const Context& context);

// From an entity, an id or an element id, or from a list of those, in which nulls are passed over.
// Each must exist.
Items EntitiesOf(Kind kind, const Datum& value, Context& context);
// Throws if this query has deleted it.
NodeId LiveNode(const Datum& node, const Context& context);

// In alphabetical order.
std::vector<std::string_view> LabelNames(NodeId node, const Context& context);
// Its nodes and relationships in turn.
Items PathElements(const Path& path);
// Copied out, so that the graph may change as they are used.
Buffer<Neighbor> NeighborsOf(NodeId node, Direction direction, Context& context);
// Those that have both ends among the nodes.
Items RelationshipsAmong(Arguments nodes, Context& context);

// Alternatives such as "KNOWS>|<LIKES|WORKS_AT". One with no type stands for all, and so does an
// empty text. The text must outlive this.
class RelationshipFilter {
 public:
  struct Alternative {
    std::string_view text;
    bool is_any_type = false;
    std::optional<TypeId> type;  // Empty if the graph has none of that name.
    Direction direction = Direction::kBoth;

    TypeFilter types() const {
      return is_any_type ? TypeFilter::Any()
                         : TypeFilter::Of({type ? &*type : nullptr, type ? 1U : 0U});
    }
  };

  RelationshipFilter(std::string_view text, Context& context);

  std::span<const Alternative> alternatives() const { return alternatives_; }
  // Each relationship once, even if several alternatives match it.
  void Collect(NodeId node, Buffer<Neighbor>& out) const;

 private:
  Context* context_;
  Buffer<Alternative> alternatives_;
};

// Without the white space around each.
Buffer<std::string_view> SplitTrimmed(std::string_view text, char separator);

}  // namespace nexus::cypher::apoc
