// Runs a pipeline's parallel steps on several threads. The scan's morsels are assigned to the
// workers round-robin, and their partial aggregates are merged in the workers' order. So a query
// gives the same rows in the same order each time, down to the last bit of a sum of floats.
#include <absl/cleanup/cleanup.h>
#include <pthread.h>
#include <sched.h>

#include <condition_variable>
#include <deque>
#include <thread>

#include "base/mutex.h"
#include "base/scheduler/job.h"
#include "cypher/executor/pipeline.h"

namespace nexus::cypher {
namespace {

// Linux may leave a thread on a busy core, beside an idle one, for longer than a scan takes. This
// moves a thread once, and does not pin it.
class CpuAffinity {
 public:
  CpuAffinity() {
    const int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof(all_), &all_) != 0) return;
    others_ = all_;
    CPU_CLR(own, &others_);
    CPU_SET(own, &own_);
  }

  void MoveToOthers(pthread_t thread) const { Move(thread, others_); }
  void MoveToOwn(pthread_t thread) const { Move(thread, own_); }

 private:
  void Move(pthread_t thread, const cpu_set_t& affinity) const {
    if (pthread_setaffinity_np(thread, sizeof(affinity), &affinity) != 0) return;
    pthread_setaffinity_np(thread, sizeof(all_), &all_);
  }

  cpu_set_t all_{};
  cpu_set_t own_{};
  cpu_set_t others_{};
};

std::chrono::nanoseconds CpuTimeOf(pthread_t thread) {
  clockid_t clock{};
  timespec time{};
  if (pthread_getcpuclockid(thread, &clock) == 0) clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

// Runs a worker other than the first. Created and destroyed on the query's own thread.
class Pipeline::WorkerThread {
 public:
  WorkerThread(Execution& main, Worker worker)
      : cancellation_(main.context.BeginLongWork(), {}, "query_timeout"),
        run_(main, worker, cancellation_),
        pipeline_(main.plan.main, run_) {
    if (main.profile) run_.profile.emplace();
  }
  WorkerThread(const WorkerThread&) = delete;
  WorkerThread& operator=(const WorkerThread&) = delete;
  ~WorkerThread() {
    cancellation_.Cancel();
    Join();
  }

  void Start() {
    budget_ = MemoryBudget::Lend(run_.worker.count - run_.worker.number + 1);
    budget_->set_growth_check(run_.context.growth_check());
    // Either of the two threads may be the first to run.
    const CpuAffinity affinity;
    thread_ = std::thread([this, affinity, budget = &*budget_] {
      affinity.MoveToOthers(pthread_self());
      const MemoryBudget::Scope scope(budget);
      try {
        const JobScope job_scope({.may_pause = true});
        pipeline_.Restart();
        pipeline_.RunMorsels();
      } catch (...) {
        failure_ = std::current_exception();
      }
      const MutexLock lock(mutex_);
      is_done_ = true;
      done_.notify_one();
    });
    const MutexLock lock(mutex_);
    if (!is_done_) affinity.MoveToOthers(thread_.native_handle());
  }

  // Waits until the thread is done. If it gets little CPU time, it is moved to the caller's core.
  void Await() {
    MutexLock lock(mutex_);
    for (std::chrono::microseconds pause{100}; !is_done_;
         pause = std::min(2 * pause, kLongestPause)) {
      const auto before = CpuTimeOf(thread_.native_handle());
      if (done_.wait_for(lock, pause, [&]() NEXUS_REQUIRES(mutex_) { return is_done_; })) return;
      if (CpuTimeOf(thread_.native_handle()) - before < pause / 2)
        CpuAffinity().MoveToOwn(thread_.native_handle());
    }
  }

  void Join() {
    if (thread_.joinable()) thread_.join();
    if (const auto budget = std::exchange(budget_, {})) MemoryBudget::TakeBack(*budget);
  }

  void MergeInto(Pipeline& main) {
    if (failure_) std::rethrow_exception(failure_);
    const size_t last = main.plan_.parallel_steps - 1;
    main.operators_[last]->MergeFrom(*pipeline_.operators_[last]);
    if (!run_.profile || !main.run_.profile) return;
    for (const auto& [step, ours] : *run_.profile) {
      StepProfile& total = (*main.run_.profile)[step];
      total.rows += ours.rows;
      total.time_nanos += ours.time_nanos;
    }
  }

 private:
  static constexpr std::chrono::microseconds kLongestPause{1000};

  Cancellation cancellation_;
  Execution run_;
  Pipeline pipeline_;
  std::optional<MemoryBudget> budget_;
  std::exception_ptr failure_;
  // Until it is done the thread lives, and its handle names no other.
  Mutex mutex_;
  std::condition_variable done_;
  bool is_done_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

bool Pipeline::RunInParallel() {
  run_.worker.count = run_.options.threads_per_query;
  const absl::Cleanup reset_worker = [&] { run_.worker = {}; };
  try {
    std::deque<WorkerThread> threads;
    for (uint32_t number = 1; number < run_.worker.count; ++number) {
      threads.emplace_back(run_, Worker{number, run_.worker.count}).Start();
    }
    RunMorsels();
    JobScope::Suspend();
    for (WorkerThread& thread : threads) {
      thread.Await();
      thread.Join();
    }
    for (; !threads.empty(); threads.pop_front()) threads.front().MergeInto(*this);
    return true;
  } catch (const Error& error) {
    // A group takes memory in each worker that has it, so one thread may need less.
    if (error.code() != ErrorCode::kLimitExceeded) throw;
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::resource_unavailable_try_again) throw;
  }
  if (run_.profile) run_.profile->clear();
  return false;
}

}  // namespace nexus::cypher
