#include "cypher/executor/run_merger.h"

#include "cypher/executor/pipeline.h"
#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {
namespace {

constexpr size_t kMaxRunsAtOnce = 32;

}  // namespace

RunMerger::RunMerger(std::vector<SpillFile> runs, size_t column_count,
                     std::span<const SortKey> keys, Context& context)
    : context_(context) {
  while (runs.size() > kMaxRunsAtOnce) {
    std::vector<SpillFile> longer;
    std::vector<Column> columns(column_count);
    const Batch batch = BatchOf(columns);
    for (auto first = runs.begin(); first != runs.end();) {
      const auto end = first + std::min<ptrdiff_t>(kMaxRunsAtOnce, runs.end() - first);
      RunMerger merger({std::move_iterator(first), std::move_iterator(end)}, column_count, keys,
                       context);
      SpillFile& file = longer.emplace_back(context);
      while (const size_t rows = merger.Next(batch)) file.Append(batch, rows);
      first = end;
    }
    runs = std::move(longer);
  }
  cursors_.reserve(runs.size());
  for (SpillFile& run : runs) {
    Cursor& cursor =
        cursors_.emplace_back(Cursor{std::move(run), std::vector<Column>(column_count)});
    for (const SortKey& key : keys)
      cursor.keys.push_back({&cursor.columns[key.column], key.descending});
    if (ReadBatch(cursor)) heap_.push_back(cursors_.size() - 1);
  }
  std::ranges::make_heap(heap_, std::bind_front(&RunMerger::ComesLater, this));
}

bool RunMerger::ReadBatch(Cursor& cursor) {
  cursor.row = 0;
  cursor.rows = cursor.file.Read(BatchOf(cursor.columns));
  return cursor.rows > 0;
}

bool RunMerger::ComesLater(size_t one, size_t other) const {
  const std::weak_ordering order =
      CompareRows(cursors_[one].keys, cursors_[one].row, cursors_[other].keys, cursors_[other].row);
  return order != 0 ? order > 0 : one > other;
}

size_t RunMerger::Next(const Batch& out) {
  const auto comes_later = std::bind_front(&RunMerger::ComesLater, this);
  const uint64_t max_bytes = SpilledBatchBytes();
  for (Column* column : out) column->Clear();
  size_t rows = 0;
  for (uint64_t bytes = 0; !heap_.empty() && rows < kBatchRows && bytes <= max_bytes; ++rows) {
    context_.Tick(4);
    std::ranges::pop_heap(heap_, comes_later);
    Cursor& cursor = cursors_[heap_.back()];
    for (size_t i = 0; i < out.size(); ++i) {
      Datum value = cursor.columns[i][cursor.row];
      bytes += value.weight();
      out[i]->Append(std::move(value));
    }
    if (++cursor.row < cursor.rows || ReadBatch(cursor)) {
      std::ranges::push_heap(heap_, comes_later);
    } else {
      heap_.pop_back();
    }
  }
  return rows;
}

}  // namespace nexus::cypher
