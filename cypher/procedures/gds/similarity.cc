// The algorithms that compare or embed nodes.

#include "cypher/procedures/gds/algorithm.h"
#include "cypher/procedures/gds/distribution.h"

namespace nexus::cypher::gds {
namespace {

Outcome SimilarPairs(Run& run, Array<SimilarPair> pairs, Entries summary) {
  const size_t count = pairs.size();
  if (run.streams()) {
    return {NumberedRows(count, [&run, all = std::move(pairs)](size_t i, std::span<Datum> row) {
      row[0] = run.graph.IdOf(all[i].first);
      row[1] = run.graph.IdOf(all[i].second);
      row[2] = Datum::Float(all[i].similarity);
      return true;
    })};
  }
  EdgeList links(run.meter);
  auto similarities = run.meter.NewArray<double>(count);
  links.ends.reserve(count);
  for (size_t i = 0; i < count; ++i, run.meter.Tick()) {
    links.ends.emplace_back(pairs[i].first, pairs[i].second);
    similarities[i] = pairs[i].similarity;
  }
  summary.push_back({"similarityPairs", CountOf(count)});
  summary.push_back({"similarityDistribution",
                     DistributionOf({similarities, run.meter.memory()}, false, run.meter)});
  links.columns.push_back({.values = std::move(similarities)});
  return {.summary = std::move(summary), .links = std::move(links)};
}

Outcome RunNodeSimilarity(Run& run) {
  // Clients send both topK and bottomK, so only one that differs from this counts as chosen.
  constexpr uint64_t kDefaultK = 10;
  SimilarityOptions options = ReadSimilarityOptions(run.config);
  const uint64_t bottom_k = run.config.Count("bottomK", kDefaultK);
  const uint64_t top_n = run.config.Count("topN", 0, 0);
  const uint64_t bottom_n = run.config.Count("bottomN", 0, 0);
  run.config.Read("useComponents");  // It only prunes GDS's search.
  if ((bottom_k != kDefaultK && options.pairs_per_vertex != kDefaultK) ||
      (top_n != 0 && bottom_n != 0)) {
    throw Error(ErrorCode::kInvalidArgument,
                "{} takes topK or bottomK, and topN or bottomN, but not both.", run.name);
  }
  options.keeps_least_similar = bottom_k != kDefaultK;
  if (options.keeps_least_similar) options.pairs_per_vertex = bottom_k;
  Similarities found = NodeSimilarity(run.Begin(), options, run.meter);
  if (top_n != 0 || bottom_n != 0) {
    const auto end = found.pairs.begin() + static_cast<ptrdiff_t>(std::min<uint64_t>(
                                               top_n + bottom_n, found.pairs.size()));
    std::partial_sort(found.pairs.begin(), end, found.pairs.end(),
                      [&](const SimilarPair& one, const SimilarPair& other) {
                        run.meter.Tick();
                        if (one.similarity != other.similarity)
                          return (one.similarity > other.similarity) == (top_n != 0);
                        return std::tie(one.first, one.second) <
                               std::tie(other.first, other.second);
                      });
    found.pairs.erase(end, found.pairs.end());
  }
  return SimilarPairs(run, std::move(found.pairs),
                      {{"nodesCompared", CountOf(found.compared_vertices)}});
}

Outcome RunKnn(Run& run) {
  const std::vector<ComparedProperty> properties = ReadComparedProperties(run.config);
  const KnnOptions options = ReadKnnOptions(run.config);
  // These only tune GDS's search.
  run.config.Number("perturbationRate", 0, 0, 1);
  run.config.Choice("initialSampler", {"uniform", "randomwalk"});
  run.Begin();
  std::vector<Feature> features;
  features.reserve(properties.size());
  for (const ComparedProperty& property : properties) {
    features.push_back(
        FeatureOf(property, run.graph.NodeProperty(property.name), run.graph.nodes(), run.meter));
  }
  NearestNeighbors found = FindNearestNeighbors(run.graph.size(), features, options, run.meter);
  return SimilarPairs(run, std::move(found.pairs),
                      {{"nodesCompared", CountOf(run.graph.size())},
                       {"ranIterations", CountOf(found.iterations)},
                       {"didConverge", Datum::Boolean(found.has_converged)},
                       {"nodePairsConsidered", CountOf(found.comparisons)}});
}

Outcome RunFastRp(Run& run) {
  FastRpOptions options = ReadFastRpOptions(run.config);
  const double ratio = run.config.Number("propertyRatio", 0, 0, 1);
  const std::vector<std::string> names = run.config.Names("featureProperties");
  if (ratio > 0 && names.empty()) {
    throw Error(ErrorCode::kInvalidArgument, "For {}, a propertyRatio needs featureProperties.",
                run.name);
  }
  const Edges edges = run.Begin();
  std::vector<const NodeValues*> columns;
  for (const std::string& name : names) {
    columns.push_back(&run.graph.NodeProperty(name));
    RequireNumbers(name, *columns.back(), run.graph.nodes(), run.meter);
  }
  auto features = run.meter.NewArray<double>();
  for (Vertex vertex = 0; vertex < edges.size(); ++vertex, run.meter.Tick(columns.size())) {
    for (const NodeValues* column : columns) column->ReadNumbers(vertex, features);
  }
  options.features = features;
  options.feature_dimensions = static_cast<size_t>(ratio * static_cast<double>(options.dimensions));
  return OutcomeOf(run, {FastRp(edges, options, run.meter), options.dimensions},
                   {{"nodeCount", CountOf(edges.size())}});
}

}  // namespace

std::vector<Algorithm> SimilarityAlgorithms() {
  using namespace types;
  const std::vector<Procedure::Output> pairs{
      {"node1", kInteger}, {"node2", kInteger}, {"similarity", kFloat}};
  const std::vector<Procedure::Output> summary{
      {"nodesCompared", kInteger}, {"similarityPairs", kInteger}, {"similarityDistribution", kMap}};
  std::vector<Procedure::Output> of_knn{
      {"ranIterations", kInteger}, {"didConverge", kBoolean}, {"nodePairsConsidered", kInteger}};
  of_knn.insert(of_knn.end(), summary.begin(), summary.end());
  return {{.name = "nodeSimilarity",
           .description = "Finds for each node those that share the most neighbours with it.",
           .stream_outputs = pairs,
           .summary_outputs = summary,
           .run = RunNodeSimilarity,
           .stores = Algorithm::Stores::kScoredLinks},
          {.name = "knn",
           .description = "Finds for each node those whose properties are most like its own.",
           .stream_outputs = pairs,
           .summary_outputs = of_knn,
           .run = RunKnn,
           .takes_weights = false,
           .stores = Algorithm::Stores::kScoredLinks},
          {.name = "fastRP",
           .description = "Gives each node a vector that is near those of the nodes around it.",
           .stream_outputs = {{"nodeId", kInteger}, {"embedding", Type::ListOf(kFloat)}},
           .summary_outputs = {{"nodeCount", kInteger}},
           .run = RunFastRp}};
}

}  // namespace nexus::cypher::gds
