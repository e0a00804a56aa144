#pragma once

#include "cypher/procedures/gds/graph.h"

namespace nexus::cypher::gds {

// How parallel relationships become one. kDefault leaves it to the others, or else is kNone.
enum class Merging : uint8_t { kDefault, kNone, kSingle, kSum, kMin, kMax, kCount };

// By GDS's name for it, under the key `aggregation`.
Merging ReadMerging(AlgorithmConfig& config, std::string_view key = "aggregation");
std::string_view NameOf(Merging merging);

struct EdgeColumn {
  std::string name;
  Array<double> values;  // By edge; NaN where it is missing.
  Merging merging = Merging::kDefault;
  std::string stored_key;
};

// Merges parallel edges if `merging` or a column says so. The arrays must be of the meter's memory.
EdgeSet MakeEdgeSet(CompactGraph edges, std::vector<EdgeColumn> columns, Merging merging,
                    Meter& meter);

// Relationships in any order.
struct EdgeList {
  explicit EdgeList(const Meter& meter) : ends(meter.memory()) {}

  // In the meter's memory, for a graph of so many vertices.
  EdgeSet Build(Vertex size, bool is_undirected, Merging merging, Meter& meter) const;

  Array<std::pair<Vertex, Vertex>> ends;
  std::vector<EdgeColumn> columns;  // One that is too short lacks the rest.
};

}  // namespace nexus::cypher::gds
