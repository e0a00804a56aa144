#pragma once

#include <optional>
#include <vector>

#include "storage/algorithms/cached_numbers.h"

namespace nexus::algorithms {

// Sums and products of weights up to this stay finite.
inline constexpr double kMaxWeight = 1e100;

// The part of a graph that an algorithm sees: some nodes, and some relationships between those.
struct Subgraph {
  bool Contains(NodeId node) const;
  TypeFilter type_filter() const { return types ? TypeFilter::Of(*types) : TypeFilter::Any(); }
  // Throws kInvalidArgument unless it is a number from 0 to kMaxWeight.
  double WeightOf(RelId relationship) const;
  // Likewise, but faster. `cached` comes from CachedWeights.
  double WeightOf(RelId relationship, CachedNumbers& cached) const {
    const double weight = cached.Find(Raw(relationship));
    return weight >= 0 && weight <= kMaxWeight ? weight : WeightOf(relationship);
  }
  CachedNumbers CachedWeights() const { return {view, EntityKind::kRelationship, weight_key}; }

  const GraphView& view;
  // A node needs any one of the labels. No list means all.
  std::optional<std::vector<LabelId>> labels;
  std::optional<std::vector<TypeId>> types;
  Direction direction = Direction::kOutgoing;
  // Without a key, each relationship weighs the default, or else 1.
  std::optional<KeyId> weight_key;
  std::optional<double> default_weight;
  // With Direction::kBoth: whether a self-loop is followed from each of its ends, or just once.
  bool repeats_self_loops = false;
};

}  // namespace nexus::algorithms
