#include "server/cypher/executor/multiplying.h"

#include "server/cypher/executor/row_store.h"

namespace nexus::cypher {

MultiplyingOperator::MultiplyingOperator(const plan::Step& step, Execution& run)
    : Operator(step, run), outputs_(step.wanted.size()) {
  for (const Slot slot : step.inputs) held_.push_back({slot, true, Contains(step.carried, slot)});
  for (const Slot slot : step.carried) {
    if (!Contains(step.inputs, slot)) held_.push_back({slot, false, true});
  }
}

void MultiplyingOperator::Reset() {
  row_ = row_count_ = 0;
  batch_rows_ = kFirstBatchRows;
}

void MultiplyingOperator::Accept(size_t rows) {
  for (Held& held : held_) std::swap(held.column, run_.frame[held.slot]);
  row_ = 0;
  row_count_ = RowNumber(rows);
  has_begun_ = false;
}

size_t MultiplyingOperator::Produce() {
  if (row_ == row_count_) return 0;
  sources_.clear();
  for (Column& output : outputs_) output.Clear();
  while (row_ < row_count_ && sources_.size() < batch_rows_) {
    run_.context.Tick();
    for (const Held& held : held_) {
      if (!held.is_input) break;
      run_.frame[held.slot].SetConstant(held.column[row_]);
    }
    if (!std::exchange(has_begun_, true)) Begin();
    if (Continue(batch_rows_ - sources_.size())) continue;
    has_begun_ = false;
    ++row_;
  }
  batch_rows_ = std::min(4 * batch_rows_, kBatchRows);
  for (const Held& held : held_) {
    if (held.is_carried) run_.frame[held.slot].Gather(held.column, sources_);
  }
  for (size_t i = 0; i < outputs_.size(); ++i) std::swap(outputs_[i], run_.frame[step_.wanted[i]]);
  return sources_.size();
}

Column* MultiplyingOperator::Output(Slot slot) {
  const auto found = std::ranges::lower_bound(step_.wanted, slot);
  return found != step_.wanted.end() && *found == slot ? &outputs_[found - step_.wanted.begin()]
                                                       : nullptr;
}

void MultiplyingOperator::MakeFromFrame(size_t rows) {
  for (size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i].Append(run_.frame[step_.wanted[i]], 0, rows);
  }
  Made(rows);
}

std::span<const NodeId> MultiplyingOperator::UpcomingNodes(Slot slot) const {
  const auto held = std::ranges::find(held_, slot, &Held::slot);
  if (held == held_.end() || !held->column.HoldsWords(Kind::kNode)) return {};
  return held->column.nodes().subspan(row_, row_count_ - row_);
}

}  // namespace nexus::cypher
