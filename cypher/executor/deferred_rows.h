#pragma once

#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {

// The spilled rows of groups that are in memory, for a function such as collect() that keeps its
// values. They are read back a range of groups at a time, just before those groups are finished.
// Each row has its group's number in its first column, and a group's rows stay in order.
class DeferredRows {
 public:
  using Columns = std::span<const Column* const>;
  using Reader = absl::FunctionRef<void(Columns, size_t rows)>;

  // Groups that are added later all fall in the last range.
  DeferredRows(size_t column_count, size_t group_count, Context& context);

  void Add(Columns columns, size_t rows);
  // Reads the next range, and returns its end. Nothing may be added after this.
  size_t ReadRange(size_t group_count, Reader read);

 private:
  struct Range {
    SpillFile file;
    size_t first = 0;
    size_t end = 0;
  };

  void Divide(size_t first, size_t end);
  void FinishDividing(size_t end);
  void Read(SpillFile& file, Reader read) const;

  const size_t column_count_;
  Context& context_;
  std::optional<PartitionWriter> writer_;
  size_t first_ = 0;  // Of the writer's groups.
  size_t groups_per_range_ = 1;
  std::vector<Range> ranges_;  // The next is last.
};

}  // namespace nexus::cypher
