#include "base/scheduler/job.h"

#include <utility>

#include "base/memory.h"
#include "base/scheduler/cancellation.h"

namespace nexus {
namespace {

thread_local JobScope* scope_of_this_thread = nullptr;

}  // namespace

void Job::Reset() {
  constexpr auto kOrder = std::memory_order_relaxed;
  started_.store(Clock::now(), kOrder);
  run_time_.store(0, kOrder);
  memory_bytes_.store(0, kOrder);
  granted_bytes_.store(0, kOrder);
  must_restart_.store(false, kOrder);
}

void Job::MarkLong() {
  if (!is_long()) run_time_ += Clock::duration(kLongRunTime).count();
}

JobScope::JobScope(Options options)
    : options_(std::move(options)),
      outer_(std::exchange(scope_of_this_thread, this)),
      charged_until_(Job::Clock::now()),
      charged_bytes_(NetBytesAllocatedByThread()) {}

JobScope::~JobScope() {
  Bind(nullptr);
  scope_of_this_thread = outer_;
}

void JobScope::Safepoint(const std::shared_ptr<Job>& job, const Cancellation& cancellation,
                         uint64_t bytes_to_allocate) {
  JobScope* scope = scope_of_this_thread;
  if (scope == nullptr) {
    if (std::cmp_greater(bytes_to_allocate, MemoryClaim::kStepBytes))
      RequireMemory(bytes_to_allocate);
    return;
  }
  if (scope->job_ != job) scope->Bind(job);
  scope->Pass(cancellation, bytes_to_allocate);
}

void JobScope::Suspend() {
  if (scope_of_this_thread != nullptr) scope_of_this_thread->Bind(nullptr);
}

void JobScope::Pass(const Cancellation& cancellation, uint64_t bytes_to_allocate) {
  Charge();
  Job& job = *job_;
  const bool may_pause = options_.may_pause && !job.uses_writer();
  if (options_.admit_long_job && job.is_long()) {
    if (!options_.admit_long_job(job.can_restart_)) {
      job.must_restart_ = true;
      throw Error(ErrorCode::kOverloaded, "The server has reached max_query_threads.");
    }
    options_.admit_long_job = nullptr;
  }
  bool has_paused = false;
  if (may_pause && job.run_time() >= TimeSlice::kLength) {
    has_paused = slice_.Renew(charged_until_, job.run_time(), cancellation);
  } else {
    slice_.Release();
  }
  if (claim_.IsNeeded(job, bytes_to_allocate)) {
    has_paused |= claim_.Grow(job, bytes_to_allocate, may_pause ? &cancellation : nullptr, slice_);
  }
  if (has_paused) charged_until_ = Job::Clock::now();
}

// Work before the scope's first safepoint belongs to the job that passes it.
void JobScope::Bind(std::shared_ptr<Job> job) {
  if (job_) Charge();
  slice_.Release();
  claim_.Release();
  job_ = std::move(job);
}

void JobScope::Charge() {
  const Job::Clock::time_point now = Job::Clock::now();
  job_->run_time_.fetch_add((now - std::exchange(charged_until_, now)).count(),
                            std::memory_order_relaxed);
  const int64_t bytes = NetBytesAllocatedByThread();
  if (bytes == charged_bytes_) return;
  job_->memory_bytes_.fetch_add(bytes - std::exchange(charged_bytes_, bytes),
                                std::memory_order_relaxed);
}

void RequireMemory(uint64_t bytes) {
  if (MemoryLimit() == kNoMemoryLimit) return;
  JobScope* scope = scope_of_this_thread;
  if (scope == nullptr) return MemoryClaim().Reserve(bytes, nullptr);
  scope->claim_.Reserve(bytes, scope->job_.get());
}

}  // namespace nexus
