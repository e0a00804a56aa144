#pragma once

#include "cypher/executor/selection_vector.h"
#include "cypher/executor/spill_file.h"

namespace nexus::cypher {

// Whether an operator that holds about so many bytes must spill rather than grow. `pending_bytes`
// is what it has yet to allocate for its rows.
bool MustSpill(const Context& context, uint64_t held_bytes, uint64_t pending_bytes = 0);

// About how many bytes a spilled batch should have, so that some dozens fit in memory.
uint64_t SpilledBatchBytes();

// Writes rows to several files by their hashes. Each file keeps its rows in order.
class PartitionWriter {
 public:
  static constexpr size_t kPartitions = 16;

  // Rows of one partition are spread evenly again by a writer of another `level`.
  PartitionWriter(size_t column_count, uint32_t level, Context& context);

  // `hashes` is indexed by row.
  void Add(std::span<const Column* const> columns, Selection rows,
           std::span<const uint64_t> hashes);
  // Likewise, but the caller chooses each row's partition.
  void Add(std::span<const Column* const> columns, Selection rows,
           absl::FunctionRef<size_t(uint32_t)> partition_of);
  // A file for each partition.
  std::vector<SpillFile> Finish();

 private:
  struct Partition {
    std::vector<Column> columns;
    size_t size = 0;
    uint64_t weight = 0;
    SelectionVector incoming;
  };

  void Flush(size_t number);

  const uint32_t level_;
  std::vector<Partition> partitions_;
  std::vector<SpillFile> files_;
};

// The rows whose keys a full hash table has no room for. They are read back a partition at a time,
// each into an empty table, and what does not fit then is partitioned again.
class OverflowRows {
 public:
  OverflowRows(size_t column_count, Context& context)
      : column_count_(column_count), context_(context) {}

  void Clear();
  void Add(std::span<const Column* const> columns, Selection rows,
           std::span<const uint64_t> hashes);
  // Gives up what has been added since the last partition was opened.
  std::vector<SpillFile> TakeAdded();

  // Returns false if none is left.
  bool OpenPartition();
  // The open partition's next batch, or 0 at its end.
  size_t Read(std::span<Column* const> columns);

 private:
  struct Waiting {
    SpillFile file;
    uint32_t level = 0;
  };

  const size_t column_count_;
  Context& context_;
  uint32_t level_ = 0;
  std::optional<PartitionWriter> writer_;
  std::vector<Waiting> waiting_;
  std::optional<SpillFile> open_;
};

}  // namespace nexus::cypher
