#pragma once

#include <map>
#include <set>

#include "cypher/procedures/algorithm_options.h"
#include "cypher/procedures/gds/graph_memory.h"

namespace nexus::cypher::gds {

using namespace algo;

// The label of nodes, and the type of relationships, that were projected without a name.
inline constexpr std::string_view kUnnamed = "__ALL__";
// In a list of labels or types, it stands for all.
inline constexpr std::string_view kEvery = "*";

template <typename T>
using ByName = std::map<std::string, T, std::less<>>;

// Versions of a graph share the parts that they have in common.
template <typename T>
using Shared = std::shared_ptr<const T>;
template <typename T>
Shared<T> Share(T part) {
  return std::make_shared<const T>(std::move(part));
}

struct EdgeProperty {
  Shared<Array<double>> values;  // By edge; NaN where it is missing.
  bool can_weigh = false;        // Each is from 0 to kMaxWeight.
  std::string stored_key;        // Empty if it was not read from the store.
};

// The relationships of one type. An undirected one is listed from each end, a self-loop too.
struct EdgeSet {
  Shared<CompactGraph> edges;  // Without weights.
  ByName<EdgeProperty> properties;
  // How it follows the stored relationships, and their type or kEvery. Empty if it was computed.
  Direction direction = Direction::kOutgoing;
  std::string stored_type;

  bool is_undirected() const { return direction == Direction::kBoth; }
};

struct NodeProperty {
  Shared<NodeValues> values;
  std::set<std::string> labels;  // Those that have it. Empty for all.

  bool IsOn(const std::string& label) const { return labels.empty() || labels.contains(label); }
};

// A named graph. Whoever uses one of its parts must hold the whole, which owns their memory.
struct Graph {
  uint64_t relationship_count() const {
    uint64_t count = 0;
    for (const auto& [type, set] : relationships) count += set.edges->targets.size();
    return count;
  }

  std::shared_ptr<GraphMemory> memory;  // The same for all its versions, and the last to go.
  std::string name;
  Shared<Array<NodeId>> nodes;           // By vertex, and ascending.
  ByName<Shared<Array<Vertex>>> labels;  // Each one's vertices, ascending.
  ByName<NodeProperty> node_properties;
  ByName<EdgeSet> relationships;
  Shared<Value> configuration;
  Context::WallTime created;
  Context::WallTime modified;
  // So that no new node takes the id of one that has been deleted since.
  IdHold id_hold;
  // The hold does not cover nodes whose creation is rolled back.
  bool saw_uncommitted_nodes = false;
};

}  // namespace nexus::cypher::gds
