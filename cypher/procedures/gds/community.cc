#include <cmath>

#include "cypher/procedures/gds/community_ids.h"
#include "storage/algorithms/components.h"
#include "storage/algorithms/k_core.h"
#include "storage/algorithms/label_propagation.h"
#include "storage/algorithms/leiden.h"
#include "storage/algorithms/triangles.h"

namespace nexus::cypher::gds {
namespace {

// With the edges for which keeps(source, target, weight), and without weights.
CompactGraph Filtered(const Edges& edges, Meter& meter, const auto& keeps) {
  CompactGraph kept(meter);
  for (Vertex source = 0; source < edges.size(); ++source) {
    edges.ForEachEdge(source, meter, [&](Vertex target, double weight) {
      if (keeps(source, target, weight)) kept.targets.push_back(target);
    });
    kept.offsets.push_back(kept.targets.size());
  }
  return kept;
}

Outcome RunWcc(Run& run) {
  const CommunityIds ids(run, "component");
  const double threshold = run.config.Number("threshold", 0, -kMaxWeight, kMaxWeight);
  if (threshold != 0 && !run.weight_property) {
    throw Error(ErrorCode::kInvalidArgument,
                "For {}, a threshold needs a relationshipWeightProperty.", run.name);
  }
  const Edges edges = run.Begin({.allows_any_weight = true});
  const auto is_above = [&](Vertex, Vertex, double weight) { return weight > threshold; };
  Array<Vertex> groups = threshold == 0
                             ? WeakComponents(edges, run.meter)
                             : WeakComponents(Filtered(edges, run.meter, is_above), run.meter);
  if (const Borrowed<Vertex> seeded = ids.seeded_groups(); !seeded.empty()) {
    // Nodes that have one seed are in one component.
    CompactGraph joins(run.meter);
    for (Vertex vertex = 0; vertex < edges.size(); ++vertex) {
      joins.targets.insert(joins.targets.end(), {groups[vertex], seeded[vertex]});
      joins.offsets.push_back(joins.targets.size());
    }
    groups = WeakComponents(joins, run.meter);
  }
  return ids.Finish(ids.Ids(groups), groups);
}

Outcome RunScc(Run& run) {
  const CommunityIds ids(run, "component", false);
  const Array<Vertex> groups = StrongComponents(run.Begin(), run.meter);
  return ids.Finish(ids.Ids(groups), groups);
}

Outcome RunLevels(Run& run, LeidenOptions options) {
  const CommunityIds ids(run, "community");
  options.max_levels = run.config.Count("maxLevels", 10);
  options.tolerance = run.config.Number("tolerance", 1e-4, 0, kMaxWeight);
  options.keeps_levels = run.config.Flag("includeIntermediateCommunities");
  options.first_communities = ids.seeded_groups();
  const CommunityLevels found = Leiden(run.Begin({.both_ways = true}), options, run.meter);
  std::vector<Array<int64_t>> levels;
  levels.reserve(found.communities.size());
  for (const Array<Vertex>& groups : found.communities) levels.push_back(ids.Ids(groups));
  return ids.Finish(std::move(levels), found.communities.back(),
                    {{"modularity", Datum::Float(found.modularities.back())},
                     {"modularities", ListOf(found.modularities, Datum::Float)},
                     {"ranLevels", CountOf(found.modularities.size())},
                     {"didConverge", Datum::Boolean(found.has_converged)},
                     {"nodeCount", CountOf(run.graph.size())}},
                    options.keeps_levels);
}

Outcome RunLouvain(Run& run) {
  return RunLevels(run,
                   {.max_iterations = run.config.Count("maxIterations", 10), .refines = false});
}

Outcome RunLeiden(Run& run) {
  return RunLevels(run, {.resolution = run.config.Number("gamma", 1, 0, kMaxResolution),
                         .randomness = run.config.Number("theta", 0.01, 0, kMaxResolution),
                         .seed = run.config.Seed("randomSeed")});
}

Outcome RunLabelPropagation(Run& run) {
  const CommunityIds ids(run, "community");
  auto weights = run.meter.NewArray<double>();
  if (const auto name = run.config.OptionalName("nodeWeightProperty")) {
    const NodeValues& values = run.graph.Numbers(*name);
    for (Vertex vertex = 0; vertex < run.graph.size(); ++vertex) {
      const double weight = values.Has(vertex) ? values.NumberAt(vertex) : 1;
      if (weight < 0 || weight > kMaxWeight) {
        throw run.config.Invalid(fmt::format("the weight of node {}", run.graph.nodes()[vertex]),
                                 fmt::format("a number from 0 to {}", kMaxWeight),
                                 values.At(vertex));
      }
      weights.push_back(weight);
    }
  }
  const LabelPropagationOptions options{.max_iterations = run.config.Count("maxIterations", 10),
                                        .is_undirected = run.graph.is_undirected(),
                                        .first_labels = ids.seeded_groups(),
                                        .vertex_weights = weights};
  const PropagatedLabels found = PropagateLabels(run.Begin(), options, run.meter);
  return ids.Finish(ids.IdsByMark(found.labels), found.labels,
                    {{"ranIterations", CountOf(found.iterations)},
                     {"didConverge", Datum::Boolean(found.has_converged)}});
}

Outcome RunKCore(Run& run) {
  Array<int64_t> cores = CoreNumbers(run.Begin({.both_ways = true}), run.meter);
  const int64_t degeneracy = cores.empty() ? 0 : std::ranges::max(cores);
  return OutcomeOf(run, NodeValues(std::move(cores)), {{"degeneracy", Datum::Integer(degeneracy)}});
}

Outcome RunTriangleCount(Run& run) {
  const uint64_t most_degree = run.config.Count("maxDegree", UINT64_MAX, 2);
  const Edges edges = run.Begin({.both_ways = true});
  const auto is_counted = [&](Vertex vertex) { return edges.DegreeOf(vertex) <= most_degree; };
  const auto joins_counted = [&](Vertex source, Vertex target, double) {
    return is_counted(source) && is_counted(target);
  };
  const Array<Triangles> triangles =
      most_degree >= edges.targets.size()
          ? CountTriangles(edges, run.meter)
          : CountTriangles(Filtered(edges, run.meter, joins_counted), run.meter);
  auto counts = run.meter.NewArray<int64_t>(edges.size());
  uint64_t corners = 0;
  for (Vertex vertex = 0; vertex < edges.size(); ++vertex) {
    counts[vertex] = is_counted(vertex) ? static_cast<int64_t>(triangles[vertex].count) : -1;
    corners += triangles[vertex].count;
  }
  return OutcomeOf(
      run, NodeValues(std::move(counts)),
      {{"globalTriangleCount", CountOf(corners / 3)}, {"nodeCount", CountOf(edges.size())}});
}

Outcome RunClusteringCoefficient(Run& run) {
  const std::optional<std::string_view> name = run.config.OptionalName("triangleCountProperty");
  const NodeValues* given = name ? &run.graph.Numbers(*name) : nullptr;
  const Array<Triangles> triangles = CountTriangles(run.Begin({.both_ways = true}), run.meter);
  auto coefficients = run.meter.NewArray<double>(triangles.size());
  double sum = 0;
  for (Vertex vertex = 0; vertex < triangles.size(); ++vertex) {
    double coefficient = triangles[vertex].coefficient();
    if (const double neighbors = triangles[vertex].neighbors; given != nullptr && neighbors > 1) {
      const double count = given->NumberAt(vertex);
      coefficient = count >= 0 ? 2 * count / neighbors / (neighbors - 1) : NAN;
    }
    sum += coefficients[vertex] = coefficient;
  }
  const double mean = sum / std::max<double>(1, run.graph.size());
  return OutcomeOf(run, NodeValues(std::move(coefficients)),
                   {{"averageClusteringCoefficient", Datum::Float(mean)},
                    {"nodeCount", CountOf(triangles.size())}});
}

}  // namespace

std::vector<Algorithm> CommunityAlgorithms() {
  using namespace types;
  using Outputs = std::vector<Procedure::Output>;
  const Procedure::Output node{"nodeId", kInteger};
  const Procedure::Output node_count{"nodeCount", kInteger};
  const Outputs components{{"componentCount", kInteger}, {"componentDistribution", kMap}};
  const Outputs levels{
      node, {"communityId", kInteger}, {"intermediateCommunityIds", Type::ListOf(kInteger)}};
  const auto communities_and = [](Outputs outputs) {
    outputs.insert(outputs.end(), {{"communityCount", kInteger}, {"communityDistribution", kMap}});
    return outputs;
  };
  return {
      {.name = "wcc",
       .description = "Groups the nodes that are joined, whichever way relationships point.",
       .stream_outputs = {node, {"componentId", kInteger}},
       .summary_outputs = components,
       .run = RunWcc},
      {.name = "scc",
       .description = "Groups the nodes that can all reach each other along relationships.",
       .stream_outputs = {node, {"componentId", kInteger}},
       .summary_outputs = components,
       .run = RunScc,
       .takes_weights = false},
      {.name = "louvain",
       .description = "Groups nodes into densely joined communities, by the Louvain method.",
       .stream_outputs = levels,
       .summary_outputs = communities_and({{"modularity", kFloat},
                                           {"modularities", Type::ListOf(kFloat)},
                                           {"ranLevels", kInteger}}),
       .run = RunLouvain},
      {.name = "leiden",
       .description = "Groups nodes into connected, dense communities, by the Leiden method.",
       .stream_outputs = levels,
       .summary_outputs = communities_and({{"modularity", kFloat},
                                           {"modularities", Type::ListOf(kFloat)},
                                           {"ranLevels", kInteger},
                                           {"didConverge", kBoolean},
                                           node_count}),
       .run = RunLeiden},
      {.name = "labelPropagation",
       .description = "Groups nodes by letting each join most of its neighbours.",
       .stream_outputs = {node, {"communityId", kInteger}},
       .summary_outputs = communities_and({{"ranIterations", kInteger}, {"didConverge", kBoolean}}),
       .run = RunLabelPropagation},
      {.name = "kcore",
       .description = "Gives each node the greatest k for which it lies in the k-core.",
       .stream_outputs = {node, {"coreValue", kInteger}},
       .summary_outputs = {{"degeneracy", kInteger}},
       .run = RunKCore,
       .takes_weights = false},
      {.name = "triangleCount",
       .description = "Gives each node its number of triangles.",
       .stream_outputs = {node, {"triangleCount", kInteger}},
       .summary_outputs = {{"globalTriangleCount", kInteger}, node_count},
       .run = RunTriangleCount,
       .takes_weights = false},
      {.name = "localClusteringCoefficient",
       .description = "Gives each node the share of the pairs of its neighbours that are joined.",
       .stream_outputs = {node, {"localClusteringCoefficient", kFloat}},
       .summary_outputs = {{"averageClusteringCoefficient", kFloat}, node_count},
       .run = RunClusteringCoefficient,
       .takes_weights = false}};
}

}  // namespace nexus::cypher::gds
