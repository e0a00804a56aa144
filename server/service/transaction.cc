#include "server/service/transaction.h"

namespace nexus::service {

Task<Transaction> Transaction::Begin(Service& service, Request& request, Mode mode) {
  if (mode == Mode::kRead) co_return Transaction(service, request, service.GetSnapshot());
  WriteTransaction writer = co_await service.BeginWrite(request);
  const PendingCommit base = service.WhenDurable(request, writer.epoch());
  co_await base.AwaitReady();
  base.Get();
  co_return Transaction(service, request, std::move(writer));
}

IdleLimit Transaction::idle_limit() const {
  return mode() == Mode::kWrite ? service_.write_idle_limit() : service_.read_idle_limit();
}

const GraphView& Transaction::view() const {
  return *std::visit([](const GraphView& view) { return &view; }, state_);
}

WriteTransaction& Transaction::writer() {
  if (mode() == Mode::kRead) {
    throw Error(ErrorCode::kInvalidState,
                "A read transaction cannot write. Begin a write transaction instead.");
  }
  return std::get<WriteTransaction>(state_);
}

Task<Epoch> Transaction::Commit(DiskWait disk_wait) {
  if (mode() == Mode::kRead) co_return view().epoch();
  request_.Check();
  const PendingCommit commit = service_.Commit(request_, std::move(writer()), disk_wait);
  co_await commit.AwaitReady();
  co_return commit.Get();
}

}  // namespace nexus::service
