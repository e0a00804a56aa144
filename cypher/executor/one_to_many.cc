#include "cypher/executor/one_to_many.h"

#include "cypher/executor/row_store.h"

namespace nexus::cypher {

BatchMultiplyingOperator::BatchMultiplyingOperator(const plan::Step& step, Execution& run,
                                                   size_t first_batch_rows)
    : Operator(step, run), outputs_(step.wanted.size()), first_batch_rows_(first_batch_rows) {
  held_.reserve(step.inputs.size() + step.carried.size());
  for (const Slot slot : step.inputs) held_.push_back({slot, true, Contains(step.carried, slot)});
  for (const Slot slot : step.carried) {
    if (!Contains(step.inputs, slot)) held_.push_back({slot, false, true});
  }
}

void BatchMultiplyingOperator::Reset() {
  row_ = row_count_ = 0;
  batch_rows_ = first_batch_rows_;
}

void BatchMultiplyingOperator::Accept(size_t rows) {
  for (Held& held : held_) std::swap(held.column, run_.frame[held.slot]);
  row_ = 0;
  row_count_ = RowNumber(rows);
}

size_t BatchMultiplyingOperator::Produce() {
  if (row_ == row_count_) return 0;
  Fill(batch_rows_);
  if (row_ < row_count_) batch_rows_ = std::min(4 * batch_rows_, kBatchRows);
  for (const Held& held : held_) {
    if (held.is_carried) run_.frame[held.slot].Gather(held.column, sources_);
  }
  for (size_t i = 0; i < outputs_.size(); ++i) std::swap(outputs_[i], run_.frame[step_.wanted[i]]);
  return sources_.size();
}

Column* BatchMultiplyingOperator::Output(Slot slot) {
  const auto found = std::ranges::lower_bound(step_.wanted, slot);
  return found != step_.wanted.end() && *found == slot ? &outputs_[found - step_.wanted.begin()]
                                                       : nullptr;
}

const Column& BatchMultiplyingOperator::Input(Slot slot) const {
  const auto held = std::ranges::find(held_, slot, &Held::slot);
  return held != held_.end() ? held->column : run_.frame[slot];
}

void MultiplyingOperator::Accept(size_t rows) {
  BatchMultiplyingOperator::Accept(rows);
  has_begun_ = false;
}

void MultiplyingOperator::Fill(size_t room) {
  sources_.clear();
  for (Column& output : outputs_) output.Clear();
  while (row_ < row_count_ && sources_.size() < room) {
    run_.context.Tick();
    for (const Held& held : held_) {
      if (!held.is_input) break;
      run_.frame[held.slot].SetConstant(held.column[row_]);
    }
    if (!std::exchange(has_begun_, true)) Begin();
    if (Continue(room - sources_.size())) continue;
    has_begun_ = false;
    ++row_;
  }
}

void MultiplyingOperator::MakeFromFrame(size_t rows) {
  for (size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i].Append(run_.frame[step_.wanted[i]], 0, rows);
  }
  Made(rows);
}

}  // namespace nexus::cypher
