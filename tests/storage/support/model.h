// What a graph should hold, in plain containers.
#pragma once

#include <map>
#include <set>
#include <string>

#include "storage/graph/graph_view.h"

namespace nexus::test {

using ModelProperties = std::map<std::string, Value>;

struct ModelNode {
  std::set<std::string> labels;
  ModelProperties properties;
  uint32_t version = 1;
};

struct ModelRelationship {
  std::string type;
  NodeId start;
  NodeId end;
  ModelProperties properties;
};

struct ModelIndex {
  EntityKind entity{};
  std::string label_or_type;
  std::vector<std::string> keys;
};

struct Model {
  std::map<NodeId, ModelNode> nodes;
  std::map<RelId, ModelRelationship> relationships;
  Definitions definitions;
  std::map<std::string, ModelIndex> indexes;  // By name.
};

// A snapshot, and what it should hold.
struct Version {
  Snapshot snapshot;
  Model model;
};

// Reads the graph in every way there is: records, chains, indexes and counts. Returns the first
// thing that differs from the model, or nothing.
std::string FindDifference(const GraphView& graph, const Model& model);

}  // namespace nexus::test
