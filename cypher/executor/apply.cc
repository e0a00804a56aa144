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

// CALL IN TRANSACTIONS. A batch's rows go on only once it has been committed, or rolled back.
class ApplyInBatches final : public Operator {
 public:
  ApplyInBatches(const plan::Apply& apply, const logical::Batching& batching,
                 const plan::Step& step, Execution& run)
      : Operator(step, run),
        batching_(batching),
        apply_(std::make_unique<Apply>(apply, step, run)),
        waiting_(Union(step.inputs, step.carried), run),
        made_(Union(step.carried, step.outputs), run) {}

 private:
  void Reset() override {
    batch_rows_ = run_.evaluator.Count(*batching_.rows, "OF ... ROWS");
    if (batch_rows_ == 0) {
      throw Error(ErrorCode::kInvalidArgument, "A batch must have at least one row.")
          .At({batching_.rows->offset});
    }
  }

  void Accept(size_t rows) override {
    if (next_ > 0) {
      SelectionVector rest(waiting_.size() - next_);
      std::iota(rest.begin(), rest.end(), std::exchange(next_, 0));
      waiting_.Reorder(rest);
    }
    waiting_.Append(0, rows);
  }

  void Finish() override { is_finished_ = true; }

  size_t Produce() override {
    for (;;) {
      const size_t rows = std::min(waiting_.size() - next_, batch_rows_);
      if (rows == 0 || (rows < batch_rows_ && !is_finished_)) return 0;
      const size_t made = RunBatch(rows);
      next_ += rows;
      if (made > 0) return made;
    }
  }

  size_t RunBatch(size_t rows) {
    if (is_broken_) return PassUnchanged(rows, false, {});
    const UpdateCounts counts = run_.summary.counts;
    try {
      made_.Clear();
      waiting_.Load(next_, rows);
      apply_->Reset();
      apply_->Accept(rows);
      while (const size_t made = apply_->Produce()) made_.Append(0, made);
      run_.CommitBatch();
    } catch (const Error& error) {
      if (batching_.on_error == OnError::kFail || !IsAboutTheData(error.code())) throw;
      run_.RollBackBatch();
      run_.summary.counts = counts;
      is_broken_ = batching_.on_error == OnError::kBreak;
      return PassUnchanged(rows, true, Datum::String(error.what()));
    }
    made_.Load(0, made_.size());
    Report(true, true, {});
    return made_.size();
  }

  size_t PassUnchanged(size_t rows, bool started, Datum error) {
    waiting_.Load(next_, rows);
    for (const Slot slot : step_.outputs) run_.frame[slot].SetConstant({});
    Report(started, false, std::move(error));
    return rows;
  }

  void Report(bool started, bool committed, Datum error) {
    if (batching_.status == kNoSlot) return;
    const Datum id = started ? Datum::String(fmt::format("batch-{}", ++batch_count_)) : Datum();
    run_.frame[batching_.status].SetConstant(Datum::Map({{"started", Datum::Boolean(started)},
                                                         {"committed", Datum::Boolean(committed)},
                                                         {"transactionId", id},
                                                         {"errorMessage", std::move(error)}}));
  }

  const logical::Batching& batching_;
  OperatorPointer apply_;
  RowStore waiting_;
  RowStore made_;
  size_t next_ = 0;
  size_t batch_rows_ = 0;
  uint64_t batch_count_ = 0;
  bool is_finished_ = false;
  bool is_broken_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Apply& body, const plan::Step& step, Execution& run) {
  if (body.batching) return std::make_unique<ApplyInBatches>(body, *body.batching, step, run);
  if (step.subplans[0].origin != kNoSlot) return std::make_unique<BatchApply>(body, step, run);
  return std::make_unique<Apply>(body, step, run);
}

}  // namespace nexus::cypher
