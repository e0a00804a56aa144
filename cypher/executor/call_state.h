#pragma once

#include "cypher/executor/group_table.h"
#include "cypher/logical/plan.h"

namespace nexus::cypher {

// One aggregating call, for every group.
class CallState {
 public:
  CallState(const logical::Aggregation::Call& call, Context& context)
      : call_(call), seen_(2, context) {}

  // It takes its arguments, and then its weight if it has one.
  size_t input_count() const { return call_.arguments.size() + (call_.weight != nullptr ? 1 : 0); }
  // An estimate.
  uint64_t size_bytes() const;

  void Reset();
  void Resize(size_t group_count);
  void Add(Selection groups, std::span<const Column* const> inputs);
  // The other's group `i` is `groups[i]` here.
  void Merge(CallState& other, Selection groups);
  // Gives `out` the results of those groups.
  void Finish(size_t first, size_t count, Column& out);

 private:
  void CountRows(Selection groups, const Column* weights);
  void AddNewValues(Selection groups, std::span<const Column* const> inputs);

  const logical::Aggregation::Call& call_;
  std::unique_ptr<Aggregator> aggregator_;
  Buffer<int64_t> counts_;  // For count(*).
  size_t group_count_ = 0;
  uint64_t kept_bytes_ = 0;  // Of the values, where the function keeps them all.
  GroupTable seen_;          // For DISTINCT: each group with each of its values.
  Column groups_;
  SelectionVector opened_;
  std::vector<Column> opened_inputs_;
  Buffer<int64_t> scratch_;
};

}  // namespace nexus::cypher
