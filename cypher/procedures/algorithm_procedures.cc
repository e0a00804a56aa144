// The procedures algo.*, which run the algorithms of storage/algorithms within a query's limits.
#include "cypher/procedures/algorithm_config.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/rows.h"
#include "storage/algorithms/cheapest_path.h"
#include "storage/algorithms/components.h"
#include "storage/algorithms/louvain.h"
#include "storage/algorithms/page_rank.h"
#include "storage/algorithms/triangles.h"

namespace nexus::cypher {
namespace {

using namespace algorithms;

constexpr double kMaxResolution = 1e6;

class QueryMemory final : public std::pmr::memory_resource {
  void* do_allocate(size_t bytes, size_t alignment) override {
    MemoryBudget::Charge(bytes);
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* address, size_t bytes, size_t alignment) override {
    MemoryBudget::Release(bytes);
    std::pmr::new_delete_resource()->deallocate(address, bytes, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

Meter MeterOf(Context& context) {
  static QueryMemory memory;
  return {memory, [&context](uint64_t work) { context.Tick(work); }};
}

// A row for each node, which comes first in it. fill(result, nodes, rest) sets the other outputs.
template <typename Result, typename Fill>
RowSource NodeRows(Array<NodeId> nodes, Array<Result> results, Fill fill) {
  return [nodes = std::move(nodes), results = std::move(results), fill,
          next = size_t{0}](std::span<Datum> row) mutable {
    if (next == nodes.size()) return false;
    row[0] = Datum::Of(nodes[next]);
    fill(results[next++], nodes, row.subspan(1));
    return true;
  };
}

// A group of nodes goes by the id of its lowest.
void FillGroup(Vertex lowest, const Array<NodeId>& nodes, std::span<Datum> rest) {
  rest[0] = Datum::Integer(static_cast<int64_t>(Raw(nodes[lowest])));
}

RowSource CallPageRank(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.pageRank", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadDirection(subgraph);
  config.ReadWeights(subgraph);
  PageRankOptions options;
  options.damping_factor = config.ReadNumber("dampingFactor", 1).value_or(options.damping_factor);
  options.max_iterations = config.ReadCount("maxIterations").value_or(options.max_iterations);
  options.tolerance = config.ReadNumber("tolerance", 1).value_or(options.tolerance);
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return NodeRows(
      std::move(nodes), PageRank(graph, options, meter),
      [](double score, const auto&, std::span<Datum> rest) { rest[0] = Datum::Float(score); });
}

using FindComponents = Array<Vertex> (*)(const CompactGraph&, Meter&);

Procedure ComponentProcedure(std::string_view name, std::string description, FindComponents find) {
  const auto call = [name, find](std::span<const Datum> arguments, Context& context) {
    AlgorithmConfig config(name, arguments[0]);
    Subgraph subgraph = config.ReadSubgraph(context.view());
    subgraph.direction = Direction::kOutgoing;
    config.Finish();
    Meter meter = MeterOf(context);
    auto [nodes, graph] = algorithms::Project(subgraph, meter);
    return NodeRows(std::move(nodes), find(graph, meter), FillGroup);
  };
  return {.name = std::string(name),
          .outputs = {{"node", types::kNode}, {"componentId", types::kInteger}},
          .description = std::move(description),
          .call = call};
}

RowSource CallLouvain(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.louvain", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadWeights(subgraph);
  LouvainOptions options;
  options.resolution = config.ReadNumber("resolution", kMaxResolution).value_or(options.resolution);
  options.max_levels = config.ReadCount("maxLevels").value_or(options.max_levels);
  options.max_iterations = config.ReadCount("maxIterations").value_or(options.max_iterations);
  options.tolerance = config.ReadNumber("tolerance", 1).value_or(options.tolerance);
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  Communities communities = Louvain(graph, options, meter);
  const auto fill = [modularity = communities.modularity](Vertex lowest, const auto& all,
                                                          std::span<Datum> rest) {
    FillGroup(lowest, all, rest);
    rest[1] = Datum::Float(modularity);
  };
  return NodeRows(std::move(nodes), std::move(communities.lowest_members), fill);
}

RowSource CallTriangleCount(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.triangleCount", arguments[0]);
  const Subgraph subgraph = config.ReadSubgraph(context.view());
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  const auto fill = [](const Triangles& triangles, const auto&, std::span<Datum> rest) {
    rest[0] = Datum::Integer(static_cast<int64_t>(triangles.count));
    rest[1] = Datum::Float(triangles.coefficient());
  };
  return NodeRows(std::move(nodes), CountTriangles(graph, meter), fill);
}

RowSource CallShortestPath(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.shortestPath", arguments[2]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadDirection(subgraph);
  config.ReadWeights(subgraph);
  config.Finish();
  for (const Datum& end : arguments.first(2)) {
    if (end.is_null()) return SourceOf({});
    context.RequireLive(end);
  }
  Meter meter = MeterOf(context);
  const auto found = FindCheapestPath(subgraph, arguments[0].node(), arguments[1].node(), meter);
  if (!found) return SourceOf({});
  Path path{{found->nodes.begin(), found->nodes.end()},
            {found->relationships.begin(), found->relationships.end()}};
  return SourceOf({{Datum::Of(std::move(path)), Datum::Float(found->cost)}});
}

}  // namespace

void AddAlgorithmProcedures(ProcedureTable& table) {
  using namespace types;
  const auto add = [&](Procedure procedure) {
    procedure.inputs.push_back({"config", kMap, Datum::Map({})});
    table.Add(std::move(procedure));
  };
  add({.name = "algo.pageRank",
       .outputs = {{"node", kNode}, {"score", kFloat}},
       .description = "Gives each node its PageRank. The scores add up to 1.",
       .call = CallPageRank});
  add(ComponentProcedure("algo.weakComponents",
                         "Groups the nodes that are joined, whichever way relationships point.",
                         WeakComponents));
  add(ComponentProcedure("algo.strongComponents",
                         "Groups the nodes that can all reach each other along relationships.",
                         StrongComponents));
  add({.name = "algo.louvain",
       .outputs = {{"node", kNode}, {"communityId", kInteger}, {"modularity", kFloat}},
       .description = "Groups nodes into densely joined communities, by the Louvain method.",
       .call = CallLouvain});
  add({.name = "algo.triangleCount",
       .outputs = {{"node", kNode}, {"triangles", kInteger}, {"coefficient", kFloat}},
       .description = "Gives each node its number of triangles and its clustering coefficient.",
       .call = CallTriangleCount});
  add({.name = "algo.shortestPath",
       .inputs = {{"source", kNode}, {"target", kNode}},
       .outputs = {{"path", kPath}, {"cost", kFloat}},
       .description = "Finds a path of the least total weight between two nodes.",
       .call = CallShortestPath});
}

}  // namespace nexus::cypher
