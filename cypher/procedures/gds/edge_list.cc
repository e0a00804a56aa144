#include "cypher/procedures/gds/edge_list.h"

#include <cmath>
#include <numeric>

namespace nexus::cypher::gds {
namespace {

// Missing values are passed over.
double Merged(Merging merging, double so_far, double next) {
  if (std::isnan(so_far) || std::isnan(next)) return std::isnan(so_far) ? next : so_far;
  if (merging == Merging::kSum || merging == Merging::kCount) return so_far + next;
  if (merging == Merging::kMin) return std::min(so_far, next);
  return merging == Merging::kMax ? std::max(so_far, next) : so_far;
}

void MergeParallelEdges(CompactGraph& graph, std::vector<EdgeColumn>& columns, Meter& meter) {
  for (EdgeColumn& column : columns) {
    if (column.merging != Merging::kCount) continue;
    for (double& value : column.values) value = std::isnan(value) ? 0 : 1;
  }
  // The edges move down in place. This is the last one that was kept to each target.
  auto places = meter.NewArray<uint64_t>(graph.size(), UINT64_MAX);
  uint64_t end = 0;
  for (uint64_t vertex = 0, edge = 0; vertex < graph.size(); ++vertex) {
    for (; edge < graph.offsets[vertex + 1]; ++edge, meter.Tick()) {
      uint64_t& place = places[graph.targets[edge]];
      const bool repeats = place < end && place >= graph.offsets[vertex];
      if (!repeats) place = end++;
      graph.targets[place] = graph.targets[edge];
      for (EdgeColumn& column : columns) {
        Array<double>& values = column.values;
        values[place] = Merged(column.merging, repeats ? values[place] : NAN, values[edge]);
      }
    }
    graph.offsets[vertex + 1] = end;
  }
  const auto cut = [&](auto& values) {
    values.resize(end);
    values = std::remove_reference_t<decltype(values)>(values, meter.memory());
  };
  cut(graph.targets);
  for (EdgeColumn& column : columns) cut(column.values);
}

}  // namespace

Merging ReadMerging(AlgorithmConfig& config, std::string_view key) {
  return static_cast<Merging>(
      config.Choice(key, {"default", "none", "single", "sum", "min", "max", "count"}));
}

std::string_view NameOf(Merging merging) {
  constexpr std::string_view kNames[] = {"DEFAULT", "NONE", "SINGLE", "SUM", "MIN", "MAX", "COUNT"};
  return kNames[static_cast<size_t>(merging)];
}

EdgeSet MakeEdgeSet(CompactGraph edges, std::vector<EdgeColumn> columns, Merging merging,
                    Meter& meter) {
  bool merges = columns.empty() && merging > Merging::kNone;
  bool keeps_all = false;
  for (EdgeColumn& column : columns) {
    if (column.merging == Merging::kDefault) column.merging = merging;
    merges |= column.merging > Merging::kNone;
    keeps_all |= column.merging == Merging::kNone;
  }
  if (merges && keeps_all) {
    throw Error(ErrorCode::kInvalidArgument,
                "The aggregation NONE cannot be combined with another for the same relationships.");
  }
  if (merges) MergeParallelEdges(edges, columns, meter);
  EdgeSet set{Share(std::move(edges))};
  for (EdgeColumn& column : columns) {
    const bool can_weigh = std::ranges::all_of(
        column.values, [](double value) { return value >= 0 && value <= kMaxWeight; });
    set.properties[column.name] = {Share(std::move(column.values)), can_weigh, column.stored_key};
  }
  return set;
}

EdgeSet EdgeList::Build(Vertex size, bool is_undirected, Merging merging, Meter& meter) const {
  CompactGraph graph(meter);
  // `offsets[v + 1]` is where the next edge of `v` goes, and so in the end where its edges end.
  graph.offsets.resize(size_t{size} + 2);
  for (const auto& [source, target] : ends) {
    ++graph.offsets[size_t{source} + 2];
    if (is_undirected) ++graph.offsets[size_t{target} + 2];
  }
  std::inclusive_scan(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  graph.targets.resize(graph.offsets.back());
  graph.offsets.pop_back();
  std::vector<EdgeColumn> placed;
  placed.reserve(columns.size());
  for (const EdgeColumn& column : columns) {
    placed.push_back({column.name, meter.NewArray<double>(graph.targets.size(), NAN),
                      column.merging, column.stored_key});
  }
  for (size_t i = 0; i < ends.size(); ++i, meter.Tick(1 + columns.size())) {
    const auto add = [&](Vertex source, Vertex target) {
      const uint64_t edge = graph.offsets[source + 1]++;
      graph.targets[edge] = target;
      for (size_t k = 0; k < columns.size(); ++k) {
        if (i < columns[k].values.size()) placed[k].values[edge] = columns[k].values[i];
      }
    };
    add(ends[i].first, ends[i].second);
    if (is_undirected) add(ends[i].second, ends[i].first);
  }
  EdgeSet set = MakeEdgeSet(std::move(graph), std::move(placed), merging, meter);
  if (is_undirected) set.direction = Direction::kBoth;
  return set;
}

}  // namespace nexus::cypher::gds
