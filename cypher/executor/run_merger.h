#pragma once

#include "cypher/executor/row_sorter.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spill_file.h"

namespace nexus::cypher {

// One key of a sort, by the position of its column.
struct SortKey {
  size_t column = 0;
  bool descending = false;
};

// Merges sorted runs that have been spilled. Of equal rows, those of an earlier run come first.
class RunMerger {
 public:
  // If there are many runs, it first merges them into fewer.
  RunMerger(std::vector<SpillFile> runs, size_t column_count, std::span<const SortKey> keys,
            Context& context);

  // Fills the columns with the next batch, and returns its rows, or 0 at the end.
  size_t Next(const Batch& out);

 private:
  struct Cursor {
    SpillFile file;
    std::vector<Column> columns;
    std::vector<SortColumn> keys;
    size_t row = 0;
    size_t rows = 0;
  };

  // Returns false at the end of its run.
  static bool ReadBatch(Cursor& cursor);
  bool ComesLater(size_t one, size_t other) const;

  Context& context_;
  std::vector<Cursor> cursors_;
  std::vector<size_t> heap_;  // Of those that have rows left.
};

}  // namespace nexus::cypher
