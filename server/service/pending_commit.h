#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "server/service/request.h"
#include "server/service/task.h"
#include "storage/txn/write_transaction.h"

namespace nexus::service {

// A writer's outcome, which its client may not hear until the disk has caught up.
class PendingCommit {
 public:
  // With a `refusal`, that is the outcome unless the disk fails.
  explicit PendingCommit(Request& request, std::optional<Error> refusal = std::nullopt);

  // Makes it ready and wakes the request. From any thread, once.
  void Resolve(Epoch epoch, const std::optional<Error>& failure) const;

  bool ready() const { return state_->ready; }

  // Ignores cancellation: the commit happens anyway, and the client should know.
  Task<> AwaitReady() const;

  // Once ready: the commit's epoch, or it throws the failure.
  Epoch Get() const;

 private:
  struct State {
    std::shared_ptr<Request> request;
    std::optional<Error> failure;
    Epoch epoch{};
    std::atomic<bool> ready = false;
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace nexus::service
