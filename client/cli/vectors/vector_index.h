// Lists, makes and drops vector indexes, through Cypher.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cpp/client.h"

namespace nexus::cli {

// Where vectors are kept: a property of the nodes with a label, or of the relationships of a type.
struct VectorProperty {
  bool of_relationships = false;
  std::string label_or_type;
  std::string key;

  bool operator==(const VectorProperty&) const = default;
  std::string_view noun() const { return of_relationships ? "relationship" : "node"; }
};

// What is not set is left to the server.
struct IndexDefinition {
  std::string name;
  VectorProperty property;
  std::optional<std::string> metric;  // As the server spells it.
  std::optional<uint64_t> dimensions;
  std::optional<uint64_t> m;
  std::optional<uint64_t> ef_construction;
};

inline constexpr const char* kDefaultMetric = "cosine";

struct VectorIndex {
  IndexDefinition definition;
  bool is_online = false;
  uint64_t percent_built = 0;
  uint64_t vectors = 0;
  uint64_t pending = 0;
  uint64_t tombstones = 0;
  uint64_t memory_bytes = 0;
};

std::vector<VectorIndex> ListVectorIndexes(client::Graph& graph);
// Throws NOT_FOUND.
VectorIndex GetVectorIndex(client::Graph& graph, std::string_view name);
std::optional<VectorIndex> FindVectorIndex(client::Graph& graph, const VectorProperty& property);

// Returns whether it made one.
bool CreateVectorIndex(client::Graph& graph, const IndexDefinition& definition,
                       bool if_not_exists = false);
void DropVectorIndex(client::Graph& graph, const std::string& name);

// With a progress bar.
VectorIndex WaitUntilBuilt(client::Client& client, std::string_view name);

}  // namespace nexus::cli
