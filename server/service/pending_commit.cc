#include "server/service/pending_commit.h"

namespace nexus::service {

PendingCommit::PendingCommit(Request& request, std::optional<Error> refusal) {
  state_->request = request.shared_from_this();
  state_->failure = std::move(refusal);
}

void PendingCommit::Resolve(Epoch epoch, const std::optional<Error>& failure) const {
  state_->epoch = epoch;
  if (failure) state_->failure = failure;
  state_->ready = true;
  state_->request->Wake();
}

Task<> PendingCommit::AwaitReady() const {
  while (!ready()) co_await state_->request->Sleep();
}

Epoch PendingCommit::Get() const {
  NEXUS_ASSERT(ready());
  if (state_->failure) throw Error(*state_->failure);
  return state_->epoch;
}

}  // namespace nexus::service
