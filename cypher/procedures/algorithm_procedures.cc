// The procedures algo.*, which run the algorithms of storage/algorithms within a query's limits.
#include "cypher/procedures/algorithm_procedures.h"

#include "cypher/procedures/algorithm_options.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/rows.h"
#include "storage/algorithms/betweenness.h"
#include "storage/algorithms/closeness.h"
#include "storage/algorithms/components.h"
#include "storage/algorithms/degree.h"
#include "storage/algorithms/k_core.h"
#include "storage/algorithms/label_propagation.h"
#include "storage/algorithms/leiden.h"
#include "storage/algorithms/louvain.h"
#include "storage/algorithms/personalized_page_rank.h"
#include "storage/algorithms/triangles.h"

namespace nexus::cypher {
namespace algo {
namespace {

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

RowSource ScoreRows(Array<NodeId> nodes, Array<double> scores) {
  return NodeRows(
      std::move(nodes), std::move(scores),
      [](double score, const auto&, std::span<Datum> rest) { rest[0] = Datum::Float(score); });
}

RowSource CommunityRows(Array<NodeId> nodes, Array<Vertex> lowest_members, double modularity) {
  const auto fill = [modularity](Vertex lowest, const auto& all, std::span<Datum> rest) {
    FillGroup(lowest, all, rest);
    rest[1] = Datum::Float(modularity);
  };
  return NodeRows(std::move(nodes), std::move(lowest_members), fill);
}

PageRankOptions ReadPageRankOptions(AlgorithmConfig& config) {
  PageRankOptions options;
  options.damping_factor = config.Number("dampingFactor", options.damping_factor, 0, 1);
  options.max_iterations = config.Count("maxIterations", options.max_iterations);
  options.tolerance = config.Number("tolerance", options.tolerance, 0, 1);
  return options;
}

RowSource CallPageRank(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.pageRank", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const PageRankOptions options = ReadPageRankOptions(config);
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return ScoreRows(std::move(nodes), PageRank(graph, options, meter));
}

RowSource CallPersonalizedPageRank(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.personalizedPageRank", arguments[1]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const PageRankOptions options = ReadPageRankOptions(config);
  config.Finish();
  if (arguments[0].is_null()) return SourceOf({});
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  const Array<Restart> restarts = RestartsOf(config, "sources", arguments[0], nodes, meter);
  return ScoreRows(std::move(nodes), PersonalizedPageRank(graph, restarts, options, meter));
}

RowSource CallBetweenness(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.betweenness", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  BetweennessOptions options = ReadBetweennessOptions(config);
  options.is_undirected = subgraph.direction == Direction::kBoth;
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return ScoreRows(std::move(nodes), Betweenness(graph, options, meter));
}

RowSource CallCloseness(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.closeness", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadDirection(subgraph);
  const bool uses_wasserman_faust = config.Flag("useWassermanFaust");
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return ScoreRows(std::move(nodes), Closeness(graph, uses_wasserman_faust, meter));
}

RowSource CallDegree(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.degree", arguments[0]);
  Subgraph subgraph = ReadWeightedSubgraph(config, context);
  subgraph.repeats_self_loops = true;
  config.Finish();
  Meter meter = MeterOf(context);
  Numbering numbering = NumberNodes(subgraph, meter);
  Array<double> degrees = Degrees(subgraph, numbering, meter);
  return ScoreRows(std::move(numbering.nodes), std::move(degrees));
}

RowSource CallKCore(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.kCore", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  subgraph.repeats_self_loops = true;
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return NodeRows(
      std::move(nodes), CoreNumbers(graph, meter),
      [](int64_t core, const auto&, std::span<Datum> rest) { rest[0] = Datum::Integer(core); });
}

RowSource CallWeakComponents(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.weakComponents", arguments[0]);
  const Subgraph subgraph = config.ReadSubgraph(context.view());
  config.Finish();
  Meter meter = MeterOf(context);
  Numbering numbering = NumberNodes(subgraph, meter);
  Array<Vertex> components = WeakComponents(subgraph, numbering, meter);
  return NodeRows(std::move(numbering.nodes), std::move(components), FillGroup);
}

RowSource CallStrongComponents(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.strongComponents", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  subgraph.direction = Direction::kOutgoing;
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return NodeRows(std::move(nodes), StrongComponents(graph, meter), FillGroup);
}

RowSource CallLouvain(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.louvain", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadWeights(subgraph);
  LouvainOptions options;
  options.resolution = config.ReadNumber("resolution", kMaxResolution).value_or(options.resolution);
  options.max_levels = config.Count("maxLevels", options.max_levels);
  options.max_iterations = config.Count("maxIterations", options.max_iterations);
  options.tolerance = config.ReadNumber("tolerance", 1).value_or(options.tolerance);
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  Communities communities = Louvain(graph, options, meter);
  return CommunityRows(std::move(nodes), std::move(communities.lowest_members),
                       communities.modularity);
}

RowSource CallLeiden(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.leiden", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  subgraph.repeats_self_loops = true;
  config.ReadWeights(subgraph);
  LeidenOptions options;
  options.resolution = config.Number("resolution", options.resolution, 0, kMaxResolution);
  options.randomness = config.Number("randomness", options.randomness, 0, kMaxResolution);
  options.max_levels = config.Count("maxLevels", 20);
  options.max_iterations = config.Count("maxIterations", options.max_iterations);
  options.tolerance = config.Number("tolerance", options.tolerance, 0, 1);
  options.seed = config.Seed("randomSeed");
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  CommunityLevels levels = Leiden(graph, options, meter);
  return CommunityRows(std::move(nodes), std::move(levels.communities.back()),
                       levels.modularities.back());
}

RowSource CallLabelPropagation(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.labelPropagation", arguments[0]);
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadWeights(subgraph);
  const LabelPropagationOptions options{.max_iterations = config.Count("maxIterations", 100),
                                        .seed = config.Seed("randomSeed"),
                                        .is_undirected = true};
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  Array<Vertex> labels = PropagateLabels(graph, options, meter).labels;
  NameGroupsByLowestVertex(labels, meter);
  return NodeRows(std::move(nodes), std::move(labels), FillGroup);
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

void AddNodeProcedures(const AddProcedure& add) {
  using namespace types;
  const std::vector<Procedure::Output> scores{{"node", kNode}, {"score", kFloat}};
  add({.name = "algo.pageRank",
       .outputs = scores,
       .description = "Gives each node its PageRank. The scores add up to 1.",
       .call = CallPageRank});
  const std::vector<Procedure::Output> components{{"node", kNode}, {"componentId", kInteger}};
  add({.name = "algo.weakComponents",
       .outputs = components,
       .description = "Groups the nodes that are joined, whichever way relationships point.",
       .call = CallWeakComponents});
  add({.name = "algo.strongComponents",
       .outputs = components,
       .description = "Groups the nodes that can all reach each other along relationships.",
       .call = CallStrongComponents});
  add({.name = "algo.louvain",
       .outputs = {{"node", kNode}, {"communityId", kInteger}, {"modularity", kFloat}},
       .description = "Groups nodes into densely joined communities, by the Louvain method.",
       .call = CallLouvain});
  add({.name = "algo.triangleCount",
       .outputs = {{"node", kNode}, {"triangles", kInteger}, {"coefficient", kFloat}},
       .description = "Gives each node its number of triangles and its clustering coefficient.",
       .call = CallTriangleCount});
  add({.name = "algo.personalizedPageRank",
       .inputs = {{"sources", kNode | kList}},
       .outputs = scores,
       .description = "Gives each node its PageRank for walks that start at the sources.",
       .call = CallPersonalizedPageRank});
  add({.name = "algo.betweenness",
       .outputs = scores,
       .description = "Scores each node by the shortest paths that pass through it.",
       .call = CallBetweenness});
  add({.name = "algo.closeness",
       .outputs = scores,
       .description = "Scores each node by how few hops it is from those that can reach it.",
       .call = CallCloseness});
  add({.name = "algo.degree",
       .outputs = scores,
       .description = "Gives each node the number, or the total weight, of its relationships.",
       .call = CallDegree});
  add({.name = "algo.kCore",
       .outputs = {{"node", kNode}, {"core", kInteger}},
       .description = "Gives each node the greatest k for which it lies in the k-core.",
       .call = CallKCore});
  add({.name = "algo.leiden",
       .outputs = {{"node", kNode}, {"communityId", kInteger}, {"modularity", kFloat}},
       .description = "Groups nodes into connected, dense communities, by the Leiden method.",
       .call = CallLeiden});
  add({.name = "algo.labelPropagation",
       .outputs = {{"node", kNode}, {"communityId", kInteger}},
       .description = "Groups nodes by letting each join most of its neighbours.",
       .call = CallLabelPropagation});
}

}  // namespace

Subgraph ReadWeightedSubgraph(AlgorithmConfig& config, const Context& context) {
  Subgraph subgraph = config.ReadSubgraph(context.view());
  config.ReadDirection(subgraph);
  config.ReadWeights(subgraph);
  return subgraph;
}

}  // namespace algo

void AddAlgorithmProcedures(ProcedureTable& table) {
  const algo::AddProcedure add = [&](Procedure procedure) {
    procedure.inputs.push_back({"config", types::kMap, Datum::Map({})});
    table.Add(std::move(procedure));
  };
  algo::AddNodeProcedures(add);
  algo::AddPathProcedures(add);
  algo::AddSimilarityProcedures(add);
}

}  // namespace nexus::cypher
