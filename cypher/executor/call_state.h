#pragma once

#include "cypher/executor/deferred_rows.h"
#include "cypher/executor/group_table.h"
#include "cypher/logical/plan.h"

namespace nexus::cypher {

// One aggregating call, for every group.
class CallState {
 public:
  // With `keeps_order`, collect(DISTINCT) gets its values in the order of the rows.
  CallState(const logical::Aggregation::Call& call, bool keeps_order, Context& context)
      : call_(call),
        may_reorder_(!keeps_order || call.function == nullptr ||
                     call.function->Has(Aggregate::kMerges)),
        context_(context),
        seen_(2, context),
        unseen_(1 + call.arguments.size(), context) {}

  // It takes its arguments, and then its weight if it has one.
  size_t input_count() const { return call_.arguments.size() + (call_.weight != nullptr ? 1 : 0); }
  // An estimate.
  uint64_t size_bytes() const;

  void Reset();
  void Resize(size_t group_count);
  void Add(Selection groups, std::span<const Column* const> inputs);
  // The other's group `i` is `groups[i]` here.
  void Merge(CallState& other, Selection groups);
  // From now on, it spills what would make it grow.
  void StopGrowing();
  // After the last Add or Merge.
  void EndInput();
  // Returns the end of the groups from `first` on that can be finished now. There is at least one.
  size_t Prepare(size_t first);
  // Gives `out` the results of those groups.
  void Finish(size_t first, size_t count, Column& out);

 private:
  void CountRows(Selection groups, const Column* weights);
  void AddNewValues(Selection groups, std::span<const Column* const> inputs);
  void AddValues(Selection groups, std::span<const Column* const> arguments);
  // The rows as they are spilled, with their groups in the first column.
  std::vector<const Column*> WithGroups(Selection groups, std::span<const Column* const> inputs);
  // Calls add(groups, inputs) for such rows. `new_groups`, unless empty, renumbers their groups.
  void AddSpilled(std::span<const Column* const> columns, size_t rows, Selection new_groups,
                  const auto& add);
  void ReadUnseen(const auto& read, Selection new_groups);

  const logical::Aggregation::Call& call_;
  const bool may_reorder_;
  Context& context_;
  std::unique_ptr<Aggregator> aggregator_;
  Buffer<int64_t> counts_;  // For count(*).
  size_t group_count_ = 0;
  uint64_t kept_bytes_ = 0;  // Of the values, where the function keeps them all.
  GroupTable seen_;          // For DISTINCT: each group with each of its values.
  OverflowRows unseen_;      // The rows that had no room there.
  bool is_seen_full_ = false;
  std::optional<DeferredRows> deferred_;
  size_t prepared_end_ = 0;
  Column groups_;
  SelectionVector opened_;
  std::vector<Column> opened_inputs_;
  Buffer<int64_t> scratch_;
};

}  // namespace nexus::cypher
