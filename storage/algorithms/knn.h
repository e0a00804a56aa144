#pragma once

#include "storage/algorithms/feature.h"
#include "storage/algorithms/node_similarity.h"

namespace nexus::algorithms {

struct KnnOptions {
  uint64_t neighbors = 10;
  double least_similarity = 0;
  // The rest are for the approximate search.
  uint64_t max_iterations = 100;
  // It stops once an iteration replaces no more than this share of all neighbours.
  double least_change = 0.001;
  // The share of its room for neighbours that a vertex has for those whose neighbour it is.
  double sample_rate = 0.5;
  uint64_t random_joins = 10;  // Vertices that each one tries at random, in each iteration.
  uint64_t seed = 0;
};

struct NearestNeighbors {
  Array<SimilarPair> pairs;  // By their first vertex, and then the best first.
  uint64_t iterations = 0;
  uint64_t comparisons = 0;
  bool has_converged = false;
};

// The vertices most like each vertex, by the mean of the features' similarities. It compares all
// pairs if they are few, and else approximates by NN-descent (Dong, Charikar and Li, 2011).
NearestNeighbors FindNearestNeighbors(Vertex size, Borrowed<Feature> features,
                                      const KnnOptions& options, Meter& meter);

}  // namespace nexus::algorithms
