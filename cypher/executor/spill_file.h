#pragma once

#include <span>

#include "cypher/runtime/context.h"
#include "cypher/value/column.h"
#include "storage/spill/block_file.h"

namespace nexus::cypher {

// Batches of columns in a temporary file. One thread at a time may use it, and it may outlive its
// context. All those of one context share a file on disk, and each frees its part when it ends.
class SpillFile {
 public:
  explicit SpillFile(Context& context);  // Makes no file until the first Append.
  SpillFile(SpillFile&& other) noexcept;
  SpillFile& operator=(SpillFile&& other) noexcept;
  ~SpillFile() { KeepBlocks(0); }

  // Writes the first `rows` rows of each column (any form, constant too; there may be no columns).
  // No rows make no batch. Throws kLimitExceeded, kDiskFull or kIoError, and has then added
  // nothing.
  void Append(std::span<const Column* const> columns, size_t rows);
  // Reads the next batch, as it was appended, into the columns. Returns its rows, or 0 at the end.
  size_t Read(std::span<Column* const> columns);
  void Rewind() { next_block_ = 0; }
  uint64_t size_bytes() const { return size_bytes_; }

 private:
  class BatchWriter;
  class BatchReader;

  void KeepBlocks(size_t count);

  std::shared_ptr<BlockFile> file_;
  // A batch is one or more of them. Unchecked, as spilling must work when the budget is spent.
  std::vector<BlockFile::Block, ChargedUnchecked<BlockFile::Block>> blocks_;
  size_t next_block_ = 0;
  uint64_t size_bytes_ = 0;
};

}  // namespace nexus::cypher
