// DISTINCT passes each new row on at once. When its table is full, it spills the rows with new
// keys, and gives those after the last input.
#include <numeric>

#include "cypher/executor/group_table.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spilled_partitions.h"

namespace nexus::cypher {
namespace {

class Distinct final : public Operator {
 public:
  Distinct(const logical::Distinct& distinct, const plan::Step& step, Execution& run)
      : Operator(step, run),
        keys_(BatchOf(distinct.keys, run)),
        columns_(BatchOf(Union(step.inputs, step.carried), run)),
        seen_(keys_.size(), run.context),
        overflow_(columns_.size(), run.context) {}

 private:
  void Reset() override {
    seen_.Clear();
    overflow_.Clear();
    rows_.clear();
    is_full_ = is_finished_ = false;
  }

  void Accept(size_t rows) override {
    if (is_full_) {
      seen_.Find(keys_, rows, hashes_, groups_);
      rows_.resize(rows);
      std::iota(rows_.begin(), rows_.end(), 0);
      KeepIf(rows_, [&](uint32_t row) { return groups_[row] == GroupTable::kNoGroup; });
      overflow_.Add(columns_, rows_, hashes_.values());
      return rows_.clear();
    }
    seen_.AddNew(keys_, rows, rows_);
    if (rows_.size() < rows) {
      for (const Slot slot : step_.carried) run_.frame[slot].Keep(rows_);
    }
    is_full_ = !step_.keeps_order && MustSpill(run_.context, seen_.size_bytes());
  }

  void Finish() override { is_finished_ = true; }

  size_t Produce() override {
    while (rows_.empty() && is_finished_) {
      if (const size_t rows = overflow_.Read(columns_)) {
        run_.context.Tick(rows);
        Accept(rows);
      } else if (overflow_.OpenPartition()) {
        seen_.Release();
        is_full_ = false;
      } else {
        break;
      }
    }
    const size_t rows = rows_.size();
    rows_.clear();
    return rows;
  }

  uint64_t held_bytes() const override { return seen_.size_bytes(); }

  const Batch keys_;
  const Batch columns_;
  GroupTable seen_;
  OverflowRows overflow_;
  RowHashes hashes_{run_.context};
  SelectionVector groups_;
  SelectionVector rows_;  // Of the batch that is waiting in the frame.
  bool is_full_ = false;
  bool is_finished_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const logical::Distinct& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<Distinct>(body, step, run);
}

}  // namespace nexus::cypher
