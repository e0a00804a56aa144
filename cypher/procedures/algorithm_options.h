// The settings that an algorithm has both as algo.* and as gds.*.
#pragma once

#include "cypher/procedures/algorithm_config.h"
#include "cypher/procedures/algorithm_values.h"
#include "storage/algorithms/betweenness.h"
#include "storage/algorithms/fast_rp.h"
#include "storage/algorithms/knn.h"
#include "storage/algorithms/personalized_page_rank.h"
#include "storage/algorithms/random_walk.h"

namespace nexus::cypher::algo {

inline constexpr double kMaxResolution = 1e6;

// Of a node or of its id. Throws kInvalidArgument unless it is one of `nodes`.
Vertex VertexOf(const AlgorithmConfig& config, std::string_view key, const Datum& node,
                Borrowed<NodeId> nodes);
// Of one or of a list.
Array<Vertex> VerticesOf(const AlgorithmConfig& config, std::string_view key, const Datum& given,
                         Borrowed<NodeId> nodes, Meter& meter);
// Likewise, and each may be a pair of a node and its weight. A node counts once.
Array<Restart> RestartsOf(const AlgorithmConfig& config, std::string_view key, const Datum& given,
                          Borrowed<NodeId> nodes, Meter& meter);

BetweennessOptions ReadBetweennessOptions(AlgorithmConfig& config);
SimilarityOptions ReadSimilarityOptions(AlgorithmConfig& config);
KnnOptions ReadKnnOptions(AlgorithmConfig& config);
// Without the features.
FastRpOptions ReadFastRpOptions(AlgorithmConfig& config);
WalkOptions ReadWalkOptions(AlgorithmConfig& config);
// `sourceNodes`, by default all.
Array<Vertex> WalkSources(const AlgorithmConfig& config, const Datum* given, Borrowed<NodeId> nodes,
                          Meter& meter);

struct ComparedProperty {
  std::string name;
  std::optional<Feature::Metric> metric;  // By default, the usual one for its form.
};

// kNN's `nodeProperties`.
std::vector<ComparedProperty> ReadComparedProperties(AlgorithmConfig& config);
// Throws kInvalidArgument, as RequireNumbers does, unless the values are sets.
Feature FeatureOf(const ComparedProperty& property, const NodeValues& values,
                  Borrowed<NodeId> nodes, Meter& meter);
// Throws kInvalidArgument unless each node has equally many numbers, all of them finite.
void RequireNumbers(std::string_view name, const NodeValues& values, Borrowed<NodeId> nodes,
                    Meter& meter);

}  // namespace nexus::cypher::algo
