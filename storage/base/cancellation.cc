#include "storage/base/cancellation.h"

#include "storage/base/error.h"

namespace nexus {

const Cancellation& Cancellation::Never() {
  static const Cancellation never;
  return never;
}

void Cancellation::Check() const {
  if (deadline_ && Clock::now() >= *deadline_) {
    throw Error(ErrorCode::kDeadlineExceeded, "The request's deadline has passed.");
  }
  if (cancelled_.load(std::memory_order_relaxed)) {
    throw Error(ErrorCode::kCancelled, "The request was cancelled.");
  }
}

}  // namespace nexus
