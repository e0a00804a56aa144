#include "base/scheduler/cancellation.h"

#include "base/error.h"
#include "base/scheduler/job.h"

namespace nexus {

const Cancellation& Cancellation::Never() {
  static const Cancellation never;
  return never;
}

Cancellation::Cancellation(const Cancellation& outer, std::chrono::milliseconds timeout,
                           std::string_view setting)
    : outer_(&outer), timeout_(timeout), setting_(setting) {
  if (timeout.count() > 0) deadline_ = Clock::now() + timeout;
}

void Cancellation::Check(uint64_t bytes_to_allocate) const {
  ThrowIfStopped();
  const Cancellation* outermost = this;
  while (outermost->outer_ != nullptr) outermost = outermost->outer_;
  if (outermost->job_) JobScope::Safepoint(outermost->job_, *this, bytes_to_allocate);
}

void Cancellation::ThrowIfStopped() const {
  if (outer_ != nullptr) outer_->ThrowIfStopped();
  if (deadline_ && Clock::now() >= *deadline_) {
    if (outer_ == nullptr) {
      throw Error(ErrorCode::kDeadlineExceeded, "The request's deadline has passed.");
    }
    throw Error(ErrorCode::kDeadlineExceeded, "It ran for more than {} ms, which is {}.",
                timeout_.count(), setting_);
  }
  if (cancelled_.load(std::memory_order_relaxed)) {
    throw Error(ErrorCode::kCancelled, "The request was cancelled.");
  }
}

}  // namespace nexus
