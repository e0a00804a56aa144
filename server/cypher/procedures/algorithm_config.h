#pragma once

#include <string_view>
#include <vector>

#include "server/cypher/value/datum.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::cypher {

// Reads the map that configures an algorithm. An entry that is null counts as absent. A bad one
// throws kInvalidArgument.
class AlgorithmConfig {
 public:
  // A map or null, which must outlive this.
  AlgorithmConfig(std::string_view procedure, const Datum& map)
      : procedure_(procedure), map_(map) {}

  // `labels` and `relationshipTypes`, followed both ways, each with the weight 1.
  algorithms::Subgraph ReadSubgraph(const GraphView& view);
  // `direction`.
  void ReadDirection(algorithms::Subgraph& subgraph);
  // `weightProperty` and `defaultWeight`.
  void ReadWeights(algorithms::Subgraph& subgraph);

  // From 0 to `max`.
  std::optional<double> ReadNumber(std::string_view key, double max);
  // At least 1.
  std::optional<uint64_t> ReadCount(std::string_view key);

  // Refuses any key that has not been asked for.
  void Finish() const;

 private:
  const Datum* Read(std::string_view key);
  template <typename Id>
  std::optional<std::vector<Id>> ReadNames(std::string_view key, const GraphView& view,
                                           NameKind kind);
  Error Invalid(std::string_view key, std::string_view wanted, const Datum& value) const;
  Error Unknown(std::string_view key, const GraphView& view, NameKind kind,
                std::string_view name) const;

  std::string_view procedure_;
  const Datum& map_;
  std::vector<std::string_view> known_keys_;
};

}  // namespace nexus::cypher
