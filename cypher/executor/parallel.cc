// Runs a pipeline's parallel steps on several threads. Each has a fixed lane of the scan, and their
// groups are merged in the order of the lanes: so a query gives the same rows in the same order
// each time, down to the last bit of a sum of floats.
#include <absl/cleanup/cleanup.h>
#include <pthread.h>
#include <sched.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "base/scheduler/job.h"
#include "cypher/executor/pipeline.h"

namespace nexus::cypher {
namespace {

// Linux may leave a thread on a busy core, beside an idle one, for longer than a scan takes. So
// these move it, after which it is free to move on.
class Cores {
 public:
  Cores() {
    const int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof(all_), &all_) != 0) return;
    others_ = all_;
    CPU_CLR(own, &others_);
    CPU_SET(own, &own_);
  }

  void MoveToOthers(pthread_t thread) const { Move(thread, others_); }
  void MoveToOwn(pthread_t thread) const { Move(thread, own_); }

 private:
  void Move(pthread_t thread, const cpu_set_t& cores) const {
    if (pthread_setaffinity_np(thread, sizeof(cores), &cores) != 0) return;
    pthread_setaffinity_np(thread, sizeof(all_), &all_);
  }

  cpu_set_t all_{};
  cpu_set_t own_{};
  cpu_set_t others_{};
};

std::chrono::nanoseconds TimeRun(pthread_t thread) {
  clockid_t clock{};
  timespec time{};
  if (pthread_getcpuclockid(thread, &clock) == 0) clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

// A lane other than the first. Made and destroyed on the query's own thread.
class Pipeline::Helper {
 public:
  Helper(Execution& main, Lane lane)
      : cancellation_(main.context.BeginLongWork(), {}, "query_timeout"),
        run_(main, lane, cancellation_),
        pipeline_(main.plan.main, run_) {
    if (main.profile) run_.profile.emplace();
  }
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;
  ~Helper() {
    cancellation_.Cancel();
    Join();
  }

  void Start() {
    budget_ = MemoryBudget::Lend(run_.lane.count - run_.lane.number + 1);
    budget_->set_growth_check(run_.context.growth_check());
    // Either of the two threads may be the first to run.
    const Cores cores;
    thread_ = std::thread([this, cores, budget = &*budget_] {
      cores.MoveToOthers(pthread_self());
      const MemoryBudget::Scope scope(budget);
      try {
        const JobScope job_scope({.may_pause = true});
        pipeline_.Restart();
        pipeline_.RunLane();
      } catch (...) {
        failure_ = std::current_exception();
      }
      const std::lock_guard lock(mutex_);
      is_done_ = true;
      done_.notify_one();
    });
    const std::lock_guard lock(mutex_);
    if (!is_done_) cores.MoveToOthers(thread_.native_handle());
  }

  // Offers the caller's core, if the thread gets little time on its own.
  void Await() {
    std::unique_lock lock(mutex_);
    for (std::chrono::microseconds pause{100}; !is_done_;
         pause = std::min(2 * pause, kLongestPause)) {
      const auto before = TimeRun(thread_.native_handle());
      if (done_.wait_for(lock, pause, [&] { return is_done_; })) return;
      if (TimeRun(thread_.native_handle()) - before < pause / 2)
        Cores().MoveToOwn(thread_.native_handle());
    }
  }

  void Join() {
    if (thread_.joinable()) thread_.join();
    if (const auto budget = std::exchange(budget_, {})) MemoryBudget::TakeBack(*budget);
  }

  void HandOver(Pipeline& main) {
    if (failure_) std::rethrow_exception(failure_);
    const size_t last = main.plan_.parallel_steps - 1;
    main.operators_[last]->Absorb(*pipeline_.operators_[last]);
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
  std::mutex mutex_;
  std::condition_variable done_;
  bool is_done_ = false;
  std::thread thread_;
};

bool Pipeline::RunInLanes() {
  run_.lane.count = run_.options.threads_per_query;
  const absl::Cleanup end_lanes = [&] { run_.lane = {}; };
  try {
    std::deque<Helper> helpers;
    for (uint32_t number = 1; number < run_.lane.count; ++number) {
      helpers.emplace_back(run_, Lane{number, run_.lane.count}).Start();
    }
    RunLane();
    JobScope::Suspend();
    for (Helper& helper : helpers) {
      helper.Await();
      helper.Join();
    }
    for (; !helpers.empty(); helpers.pop_front()) helpers.front().HandOver(*this);
    return true;
  } catch (const Error& error) {
    // A group takes memory in each lane that has it, so one thread may need less.
    if (error.code() != ErrorCode::kLimitExceeded) throw;
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::resource_unavailable_try_again) throw;
  }
  if (run_.profile) run_.profile->clear();
  return false;
}

}  // namespace nexus::cypher
