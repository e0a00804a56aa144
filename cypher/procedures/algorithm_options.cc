#include "cypher/procedures/algorithm_options.h"

#include <cmath>

#include "base/text/printable.h"
#include "storage/algorithms/projection.h"

namespace nexus::cypher::algo {

Vertex VertexOf(const AlgorithmConfig& config, std::string_view key, const Datum& node,
                Borrowed<NodeId> nodes) {
  const std::optional<int64_t> id = node.is(Kind::kNode) ? node.word() : WholeNumberOf(node);
  if (!id) throw config.Invalid(key, "a node or the id of one", node);
  const Vertex vertex = FindVertex(nodes, NodeId{static_cast<uint64_t>(*id)});
  if (vertex != kNoVertex) return vertex;
  throw Error(ErrorCode::kInvalidArgument,
              "For {}, {} names node {}, which is not in the graph that it runs on.",
              config.owner(), key, *id);
}

Array<Vertex> VerticesOf(const AlgorithmConfig& config, std::string_view key, const Datum& given,
                         Borrowed<NodeId> nodes, Meter& meter) {
  auto vertices = meter.NewArray<Vertex>();
  for (const Datum& node : OneOrMany(given)) {
    vertices.push_back(VertexOf(config, key, node, nodes));
    meter.Tick();
  }
  return vertices;
}

Array<Restart> RestartsOf(const AlgorithmConfig& config, std::string_view key, const Datum& given,
                          Borrowed<NodeId> nodes, Meter& meter) {
  auto restarts = meter.NewArray<Restart>();
  auto is_listed = meter.NewArray<bool>(nodes.size());
  for (const Datum& source : OneOrMany(given)) {
    const bool is_pair = source.is(Kind::kList) && source.list().size() == 2;
    Restart restart{VertexOf(config, key, is_pair ? source.list()[0] : source, nodes)};
    if (is_pair) {
      const Datum& weight = source.list()[1];
      restart.weight = weight.is_number() ? weight.number() : NAN;
      if (!(restart.weight >= 0 && restart.weight <= kMaxWeight)) {
        throw config.Invalid(fmt::format("a weight in {}", key),
                             fmt::format("a number from 0 to {}", kMaxWeight), weight);
      }
    }
    if (!is_listed[restart.vertex]) restarts.push_back(restart);
    is_listed[restart.vertex] = true;
    meter.Tick();
  }
  return restarts;
}

BetweennessOptions ReadBetweennessOptions(AlgorithmConfig& config) {
  return {.sample_size = config.Count("samplingSize", UINT64_MAX, 0),
          .seed = config.Seed("samplingSeed")};
}

SimilarityOptions ReadSimilarityOptions(AlgorithmConfig& config) {
  SimilarityOptions options;
  options.metric = static_cast<SimilarityOptions::Metric>(
      config.Choice("similarityMetric", {"jaccard", "overlap", "cosine"}));
  options.least_similarity = config.Number("similarityCutoff", options.least_similarity, 0, 1);
  options.least_degree = config.Count("degreeCutoff", options.least_degree);
  options.most_degree = config.Count("upperDegreeCutoff", INT32_MAX);
  options.pairs_per_vertex = config.Count("topK", options.pairs_per_vertex);
  return options;
}

KnnOptions ReadKnnOptions(AlgorithmConfig& config) {
  KnnOptions options;
  options.neighbors = config.Count("topK", options.neighbors);
  options.least_similarity = config.Number("similarityCutoff", options.least_similarity, 0, 1);
  options.max_iterations = config.Count("maxIterations", options.max_iterations);
  options.least_change = config.Number("deltaThreshold", options.least_change, 0, 1);
  options.sample_rate = config.Number("sampleRate", options.sample_rate, 0, 1);
  options.random_joins = config.Count("randomJoins", options.random_joins, 0);
  options.seed = config.Seed("randomSeed");
  return options;
}

FastRpOptions ReadFastRpOptions(AlgorithmConfig& config) {
  // Within these, 32-bit floats do not overflow.
  constexpr double kMaxInfluence = 1e9;
  constexpr double kMaxStrength = 3;
  constexpr int64_t kMaxDimensions = 65'536;
  FastRpOptions options;
  options.dimensions = config.Count("embeddingDimension", std::nullopt, 1, kMaxDimensions);
  if (const Datum* weights = config.Read("iterationWeights")) {
    options.iteration_weights.clear();
    for (const Datum& weight : OneOrMany(*weights)) {
      if (!weights->is(Kind::kList) || !weight.is_number() ||
          !(std::abs(weight.number()) <= kMaxInfluence)) {
        throw config.Invalid("iterationWeights",
                             fmt::format("a list of numbers from -{0} to {0}", kMaxInfluence),
                             weight);
      }
      options.iteration_weights.push_back(weight.number());
    }
  }
  options.self_influence = config.Number("nodeSelfInfluence", 0, -kMaxInfluence, kMaxInfluence);
  options.normalization_strength =
      config.Number("normalizationStrength", 0, -kMaxStrength, kMaxStrength);
  options.seed = config.Seed("randomSeed");
  return options;
}

WalkOptions ReadWalkOptions(AlgorithmConfig& config) {
  WalkOptions options;
  options.length = config.Count("walkLength", options.length, 1, INT32_MAX);
  options.walks_per_vertex = config.Count("walksPerNode", options.walks_per_vertex, 1, INT32_MAX);
  options.return_factor = config.Number("returnFactor", 1, 1 / kMaxWeight, kMaxWeight);
  options.in_out_factor = config.Number("inOutFactor", 1, 1 / kMaxWeight, kMaxWeight);
  options.seed = config.Seed("randomSeed");
  return options;
}

Array<Vertex> WalkSources(const AlgorithmConfig& config, const Datum* given, Borrowed<NodeId> nodes,
                          Meter& meter) {
  if (given == nullptr) return AllVertices(nodes.size(), meter);
  return VerticesOf(config, "sourceNodes", *given, nodes, meter);
}

std::vector<ComparedProperty> ReadComparedProperties(AlgorithmConfig& config) {
  constexpr std::string_view kKey = "nodeProperties";
  constexpr std::string_view kMetrics[] = {"euclidean", "cosine",  "pearson",
                                           "jaccard",   "overlap", "default"};
  constexpr size_t kMaxProperties = 1024;
  const Datum& given = config.Required(kKey);
  std::vector<ComparedProperty> properties;
  for (const Datum& item : OneOrMany(given)) {
    if (properties.size() > kMaxProperties) break;
    if (!item.is(Kind::kMap)) {
      properties.push_back({std::string(config.NameOf(kKey, item))});
      continue;
    }
    OptionMap metrics(config.owner(), item);
    for (const Entry& entry : item.map()) {
      ComparedProperty& property = properties.emplace_back(ComparedProperty{entry.key});
      const std::optional<size_t> metric = metrics.ReadChoice(entry.key, kMetrics);
      if (metric && *metric + 1 < std::size(kMetrics))
        property.metric = static_cast<Feature::Metric>(*metric);
    }
  }
  if (properties.empty() || properties.size() > kMaxProperties)
    throw config.Invalid(kKey, fmt::format("from 1 to {} properties", kMaxProperties), given);
  return properties;
}

Feature FeatureOf(const ComparedProperty& property, const NodeValues& values,
                  Borrowed<NodeId> nodes, Meter& meter) {
  using enum Feature::Metric;
  const bool holds_sets = values.form() == NodeValues::Form::kIntegerList;
  const Feature::Metric usual =
      holds_sets ? kJaccard : (values.holds_lists() ? kCosine : kEuclidean);
  Feature feature(property.metric.value_or(usual), meter);
  if (!holds_sets && feature.compares_sets()) {
    throw Error(ErrorCode::kInvalidArgument,
                "JACCARD and OVERLAP compare lists of integers, which the property {} is not.",
                Quoted(property.name));
  }
  if (!feature.compares_sets()) RequireNumbers(property.name, values, nodes, meter);
  auto numbers = meter.NewArray<double>();
  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex) {
    numbers.clear();
    values.ReadNumbers(vertex, numbers);
    feature.Add(numbers);
    meter.Tick(1 + numbers.size() / 4);
  }
  return feature;
}

void RequireNumbers(std::string_view name, const NodeValues& values, Borrowed<NodeId> nodes,
                    Meter& meter) {
  auto numbers = meter.NewArray<double>();
  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex) {
    const size_t count_before = numbers.size();
    numbers.clear();
    values.ReadNumbers(vertex, numbers);
    meter.Tick(1 + numbers.size() / 8);
    std::string fault;
    if (!values.Has(vertex)) {
      fault = "is missing";
    } else if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) {
      fault = "is not finite";
    } else if (vertex > 0 && numbers.size() != count_before) {
      fault = fmt::format("has {} numbers, where others have {}", numbers.size(), count_before);
    } else {
      continue;
    }
    throw Error(ErrorCode::kInvalidArgument, "The property {} of node {} {}.", Quoted(name),
                nodes[vertex], fault);
  }
}

}  // namespace nexus::cypher::algo
