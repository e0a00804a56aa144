// The operators that run subplans for each row.
#include <numeric>

#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"

namespace nexus::cypher {
namespace {

class Apply final : public OneToManyOperator {
 public:
  Apply(const plan::Apply& apply, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), apply_(apply) {
    subplans_.reserve(step.subplans.size());
    for (const plan::Pipeline& subplan : step.subplans) subplans_.emplace_back(subplan, run);
    for (const Slot slot : step.outputs) outputs_.push_back(Output(slot));
  }

 private:
  void Begin() override {
    branch_ = 0;
    has_made_ = false;
    subplans_[0].Start();
  }

  bool Continue(size_t) override {
    if (const size_t rows = subplans_[branch_].Next()) {
      if (apply_.keeps_rows) return true;
      const Slots& results = step_.subplans[branch_].results;
      for (size_t i = 0; i < outputs_.size(); ++i)
        outputs_[i]->Append(run_.frame[results[i]], 0, rows);
      AddSourceRows(rows);
      return has_made_ = true;
    }
    if (++branch_ < subplans_.size()) {
      subplans_[branch_].Start();
      return true;
    }
    if (apply_.keeps_rows || (apply_.optional && !has_made_)) {
      for (Column* output : outputs_) output->Append({});
      AddSourceRows(1);
    }
    return false;
  }

  const plan::Apply& apply_;
  std::vector<Pipeline> subplans_;
  std::vector<Column*> outputs_;
  size_t branch_ = 0;
  bool has_made_ = false;
};

// Runs a subplan that has an origin, for a batch of rows at once.
class BatchApply final : public BatchOneToManyOperator {
 public:
  BatchApply(const plan::Apply& apply, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kBatchRows),
        is_optional_(apply.optional),
        plan_(step.subplans[0]),
        subplan_(plan_, run),
        aside_(plan_.imports.size()) {}

 private:
  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    has_started_ = false;
    unmatched_ = 0;
  }

  void SkipThrough(Slot, uint64_t) override {}

  void Start() {
    SelectionVector storage;
    for (size_t i = 0; i < aside_.size(); ++i) {
      const Slot slot = plan_.imports[i];
      run_.frame[slot].Gather(Contains(step_.inputs, slot) ? Input(slot) : aside_[i],
                              FirstRows(row_count_, storage));
    }
    subplan_.StartBatch(row_count_);
  }

  // For the input rows before that one which have had no match.
  void AddNullRows(uint32_t end) {
    for (; is_optional_ && unmatched_ < end; ++unmatched_) {
      sources_.push_back(unmatched_);
      for (Column& output : outputs_) output.Append({});
    }
  }

  void Fill(size_t) override {
    const SwappedColumns swapped(plan_.imports, aside_, run_.frame);
    if (!std::exchange(has_started_, true)) Start();
    sources_.clear();
    for (Column& output : outputs_) output.Clear();
    const size_t rows = subplan_.Next();
    if (rows == 0) return AddNullRows(row_ = row_count_);
    const std::span<const uint64_t> origins = run_.frame[plan_.origin].words();
    for (size_t first = 0, end = 0; first < rows; first = end) {
      AddNullRows(origins[first]);
      for (; end < rows && (!is_optional_ || origins[end] <= unmatched_); ++end) {
        sources_.push_back(origins[end]);
        unmatched_ = origins[end] + 1;
      }
      for (size_t i = 0; i < step_.outputs.size(); ++i) {
        Output(step_.outputs[i])->Append(run_.frame[plan_.results[i]], first, end - first);
      }
    }
  }

  const bool is_optional_;
  const plan::Pipeline& plan_;
  Pipeline subplan_;
  std::vector<Column> aside_;  // The imports' own columns, while the subplan has their slots.
  bool has_started_ = false;
  uint32_t unmatched_ = 0;  // The first input row that has given nothing yet.
};

}  // namespace

OperatorPointer MakeRowApply(const plan::Apply& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Apply>(body, step, run);
}

OperatorPointer MakeOperator(const plan::Apply& body, const plan::Step& step, Execution& run) {
  if (body.batching) return MakeApplyInBatches(body, step, run);
  if (step.subplans[0].origin != kNoSlot) return std::make_unique<BatchApply>(body, step, run);
  return MakeRowApply(body, step, run);
}

}  // namespace nexus::cypher
