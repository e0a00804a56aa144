#pragma once

#include <string_view>
#include <vector>

#include "cypher/procedures/option_map.h"
#include "storage/algorithms/subgraph.h"

namespace nexus::cypher {

// Of an integer, or of a float that is one. JavaScript sends every number as a float.
std::optional<int64_t> WholeNumberOf(const Datum& value);

// The elements of a list, or else the value alone.
std::span<const Datum> OneOrMany(const Datum& value);

// Reads the map that configures an algorithm.
class AlgorithmConfig : public OptionMap {
 public:
  AlgorithmConfig(std::string_view owner, const Datum& map) : OptionMap(owner, map), given_(map) {}

  std::string_view owner() const { return owner_; }

  // Each gives the fallback for a key that is absent. Without one, the key is required.
  uint64_t Count(std::string_view key, std::optional<uint64_t> fallback, int64_t min = 1,
                 int64_t max = INT64_MAX);
  double Number(std::string_view key, double fallback, double min, double max);
  bool Flag(std::string_view key, bool fallback = false);
  // The fallback is the first of the names, which are in lower case.
  size_t Choice(std::string_view key, std::initializer_list<std::string_view> names);
  // Any integer; 0 if it is absent.
  uint64_t Seed(std::string_view key);
  const Datum& Required(std::string_view key);
  // A name must not be empty, nor very long.
  std::string_view NameOf(std::string_view key, const Datum& value) const;
  std::string_view RequiredName(std::string_view key) { return NameOf(key, Required(key)); }
  std::optional<std::string_view> OptionalName(std::string_view key);
  // From a string or a list of them.
  std::vector<std::string> NamesOf(std::string_view key, const Datum& value) const;
  std::vector<std::string> Names(std::string_view key, std::vector<std::string> fallback = {});

  // The map as it was given, with the fallbacks that have been taken.
  Datum Effective() const;

  // `labels` and `relationshipTypes`, followed both ways, each with the weight 1.
  algorithms::Subgraph ReadSubgraph(const GraphView& view);
  // `direction`.
  void ReadDirection(algorithms::Subgraph& subgraph);
  // `weightProperty` and `defaultWeight`.
  void ReadWeights(algorithms::Subgraph& subgraph);
  // The id of a name. If the graph has never had it, that is an error, but for a restricted view.
  std::optional<uint32_t> FindName(std::string_view key, const GraphView& view, NameKind kind,
                                   std::string_view name) const;

 private:
  Error Unknown(std::string_view key, const GraphView& view, NameKind kind,
                std::string_view name) const;
  template <typename Id>
  std::optional<std::vector<Id>> ReadNames(std::string_view key, const GraphView& view,
                                           NameKind kind);

  const Datum& given_;
  Entries fallbacks_;
};

}  // namespace nexus::cypher
