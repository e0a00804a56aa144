#include "server/grpc/local/local_call.h"

#include "base/thread_stack.h"
#include "server/service/request_gate.h"

namespace nexus::rpc {
namespace {

grpc::Slice AsOneSlice(const grpc::ByteBuffer& message) {
  grpc::Slice slice;
  if (!message.TrySingleSlice(&slice).ok()) NEXUS_ASSERT(message.DumpToSingleSlice(&slice).ok());
  return slice;
}

}  // namespace

LocalActivity::Use::Use(std::shared_ptr<LocalActivity> activity) : activity_(std::move(activity)) {
  const MutexLock lock(activity_->mutex_);
  ++activity_->uses_;
  began_after_close_ = activity_->is_closed_;
}

LocalActivity::Use::~Use() {
  if (!activity_) return;
  const MutexLock lock(activity_->mutex_);
  if (--activity_->uses_ == 0 && activity_->is_closed_) activity_->idle_.notify_all();
}

bool LocalActivity::Close() {
  const MutexLock lock(mutex_);
  return !std::exchange(is_closed_, true);
}

void LocalActivity::AwaitIdle() {
  MutexLock lock(mutex_);
  idle_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return uses_ == 0; });
}

void LocalCall::Start(const Route& route, service::Method& served, const Headers& headers,
                      std::string_view first_message, LocalActivity::Use use) {
  request_ = server().NewRequest(served, "this process", headers.deadline);
  {
    const MutexLock lock(mutex_);
    inbox_.emplace_back(first_message.data(), first_message.size());
  }
  Serve(shared_from_this(), std::move(use), route, served, std::string(headers.authorization),
        std::string(headers.database));
}

service::Detached LocalCall::Serve([[maybe_unused]] std::shared_ptr<Call> keep_alive,
                                   [[maybe_unused]] LocalActivity::Use use, const Route& route,
                                   service::Method& served, std::string authorization,
                                   std::string database) {
  std::optional<Error> failure;
  {
    service::RequestGate gate(server(), served, request());
    try {
      gate.Enter(authorization);
      if (FreeStackBytes() < stack_bytes_) co_await request().Yield();
      if (route.scope != service::Method::Scope::kServer) {
        co_await gate.Use(database);
        database_ = &gate.database();
      }
      if (!method().client_streaming()) co_await AwaitMessage();
      co_await route.serve(*this);
    } catch (...) {
      failure = request().Explain(CurrentError());
    }
    gate.Leave();
    try {
      gate.Record(failure);
    } catch (const std::bad_alloc&) {
      // The outcome matters more than its line in the log.
    }
  }
  Finish(std::move(failure));
}

void LocalCall::Finish(std::optional<Error> failure) {
  MutexLock lock(mutex_);
  for (const grpc::ByteBuffer& reply : replies_) outbox_.push_back(AsOneSlice(reply));
  failure_ = std::move(failure);
  has_ended_ = true;
  Event* const read = std::exchange(waiting_read_, nullptr);
  Event* const write = std::exchange(waiting_write_, nullptr);
  lock.unlock();
  changed_.notify_all();
  if (read != nullptr) read->Complete(false);
  if (write != nullptr) write->Complete(true);
}

void LocalCall::StartRead(grpc::ByteBuffer& message, Event& done) {
  {
    const MutexLock lock(mutex_);
    read_target_ = &message;
    waiting_read_ = &done;
  }
  Deliver();
}

void LocalCall::Deliver() {
  MutexLock lock(mutex_);
  const bool has_message = !inbox_.empty();
  if (waiting_read_ == nullptr || !(has_message || has_sent_last_)) return;
  if (has_message) {
    grpc::ByteBuffer message(&inbox_.front(), 1);
    read_target_->Swap(&message);
    inbox_.pop_front();
  }
  Event& read = *std::exchange(waiting_read_, nullptr);
  lock.unlock();
  changed_.notify_all();
  read.Complete(has_message);
}

void LocalCall::StartWrite(const grpc::ByteBuffer& message, Event& done) {
  MutexLock lock(mutex_);
  outbox_.push_back(AsOneSlice(message));
  const bool has_room = outbox_.size() < kMaxQueuedMessages;
  if (!has_room) waiting_write_ = &done;
  lock.unlock();
  changed_.notify_all();
  if (has_room) done.Complete(true);
}

void LocalCall::OnCompleted(const Step& step) {
  // A handler that has filled the outbox has long work, which should go on beside the client's.
  if (&step == &write_ || FreeStackBytes() < stack_bytes_) {
    const LocalActivity::Use use(activity_);
    return request_->Wake();
  }
  request_->WakeHere();
}

LocalCall::Sent LocalCall::Send(std::string_view message, std::chrono::milliseconds patience) {
  {
    MutexLock lock(mutex_);
    const auto may_go_on = [this]() NEXUS_REQUIRES(mutex_) {
      return has_ended_ || inbox_.size() < kMaxQueuedMessages;
    };
    if (!changed_.wait_for(lock, patience, may_go_on)) return Sent::kNotYet;
    if (has_ended_) return Sent::kCallHasEnded;
    inbox_.emplace_back(message.data(), message.size());
  }
  Deliver();
  return Sent::kYes;
}

void LocalCall::EndSending() {
  {
    const MutexLock lock(mutex_);
    has_sent_last_ = true;
  }
  Deliver();
}

LocalCall::Taken LocalCall::Take(grpc::Slice& message, std::chrono::milliseconds patience) {
  MutexLock lock(mutex_);
  const auto has_news = [this]() NEXUS_REQUIRES(mutex_) { return has_ended_ || !outbox_.empty(); };
  if (!has_news() && !changed_.wait_for(lock, patience, has_news)) return Taken::kNothingYet;
  if (outbox_.empty()) {
    if (failure_) throw Error(*failure_);
    return Taken::kEnd;
  }
  message = std::move(outbox_.front());
  outbox_.pop_front();
  Event* const write = std::exchange(waiting_write_, nullptr);
  lock.unlock();
  if (write != nullptr) write->Complete(true);
  return Taken::kMessage;
}

bool LocalCall::has_only_outcome_left() {
  const MutexLock lock(mutex_);
  return has_ended_ && outbox_.size() == (failure_ ? 0 : 1);
}

void LocalCall::Cancel() {
  const LocalActivity::Use use(activity_);
  request_->Stop(service::Request::StopReason::kClientLeft);
}

}  // namespace nexus::rpc
