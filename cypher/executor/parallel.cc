// Runs a subplan on several workers. They take the morsels of the input in turn, and their parts
// are merged in the workers' order. So a query gives the same rows in the same order each time,
// down to the last bit of a sum of floats.
#include <absl/cleanup/cleanup.h>

#include <deque>

#include "base/scheduler/parallel_tasks.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/row_store.h"

namespace nexus::cypher {
namespace {

// A worker other than the first, which is the query's own.
struct OtherWorker {
  OtherWorker(const plan::Pipeline& plan, Execution& main, Worker worker)
      : cancellation(main.context.BeginLongWork(), {}, "query_timeout"),
        run(main, worker, cancellation),
        pipeline(plan, run) {
    if (main.profile) run.profile.emplace();
    pipeline.Reset();
  }

  Cancellation cancellation;
  Execution run;
  Pipeline pipeline;
  std::optional<MemoryBudget> budget;  // During a round.
  int64_t held_bytes = 0;
  std::exception_ptr failure;
};

class Parallel final : public Operator {
 public:
  Parallel(const plan::Parallel& body, const plan::Step& step, Execution& run)
      : Operator(step, run),
        splits_scan_(body.splits_scan),
        own_(step.subplans[0], run),
        input_(step.inputs, run) {}

 private:
  void Reset() override {
    others_.clear();
    own_.Reset();
    input_.Clear();
    has_begun_ = is_finished_ = false;
  }

  // The input is taken in rounds, so that it need not all be held.
  void Accept(size_t rows) override {
    constexpr size_t kRowsPerRound = 65'536;
    input_.Append(0, rows);
    if (input_.size() < kRowsPerRound &&
        std::cmp_less(input_.weight(), MemoryBudget::limit_bytes() / 64))
      return;
    RunRound(false);
    input_.Clear();
  }

  void Finish() override {
    const bool is_only_round = !has_begun_;
    const std::optional<Profile> profile = run_.profile;
    try {
      RunRound(true);
      for (; !others_.empty(); others_.pop_front()) Merge(others_.front());
    } catch (const Error& error) {
      // A group takes memory in each worker that has it, so one thread may need less.
      if (error.code() != ErrorCode::kLimitExceeded || !is_only_round || others_.empty()) throw;
      others_.clear();
      own_.Reset();
      run_.profile = profile;
      RunRound(true);
    }
    input_.Release();
    own_.FinishLast();
    is_finished_ = true;
  }

  size_t Produce() override { return is_finished_ ? own_.Next() : 0; }

  void AddWorkers() {
    const bool can_split = splits_scan_ ? input_.size() == 1 : input_.size() > 1;
    if (!can_split || run_.view().state().pages.is_draft() || !own_.PrepareToShare()) return;
    const uint32_t count = run_.thread_count();
    for (uint32_t number = 1; number < count; ++number) {
      others_.emplace_back(step_.subplans[0], run_, WorkerOf(number, count))
          .pipeline.ShareFrom(own_);
    }
  }

  Worker WorkerOf(uint32_t number, uint32_t count) const {
    return {number, count, splits_scan_ ? step_.subplans[0].steps.data() : nullptr};
  }

  void Work(Execution& run, Pipeline& pipeline, bool is_last_round) const {
    constexpr size_t kMorselsPerWorker = 16;
    const size_t number = splits_scan_ ? 0 : run.worker.number;
    const size_t count = splits_scan_ ? 1 : run.worker.count;
    const size_t morsel =
        count == 1 ? kBatchRows
                   : std::clamp<size_t>(input_.size() / count / kMorselsPerWorker, 1, kBatchRows);
    for (size_t first = number * morsel; first < input_.size(); first += count * morsel) {
      const size_t rows = std::min(morsel, input_.size() - first);
      for (size_t i = 0; i < step_.inputs.size(); ++i) {
        Column& column = run.frame[step_.inputs[i]];
        column.Clear();
        column.Append(input_.column(i), first, rows);
      }
      pipeline.Feed(rows);
    }
    if (is_last_round) pipeline.EndInput();
  }

  void WorkAside(OtherWorker& worker, bool is_last_round) const {
    const MemoryBudget::Scope scope(&*worker.budget);
    MemoryBudget::ChargeUnchecked(worker.held_bytes);
    try {
      Work(worker.run, worker.pipeline, is_last_round);
    } catch (...) {
      worker.failure = std::current_exception();
    }
    worker.held_bytes = std::max<int64_t>(0, MemoryBudget::used_bytes());
  }

  void RunRound(bool is_last) {
    if (!std::exchange(has_begun_, true)) AddWorkers();
    if (others_.empty()) return Work(run_, own_, is_last);
    const auto count = static_cast<uint32_t>(others_.size() + 1);
    run_.worker = WorkerOf(0, count);
    const absl::Cleanup leave = [&] { run_.worker = {}; };
    for (const OtherWorker& worker : others_) MemoryBudget::Release(worker.held_bytes);
    for (OtherWorker& worker : others_) {
      worker.budget = MemoryBudget::Lend(count - worker.run.worker.number + 1);
      worker.budget->set_growth_check(worker.run.context.growth_check());
    }
    std::exception_ptr failure;
    RunInParallel(count, [&](uint32_t number) {
      if (number > 0) return WorkAside(others_[number - 1], is_last);
      try {
        Work(run_, own_, is_last);
      } catch (...) {
        failure = std::current_exception();
        for (OtherWorker& worker : others_) worker.cancellation.Cancel();
      }
    });
    for (OtherWorker& worker : others_) {
      MemoryBudget::TakeBack(*std::exchange(worker.budget, {}));
      if (!failure) failure = worker.failure;
    }
    if (failure) std::rethrow_exception(failure);
  }

  void Merge(OtherWorker& worker) {
    own_.MergeLast(worker.pipeline);
    run_.AddProfileOf(worker.run);
  }

  const bool splits_scan_;
  Pipeline own_;
  RowStore input_;
  std::deque<OtherWorker> others_;
  bool has_begun_ = false;
  bool is_finished_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Parallel& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Parallel>(body, step, run);
}

}  // namespace nexus::cypher
