// The procedures algo.* that compare or embed nodes.

#include "cypher/procedures/algorithm_procedures.h"
#include "storage/algorithms/projection.h"

namespace nexus::cypher::algo {
namespace {

RowSource PairRows(Array<NodeId> nodes, Array<SimilarPair> pairs) {
  const size_t count = pairs.size();
  return NumberedRows(
      count, [nodes = std::move(nodes), pairs = std::move(pairs)](size_t i, std::span<Datum> row) {
        row[0] = Datum::Of(nodes[pairs[i].first]);
        row[1] = Datum::Of(nodes[pairs[i].second]);
        row[2] = Datum::Float(pairs[i].similarity);
        return true;
      });
}

RowSource CallNodeSimilarity(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.nodeSimilarity", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const SimilarityOptions options = ReadSimilarityOptions(config);
  config.Finish();
  Meter meter = MeterOf(context);
  auto [nodes, graph] = algorithms::Project(subgraph, meter);
  return PairRows(std::move(nodes), NodeSimilarity(graph, options, meter).pairs);
}

RowSource CallKnn(std::span<const Datum> arguments, Context& context) {
  const GraphView& view = context.view();
  AlgorithmConfig config("algo.knn", arguments[0]);
  const Subgraph subgraph = config.ReadSubgraph(view);
  const std::vector<ComparedProperty> properties = ReadComparedProperties(config);
  const KnnOptions options = ReadKnnOptions(config);
  config.Finish();
  Meter meter = MeterOf(context);
  Array<NodeId> nodes = NumberNodes(subgraph, meter).nodes;
  std::vector<Feature> features;
  for (const ComparedProperty& property : properties) {
    config.FindName("nodeProperties", view, NameKind::kKey, property.name);
    NodeValues values(meter.memory());
    values.Load(
        property.name, view.FindKey(property.name), {}, nodes, [](Vertex) { return true; },
        context);
    features.push_back(FeatureOf(property, values, nodes, meter));
  }
  NearestNeighbors found = FindNearestNeighbors(nodes.size(), features, options, meter);
  return PairRows(std::move(nodes), std::move(found.pairs));
}

RowSource CallFastRp(std::span<const Datum> arguments, Context& context) {
  AlgorithmConfig config("algo.fastRP", arguments[0]);
  const Subgraph subgraph = ReadWeightedSubgraph(config, context);
  const FastRpOptions options = ReadFastRpOptions(config);
  config.Finish();
  Meter meter = MeterOf(context);
  algorithms::Projection projection = algorithms::Project(subgraph, meter);
  NodeValues embeddings(FastRp(projection.graph, options, meter), options.dimensions);
  const size_t count = embeddings.size();
  return NumberedRows(count, [nodes = std::move(projection.nodes), values = std::move(embeddings)](
                                 size_t i, std::span<Datum> row) {
    row[0] = Datum::Of(nodes[i]);
    row[1] = values.At(i);
    return true;
  });
}

}  // namespace

void AddSimilarityProcedures(const AddProcedure& add) {
  using namespace types;
  const std::vector<Procedure::Output> pairs{
      {"node1", kNode}, {"node2", kNode}, {"similarity", kFloat}};
  add({.name = "algo.nodeSimilarity",
       .outputs = pairs,
       .description = "Finds for each node those that share the most neighbours with it.",
       .call = CallNodeSimilarity});
  add({.name = "algo.knn",
       .outputs = pairs,
       .description = "Finds for each node those whose properties are most like its own.",
       .call = CallKnn});
  add({.name = "algo.fastRP",
       .outputs = {{"node", kNode}, {"embedding", Type::ListOf(kFloat)}},
       .description = "Gives each node a vector that is near those of the nodes around it.",
       .call = CallFastRp});
}

}  // namespace nexus::cypher::algo
