#pragma once

#include <string_view>
#include <vector>

#include "cypher/procedures/option_map.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::cypher {

// Reads the map that configures an algorithm.
class AlgorithmConfig : public OptionMap {
 public:
  using OptionMap::OptionMap;

  // `labels` and `relationshipTypes`, followed both ways, each with the weight 1.
  algorithms::Subgraph ReadSubgraph(const GraphView& view);
  // `direction`.
  void ReadDirection(algorithms::Subgraph& subgraph);
  // `weightProperty` and `defaultWeight`.
  void ReadWeights(algorithms::Subgraph& subgraph);

 private:
  template <typename Id>
  std::optional<std::vector<Id>> ReadNames(std::string_view key, const GraphView& view,
                                           NameKind kind);
  Error Unknown(std::string_view key, const GraphView& view, NameKind kind,
                std::string_view name) const;
};

}  // namespace nexus::cypher
