#include "cypher/executor/spilled_partitions.h"
#include "cypher/executor/row_store.h"

#include <absl/hash/hash.h>

namespace nexus::cypher {

bool MustSpill(const Context& context, uint64_t held_bytes, uint64_t pending_bytes) {
  // A buffer that doubles takes three times its size for a moment. An operator that holds little
  // is not the one to blame.
  const auto limit = static_cast<uint64_t>(MemoryBudget::limit_bytes());
  return held_bytes + pending_bytes > limit / 16 &&
         std::cmp_greater(MemoryBudget::used_bytes() + static_cast<int64_t>(pending_bytes),
                          limit / 3) &&
         context.can_spill();
}

uint64_t SpilledBatchBytes() {
  return std::min<uint64_t>(MemoryBudget::limit_bytes() / 512, 256 << 10);
}

PartitionWriter::PartitionWriter(size_t column_count, uint32_t level, Context& context)
    : level_(level), partitions_(kPartitions, {std::vector<Column>(column_count)}) {
  context.BeginLongWork();
  for (size_t number = 0; number < kPartitions; ++number) files_.emplace_back(context);
}

void PartitionWriter::Add(std::span<const Column* const> columns, Selection rows,
                          std::span<const uint64_t> hashes) {
  Add(columns, rows, [&](uint32_t row) { return absl::HashOf(hashes[row], level_) % kPartitions; });
}

void PartitionWriter::Add(std::span<const Column* const> columns, Selection rows,
                          absl::FunctionRef<size_t(uint32_t)> partition_of) {
  constexpr size_t kMaxRows = 1024;
  for (const uint32_t row : rows) partitions_[partition_of(row)].incoming.push_back(row);
  for (size_t number = 0; number < kPartitions; ++number) {
    Partition& partition = partitions_[number];
    for (size_t i = 0; i < columns.size(); ++i) {
      for (const uint32_t row : partition.incoming) partition.columns[i].Append((*columns[i])[row]);
      partition.weight += partition.columns[i].WeightOf(partition.incoming.size(), partition.size);
    }
    partition.size += partition.incoming.size();
    partition.incoming.clear();
    if (partition.size >= kMaxRows || partition.weight >= SpilledBatchBytes()) Flush(number);
  }
}

void PartitionWriter::Flush(size_t number) {
  Partition& partition = partitions_[number];
  files_[number].Append(BatchOf(partition.columns), partition.size);
  for (Column& column : partition.columns) column.Clear();
  partition.size = partition.weight = 0;
}

std::vector<SpillFile> PartitionWriter::Finish() {
  for (size_t number = 0; number < kPartitions; ++number) Flush(number);
  return std::move(files_);
}

void OverflowRows::Clear() {
  level_ = 0;
  writer_.reset();
  waiting_.clear();
  open_.reset();
}

void OverflowRows::Add(std::span<const Column* const> columns, Selection rows,
                       std::span<const uint64_t> hashes) {
  if (rows.empty()) return;
  if (!writer_) writer_.emplace(column_count_, level_, context_);
  writer_->Add(columns, rows, hashes);
}

std::vector<SpillFile> OverflowRows::TakeAdded() {
  std::vector<SpillFile> files = writer_ ? writer_->Finish() : std::vector<SpillFile>();
  writer_.reset();
  return files;
}

bool OverflowRows::OpenPartition() {
  open_.reset();
  for (SpillFile& file : TakeAdded()) {
    if (file.size_bytes() > 0) waiting_.push_back({std::move(file), level_ + 1});
  }
  if (waiting_.empty()) return false;
  open_.emplace(std::move(waiting_.back().file));
  level_ = waiting_.back().level;
  waiting_.pop_back();
  return true;
}

size_t OverflowRows::Read(std::span<Column* const> columns) {
  return open_ ? open_->Read(columns) : 0;
}

}  // namespace nexus::cypher
