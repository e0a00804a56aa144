// CALL IN TRANSACTIONS. A batch's rows go on only once it has been committed, or rolled back.
//
// With CONCURRENT, a few batches run at once, and are then committed in order. One that has failed,
// or has read what an earlier one changed, is run again in its turn. So the result is always that
// of running them one after another.
#include <absl/cleanup/cleanup.h>

#include <deque>
#include <numeric>

#include "base/scheduler/parallel_tasks.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"

namespace nexus::cypher {
namespace {

void ApplyTo(size_t rows, Operator& apply, RowStore& made) {
  apply.Reset();
  apply.Accept(rows);
  while (const size_t count = apply.Produce()) made.Append(0, count);
}

struct ConcurrentBatch {
  ConcurrentBatch(std::unique_ptr<Transaction> own, const plan::Apply& body, const plan::Step& step,
                  Execution& main)
      : transaction(std::move(own)),
        run(main.plan, main.options, main.parameters, *transaction, main.context.cancellation()),
        apply(MakeRowApply(body, step, run)),
        inputs(BatchOf(Union(step.inputs, step.carried), run)),
        made(Union(step.carried, step.outputs), run) {
    run.context.set_statement_time(main.context.statement_time());
    run.context.nesting() = {main.context.nesting().engine, main.context.nesting().depth};
    if (main.profile) run.profile.emplace();
  }

  void TakeRows(const RowStore& waiting, size_t first, size_t count) {
    for (size_t i = 0; i < inputs.size(); ++i) {
      inputs[i]->Clear();
      inputs[i]->Append(waiting.column(i), first, count);
    }
    rows = count;
  }

  void Run() noexcept {
    const MemoryBudget::Scope scope(&*budget);
    try {
      budget->set_growth_check(run.context.growth_check());
      ApplyTo(rows, *apply, made);
      run.mutator.RunDeferredChecks();
      has_succeeded = true;
    } catch (...) {
      has_succeeded = false;  // If it is to fail, it does so again in its turn.
    }
  }

  const std::unique_ptr<Transaction> transaction;
  Execution run;
  const OperatorPointer apply;
  const Batch inputs;
  RowStore made;
  size_t rows = 0;
  std::optional<MemoryBudget> budget;  // While it runs.
  bool has_succeeded = false;
};

class ApplyInBatches final : public Operator {
 public:
  ApplyInBatches(const plan::Apply& apply, const logical::Batching& batching,
                 const plan::Step& step, Execution& run)
      : Operator(step, run),
        body_(apply),
        batching_(batching),
        apply_(MakeRowApply(apply, step, run)),
        waiting_(Union(step.inputs, step.carried), run),
        made_(Union(step.carried, step.outputs), run) {}

 private:
  void Reset() override {
    batch_rows_ = run_.evaluator.Count(*batching_.rows, "OF ... ROWS");
    if (batch_rows_ == 0) {
      throw Error(ErrorCode::kInvalidArgument, "A batch must have at least one row.")
          .At({batching_.rows->offset});
    }
    concurrency_ = batching_.concurrency != nullptr ? Concurrency(*batching_.concurrency) : 1;
  }

  size_t Concurrency(const Expr& count) {
    constexpr int64_t kMaxThreads = 16;
    const int64_t threads = run_.options.threads_per_query;
    const Datum given = run_.evaluator.Evaluate(count);
    if (given.is_null()) return threads;
    if (!given.is(Kind::kInteger) || given.integer() == 0) {
      throw Error(ErrorCode::kInvalidArgument,
                  "The number of concurrent transactions must be an INTEGER other than 0.")
          .At({count.offset});
    }
    return std::clamp<int64_t>(given.integer() > 0 ? given.integer() : threads + given.integer(), 1,
                               std::max(threads, kMaxThreads));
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
      const size_t left = waiting_.size() - next_;
      if (ahead_.empty()) {
        if (left == 0 || (left / concurrency_ < batch_rows_ && !is_finished_)) return 0;
        if (concurrency_ > 1 && left > batch_rows_ && !is_broken_) RunAhead(left);
      }
      const size_t rows = std::min(left, batch_rows_);
      const size_t made = RunBatch(rows);
      next_ += rows;
      if (made > 0) return made;
    }
  }

  void RunAhead(size_t rows_left) {
    const size_t count = std::min(concurrency_, (rows_left - 1) / batch_rows_ + 1);
    for (auto& transaction : run_.context.transaction().BeginConcurrentBatches(count)) {
      const size_t first = ahead_.size() * batch_rows_;
      ahead_.emplace_back(std::move(transaction), body_, step_, run_)
          .TakeRows(waiting_, next_ + first, std::min(batch_rows_, rows_left - first));
    }
    if (ahead_.empty()) return;
    for (size_t i = 0; i < ahead_.size(); ++i) ahead_[i].budget = MemoryBudget::Lend(count - i + 1);
    RunSideBySide(count, [&](uint32_t number) { ahead_[number].Run(); });
    for (ConcurrentBatch& batch : ahead_) MemoryBudget::TakeBack(*std::exchange(batch.budget, {}));
  }

  // Returns false if the next batch has yet to run.
  bool TakeFromAhead() {
    if (ahead_.empty()) return false;
    const absl::Cleanup end = [&] { ahead_.pop_front(); };
    ConcurrentBatch& batch = ahead_.front();
    if (!run_.context.Resume(batch.has_succeeded ? batch.transaction.get() : nullptr)) return false;
    made_.TakeFrom(batch.made);
    run_.summary.counts += batch.run.summary.counts;
    for (Warning& warning : batch.run.summary.warnings) {
      if (run_.summary.warnings.size() < Summary::kMaxWarnings)
        run_.summary.warnings.push_back(std::move(warning));
    }
    run_.AddProfileOf(batch.run);
    return true;
  }

  size_t RunBatch(size_t rows) {
    if (is_broken_) {
      ahead_.clear();
      return PassUnchanged(rows, false, {});
    }
    const UpdateCounts counts = run_.summary.counts;
    try {
      made_.Clear();
      if (!TakeFromAhead()) {
        waiting_.Load(next_, rows);
        ApplyTo(rows, *apply_, made_);
      }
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

  const plan::Apply& body_;
  const logical::Batching& batching_;
  OperatorPointer apply_;
  RowStore waiting_;
  RowStore made_;
  std::deque<ConcurrentBatch> ahead_;  // The next ones, which have run but are not committed.
  size_t concurrency_ = 1;
  size_t next_ = 0;
  size_t batch_rows_ = 0;
  uint64_t batch_count_ = 0;
  bool is_finished_ = false;
  bool is_broken_ = false;
};

}  // namespace

OperatorPointer MakeApplyInBatches(const plan::Apply& body, const plan::Step& step,
                                   Execution& run) {
  return std::make_unique<ApplyInBatches>(body, body.batching.value(), step, run);
}

}  // namespace nexus::cypher
