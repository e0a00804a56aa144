#pragma once

#include <deque>

#include "cypher/procedures/gds/graph.h"

namespace nexus::cypher::gds {

// The part of a named graph that has some labels and types, with vertices of its own. What it
// returns is valid while it lives. A name that the graph lacks throws kInvalidArgument.
class Selection {
 public:
  using Names = std::vector<std::string>;
  using NamedSet = ByName<EdgeSet>::value_type;

  Selection(Shared<Graph> graph, const Names& labels, const Names& types, Meter& meter);
  Selection(const Selection&) = delete;
  Selection& operator=(const Selection&) = delete;

  const Graph& graph() const { return *graph_; }
  const std::set<std::string>& labels() const { return labels_; }
  const std::vector<const NamedSet*>& sets() const { return sets_; }
  Borrowed<NodeId> nodes() const { return is_whole_ ? *graph_->nodes : nodes_; }
  Vertex size() const { return nodes().size(); }
  Datum IdOf(Vertex vertex) const { return CountOf(Raw(nodes()[vertex])); }
  bool is_undirected() const;

  // Between its vertices and the graph's. kNoVertex for one that is left out.
  Vertex InGraph(Vertex vertex) const { return is_whole_ ? vertex : members_[vertex]; }
  Vertex FromGraph(Vertex vertex) const { return is_whole_ ? vertex : vertices_[vertex]; }

  // One of its labels at least must have it.
  const NodeValues& NodeProperty(std::string_view name);
  // Likewise, for one that must hold numbers, not lists.
  const NodeValues& Numbers(std::string_view name);

  struct Following {
    std::optional<std::string_view> weight_property;
    bool both_ways = false;
    bool allows_any_weight = false;
  };
  // All its relationships as one graph. They are copied only if they must be.
  Edges EdgesFor(const Following& following);

 private:
  Borrowed<double> WeightsOf(const NamedSet& set, const Following& following) const;

  const Shared<Graph> graph_;
  Meter& meter_;
  std::set<std::string> labels_;
  std::vector<const NamedSet*> sets_;
  bool is_whole_ = true;
  // Unless it is whole.
  Array<Vertex> members_;
  Array<Vertex> vertices_;
  Array<NodeId> nodes_;
  std::deque<NodeValues> gathered_;
  std::deque<CompactGraph> combined_;
};

// Throws kInvalidArgument if the type has no such property.
const EdgeProperty& RequireEdgeProperty(const Graph& graph, const Selection::NamedSet& set,
                                        std::string_view name);

}  // namespace nexus::cypher::gds
