// The table of aggregating functions. One entry adds one.
#pragma once

#include <memory>

#include "cypher/functions/function.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// The state of one aggregating call, for every group.
class Aggregator {
 public:
  virtual ~Aggregator() = default;

  // Comes first. The context outlives it.
  virtual void Attach(Context&) {}
  // Groups are numbered from 0, and only ever added.
  virtual void Resize(size_t group_count) = 0;
  // Row `i` of each argument belongs to `groups[i]`. Rows whose first argument is null are ignored.
  // The caller has applied DISTINCT, but has not checked the arguments' types.
  virtual void Add(std::span<const uint32_t> groups, std::span<const Column* const> arguments) = 0;
  // With kTakesWeights: adds each value so many times, which is at least once.
  virtual void AddWeighted(std::span<const uint32_t> groups, const Column& values,
                           std::span<const int64_t> weights) = 0;
  // With kMerges: merges in another of its states, whose group `i` is `groups[i]` here.
  virtual void Merge(Aggregator& other, std::span<const uint32_t> groups) = 0;
  // Once for each group, which may have had no rows.
  virtual Datum Finish(uint32_t group) = 0;
  // Without the values that it keeps.
  virtual size_t bytes_per_group() const = 0;
};

struct Aggregate {
  enum Trait : uint8_t {
    kMerges = 1,  // The rows can be aggregated in parts, in any order.
    kTakesWeights = 2,
    kKeepsValues = 4,  // Its memory grows with its rows.
  };

  bool Has(Trait trait) const { return (traits & trait) != 0; }

  std::string_view name;
  std::vector<Parameter> parameters;
  Type result;
  std::string_view description;
  std::unique_ptr<Aggregator> (*make)();
  uint8_t traits = 0;
};

// By name.
std::span<const Aggregate> AllAggregates();

// Whatever the case; null if there is none.
const Aggregate* FindAggregate(std::string_view name);

}  // namespace nexus::cypher
