#include "cypher/executor/one_to_many.h"

#include "cypher/executor/row_store.h"

namespace nexus::cypher {

BatchOneToManyOperator::BatchOneToManyOperator(const plan::Step& step, Execution& run,
                                               size_t first_batch_rows)
    : Operator(step, run), outputs_(step.wanted.size()), first_batch_rows_(first_batch_rows) {
  input_columns_.reserve(step.inputs.size() + step.carried.size());
  for (const Slot slot : step.inputs)
    input_columns_.push_back({slot, true, Contains(step.carried, slot)});
  for (const Slot slot : step.carried) {
    if (!Contains(step.inputs, slot)) input_columns_.push_back({slot, false, true});
  }
}

void BatchOneToManyOperator::Reset() {
  row_ = row_count_ = 0;
  batch_rows_ = first_batch_rows_;
}

void BatchOneToManyOperator::Accept(size_t rows) {
  for (InputColumn& input : input_columns_) std::swap(input.column, run_.frame[input.slot]);
  row_ = 0;
  row_count_ = RowNumber(rows);
  sources_.clear();
}

size_t BatchOneToManyOperator::Produce() {
  if (row_ == row_count_) return 0;
  Fill(batch_rows_);
  if (row_ < row_count_) batch_rows_ = std::min(4 * batch_rows_, kBatchRows);
  for (const InputColumn& input : input_columns_) {
    if (input.is_carried) run_.frame[input.slot].Gather(input.column, sources_);
  }
  for (size_t i = 0; i < outputs_.size(); ++i) std::swap(outputs_[i], run_.frame[step_.wanted[i]]);
  return sources_.size();
}

void BatchOneToManyOperator::SkipThrough(Slot origin, uint64_t last) {
  if (row_ == row_count_) return;
  const std::span<const uint64_t> origins = Input(origin).words().first(row_count_);
  if (origins[row_] > last) return;
  // Where one row fills a batch, most of that batch is wasted.
  if (!sources_.empty() && origins[sources_[sources_.size() / 2]] == origins[row_])
    batch_rows_ = first_batch_rows_;
  row_ = std::ranges::upper_bound(origins, last) - origins.begin();
  LeaveRow();
}

Column* BatchOneToManyOperator::Output(Slot slot) {
  const auto found = std::ranges::lower_bound(step_.wanted, slot);
  return found != step_.wanted.end() && *found == slot ? &outputs_[found - step_.wanted.begin()]
                                                       : nullptr;
}

const Column& BatchOneToManyOperator::Input(Slot slot) const {
  const auto input = std::ranges::find(input_columns_, slot, &InputColumn::slot);
  return input != input_columns_.end() ? input->column : run_.frame[slot];
}

void OneToManyOperator::Accept(size_t rows) {
  BatchOneToManyOperator::Accept(rows);
  has_begun_ = false;
}

void OneToManyOperator::Fill(size_t max_rows) {
  sources_.clear();
  for (Column& output : outputs_) output.Clear();
  while (row_ < row_count_ && sources_.size() < max_rows) {
    run_.context.Tick();
    for (const InputColumn& input : input_columns_) {
      if (!input.is_read) break;
      run_.frame[input.slot].SetConstant(input.column[row_]);
    }
    if (!std::exchange(has_begun_, true)) Begin();
    if (Continue(max_rows - sources_.size())) continue;
    has_begun_ = false;
    ++row_;
  }
  EndBatch();
}

void OneToManyOperator::AppendFromFrame(size_t rows) {
  for (size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i].Append(run_.frame[step_.wanted[i]], 0, rows);
  }
  AddSourceRows(rows);
}

}  // namespace nexus::cypher
