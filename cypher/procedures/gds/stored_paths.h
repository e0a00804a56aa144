#pragma once

#include "cypher/procedures/gds/selection.h"

namespace nexus::cypher::gds {

// A path can hold only stored relationships, so this finds those that a route of a named graph
// runs along.
class StoredPaths {
 public:
  // All must outlive it.
  StoredPaths(const Selection& selection, std::optional<std::string_view> weight_property,
              Context& context);

  // Null if the store has no relationship for some hop. Of parallel ones it takes that whose weight
  // fits the costs, which are those up to each vertex, or empty.
  Datum Along(Borrowed<Vertex> vertices, Borrowed<double> costs) const;

 private:
  struct Source {
    Direction direction;
    std::optional<TypeId> type;
    std::optional<KeyId> weight_key;
  };

  std::optional<RelId> FindHop(NodeId from, NodeId to, double cost) const;

  const Selection& selection_;
  Context& context_;
  std::vector<Source> sources_;
};

}  // namespace nexus::cypher::gds
