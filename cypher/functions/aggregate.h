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

  // Groups are numbered from 0, and only ever added.
  virtual void Resize(size_t group_count) = 0;
  // Row `i` of each argument belongs to `groups[i]`. Rows whose first argument is null are ignored.
  // The caller has applied DISTINCT, but has not checked the arguments' types.
  virtual void Add(std::span<const uint32_t> groups, std::span<const Column* const> arguments) = 0;
  // If the function `merges`: merges in another of its states, whose group `i` is `groups[i]` here.
  virtual void Merge(Aggregator& other, std::span<const uint32_t> groups) = 0;
  // Once for each group, which may have had no rows.
  virtual Datum Finish(uint32_t group) = 0;
};

struct Aggregate {
  std::string_view name;
  std::vector<Parameter> parameters;
  Type result;
  std::string_view description;
  std::unique_ptr<Aggregator> (*make)();
  // Whether the rows can be aggregated in parts, in any order.
  bool merges = false;
};

// By name.
std::span<const Aggregate> AllAggregates();

// Whatever the case; null if there is none.
const Aggregate* FindAggregate(std::string_view name);

}  // namespace nexus::cypher
