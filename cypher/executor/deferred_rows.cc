#include "cypher/executor/deferred_rows.h"
#include "cypher/executor/row_store.h"

namespace nexus::cypher {

DeferredRows::DeferredRows(size_t column_count, size_t group_count, Context& context)
    : column_count_(column_count), context_(context) {
  Divide(0, group_count);
}

void DeferredRows::Divide(size_t first, size_t end) {
  writer_.emplace(column_count_, 0, context_);
  first_ = first;
  groups_per_range_ =
      std::max<size_t>(1, DivideRoundingUp(end - first, PartitionWriter::kPartitions));
}

void DeferredRows::Add(Columns columns, size_t rows) {
  SelectionVector storage;
  writer_->Add(columns, FirstRows(rows, storage), [&](uint32_t row) {
    return std::min(((*columns[0])[row].word() - first_) / groups_per_range_,
                    PartitionWriter::kPartitions - 1);
  });
}

void DeferredRows::FinishDividing(size_t end) {
  std::vector<SpillFile> files = writer_->Finish();
  writer_.reset();
  for (size_t number = files.size(); number-- > 0;) {
    const size_t first = first_ + number * groups_per_range_;
    if (first < end)
      ranges_.push_back({std::move(files[number]), first, std::exchange(end, first)});
  }
}

void DeferredRows::Read(SpillFile& file, Reader read) const {
  std::vector<Column> columns(column_count_);
  const Batch batch = BatchOf(columns);
  while (const size_t rows = file.Read(batch)) {
    context_.Tick(rows);
    read(batch, rows);
  }
}

size_t DeferredRows::ReadRange(size_t group_count, Reader read) {
  // Values take several times as much in memory as in a file.
  const auto max_bytes = static_cast<uint64_t>(MemoryBudget::limit_bytes() / 32);
  for (size_t end = group_count;;) {
    if (writer_) FinishDividing(end);
    Range range = std::move(ranges_.back());
    ranges_.pop_back();
    if (range.file.size_bytes() <= max_bytes || range.end - range.first == 1) {
      Read(range.file, read);
      return range.end;
    }
    Divide(range.first, end = range.end);
    Read(range.file, [&](Columns columns, size_t rows) { Add(columns, rows); });
  }
}

}  // namespace nexus::cypher
