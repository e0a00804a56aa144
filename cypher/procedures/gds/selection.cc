#include "cypher/procedures/gds/selection.h"

#include <numeric>

#include "cypher/procedures/gds/catalog.h"

namespace nexus::cypher::gds {
namespace {

// In the order of their names, and each once.
template <typename Part>
auto Chosen(const Graph& graph, std::string_view what, const ByName<Part>& parts,
            const Selection::Names& names) {
  const std::set<std::string_view> wanted(names.begin(), names.end());
  for (const std::string_view name : wanted) {
    if (name != kEvery && !parts.contains(name)) throw NotInGraph(graph, what, name, parts);
  }
  std::vector<const typename ByName<Part>::value_type*> chosen;
  for (const auto& part : parts) {
    if (wanted.contains(kEvery) || wanted.contains(part.first)) chosen.push_back(&part);
  }
  return chosen;
}

}  // namespace

Selection::Selection(Shared<Graph> graph, const Names& labels, const Names& types, Meter& meter)
    : graph_(std::move(graph)),
      meter_(meter),
      sets_(Chosen(*graph_, "relationship type", graph_->relationships, types)),
      members_(meter.memory()),
      vertices_(meter.memory()),
      nodes_(meter.memory()) {
  const auto chosen = Chosen(*graph_, "label", graph_->labels, labels);
  for (const auto* label : chosen) labels_.insert(label->first);
  is_whole_ = chosen.size() == graph_->labels.size();
  if (is_whole_) return;
  vertices_.resize(graph_->nodes->size(), kNoVertex);
  for (const auto* label : chosen) {
    for (const Vertex member : *label->second) vertices_[member] = 0;
    meter.Tick(label->second->size());
  }
  for (Vertex vertex = 0; vertex < vertices_.size(); ++vertex, meter.Tick()) {
    if (vertices_[vertex] == kNoVertex) continue;
    vertices_[vertex] = members_.size();
    members_.push_back(vertex);
    nodes_.push_back((*graph_->nodes)[vertex]);
  }
}

bool Selection::is_undirected() const {
  return std::ranges::all_of(sets_,
                             [](const NamedSet* set) { return set->second.is_undirected(); });
}

const NodeValues& Selection::NodeProperty(std::string_view name) {
  const auto found = graph_->node_properties.find(name);
  if (found == graph_->node_properties.end())
    throw NotInGraph(*graph_, "node property", name, graph_->node_properties);
  if (is_whole_) return *found->second.values;
  if (std::ranges::none_of(labels_, [&](const auto& label) { return found->second.IsOn(label); })) {
    throw Error(ErrorCode::kInvalidArgument,
                "In the graph {}, none of the chosen labels has the property {}.",
                Quoted(graph_->name), Quoted(name));
  }
  return gathered_.emplace_back(found->second.values->Gather(members_, meter_));
}

const NodeValues& Selection::Numbers(std::string_view name) {
  const NodeValues& values = NodeProperty(name);
  if (!values.holds_lists()) return values;
  throw Error(ErrorCode::kInvalidArgument,
              "The node property {} holds lists, but numbers are needed.", Quoted(name));
}

Edges Selection::EdgesFor(const Following& following) {
  if (is_whole_ && sets_.size() == 1 && (!following.both_ways || is_undirected())) {
    const CompactGraph& edges = *sets_[0]->second.edges;
    return {edges.offsets, edges.targets, WeightsOf(*sets_[0], following)};
  }
  const auto for_each_edge = [&](const auto& visit) {
    for (const NamedSet* set : sets_) {
      const Edges edges{set->second.edges->offsets, set->second.edges->targets,
                        WeightsOf(*set, following)};
      const bool turns = following.both_ways && !set->second.is_undirected();
      for (Vertex source = 0; source < size(); ++source) {
        edges.ForEachEdge(InGraph(source), meter_, [&](Vertex end, double weight) {
          const Vertex target = FromGraph(end);
          if (target == kNoVertex) return;
          visit(source, target, weight);
          if (turns) visit(target, source, weight);
        });
      }
    }
  };
  CompactGraph& all = combined_.emplace_back(meter_);
  // `offsets[v + 1]` is where the next edge of `v` goes, and so in the end where its edges end.
  all.offsets.resize(size_t{size()} + 2);
  for_each_edge([&](size_t source, Vertex, double) { ++all.offsets[source + 2]; });
  std::inclusive_scan(all.offsets.begin(), all.offsets.end(), all.offsets.begin());
  all.targets.resize(all.offsets.back());
  all.weights.resize(following.weight_property ? all.offsets.back() : 0);
  all.offsets.pop_back();
  for_each_edge([&](Vertex source, Vertex target, double weight) {
    const uint64_t edge = all.offsets[source + 1]++;
    all.targets[edge] = target;
    if (!all.weights.empty()) all.weights[edge] = weight;
  });
  return all;
}

Borrowed<double> Selection::WeightsOf(const NamedSet& set, const Following& following) const {
  if (!following.weight_property) return {};
  const EdgeProperty& property = RequireEdgeProperty(*graph_, set, *following.weight_property);
  if (property.can_weigh || following.allows_any_weight) return *property.values;
  throw Error(ErrorCode::kInvalidArgument,
              "A weight must be a number from 0 to {}, but for some relationships of type {}, {} "
              "is not, or is missing. A projection can give it a defaultValue.",
              kMaxWeight, Quoted(set.first), Quoted(*following.weight_property));
}

const EdgeProperty& RequireEdgeProperty(const Graph& graph, const Selection::NamedSet& set,
                                        std::string_view name) {
  const auto found = set.second.properties.find(name);
  if (found != set.second.properties.end()) return found->second;
  throw NotInGraph(graph, fmt::format("{} relationships with the property", Quoted(set.first)),
                   name, set.second.properties);
}

}  // namespace nexus::cypher::gds
