#include "cypher/procedures/gds/stored_paths.h"

#include <cmath>

#include "cypher/value/stored.h"

namespace nexus::cypher::gds {

StoredPaths::StoredPaths(const Selection& selection,
                         std::optional<std::string_view> weight_property, Context& context)
    : selection_(selection), context_(context) {
  const GraphView& view = context.view();
  for (const Selection::NamedSet* named : selection.sets()) {
    const EdgeSet& set = named->second;
    Source source{set.direction};
    if (set.stored_type != kEvery && !(source.type = view.FindType(set.stored_type))) continue;
    if (weight_property) {
      source.weight_key =
          view.FindKey(RequireEdgeProperty(selection.graph(), *named, *weight_property).stored_key);
    }
    sources_.push_back(source);
  }
}

Datum StoredPaths::Along(Borrowed<Vertex> vertices, Borrowed<double> costs) const {
  Path path;
  path.nodes.reserve(vertices.size());
  path.relationships.reserve(vertices.size() - 1);
  for (const Vertex vertex : vertices) path.nodes.push_back(selection_.nodes()[vertex]);
  if (!context_.view().Exists(path.nodes.front())) return {};
  for (size_t i = 1; i < path.nodes.size(); ++i) {
    const std::optional<RelId> hop =
        FindHop(path.nodes[i - 1], path.nodes[i], costs.empty() ? 0 : costs[i] - costs[i - 1]);
    if (!hop) return {};
    path.relationships.push_back(*hop);
  }
  return Datum::Of(std::move(path));
}

std::optional<RelId> StoredPaths::FindHop(NodeId from, NodeId to, double cost) const {
  const GraphView& view = context_.view();
  std::optional<RelId> best;
  double least_error = HUGE_VAL;
  for (const Source& source : sources_) {
    context_.Tick();
    const TypeFilter types = source.type ? TypeFilter::Of({&*source.type, 1}) : TypeFilter::Any();
    view.ForEachRelationship(from, to, source.direction, types, [&](RelId id) {
      if (!best) best = id;
      if (!source.weight_key) return;
      const Datum weight = FromStored(view.FindProperty(id, *source.weight_key).value_or(Null{}));
      if (!weight.is_number() || !(std::abs(weight.number() - cost) < least_error)) return;
      least_error = std::abs(weight.number() - cost);
      best = id;
    });
  }
  return best;
}

}  // namespace nexus::cypher::gds
