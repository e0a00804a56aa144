#include "server/service/request.h"

#include <absl/strings/ascii.h>
#include <algorithm>
#include "base/memory.h"
#include "base/text/utf8.h"
#include "base/value/limits.h"
#include "config/setting_text.h"

namespace nexus::service {

Request::Request(WorkerPool& workers, std::string_view method, std::string peer,
                 std::optional<Clock::time_point> deadline)
    : workers_(workers),
      method_(method),
      peer_(std::move(peer)),
      deadline_(deadline.value_or(kNoAlarm)),
      cancellation_(deadline, job_) {}

std::string Request::query() const {
  constexpr std::string_view kWord = "password";
  const MutexLock lock(mutex_);
  const size_t start = absl::AsciiStrToLower(query_).find(kWord);
  const size_t end = start == std::string::npos ? query_.size() : start + kWord.size();
  return end < query_.size() ? query_.substr(0, end) + " ..." : query_;
}

void Request::ForEachGrant(absl::FunctionRef<void(const Grant&)> visit) const {
  const MutexLock lock(mutex_);
  for (const Grant& grant : grants_) visit(grant);
}

std::string Request::database() const {
  const MutexLock lock(mutex_);
  return grants_.empty() ? "" : grants_.back().rights->database;
}

void Request::AddGrant(Grant grant) {
  const MutexLock lock(mutex_);
  grants_.push_back(std::move(grant));
}

void Request::RemoveGrant(const Rights& rights) {
  const MutexLock lock(mutex_);
  grants_.erase(std::ranges::find_if(
      grants_, [&](const Grant& grant) { return grant.rights.get() == &rights; }));
}

Value Request::metadata() const {
  const MutexLock lock(mutex_);
  return metadata_;
}

void Request::set_metadata(Value metadata) {
  constexpr uint64_t kMaxBytes = 65536;
  try {
    CheckValue(metadata, {.max_value_bytes = kMaxBytes});
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kLimitExceeded) throw;
    throw Error(error.code(), "A transaction's metadata may take at most {} bytes.", kMaxBytes);
  }
  const MutexLock lock(mutex_);
  metadata_ = std::move(metadata);
}

void Request::set_query(std::string_view text) {
  constexpr size_t kKeptBytes = 500;
  text = text.substr(0, kKeptBytes);
  const MutexLock lock(mutex_);
  query_ = text.substr(0, Utf8Prefix(text));
}

std::shared_ptr<const GraphState> Request::snapshot() const {
  const MutexLock lock(mutex_);
  return snapshot_.lock();
}

void Request::set_snapshot(const std::shared_ptr<const GraphState>& state) {
  const MutexLock lock(mutex_);
  snapshot_ = state;
}

void Request::set_writer_use(WriterUse use) {
  writer_use_.store(use, std::memory_order_relaxed);
  job_->set_uses_writer(use != WriterUse::kNone);
}

void Request::LimitWriterHold(const IdleLimit& limit) {
  const MutexLock lock(mutex_);
  hold_limit_ = limit;
  writers_waited_ = {};
}

Request::Clock::duration Request::NoteWritersWaited(Clock::duration time) {
  MutexLock lock(mutex_);
  const Clock::duration sum = writers_waited_ += time;
  const bool is_past_limit = hold_limit_.duration.count() > 0 && sum >= hold_limit_.duration;
  lock.unlock();
  if (is_past_limit) Stop(StopReason::kKeptWritersWaiting);
  return sum;
}

void Request::Stop(StopReason reason) {
  StopReason none = StopReason::kNone;
  stop_reason_.compare_exchange_strong(none, reason);
  cancellation_.Cancel();
  Wake();
}

void Request::Wake() {
  if (const std::coroutine_handle<> coroutine = TakeSleeper()) workers_.Post(coroutine);
}

void Request::WakeHere() {
  if (const std::coroutine_handle<> coroutine = TakeSleeper()) coroutine.resume();
}

void Request::WakeIfDue(Clock::time_point now) {
  if (now >= std::min(deadline_, alarm_.load(std::memory_order_relaxed))) Wake();
}

Error Request::Explain(const Error& error) const {
  if (error.code() != ErrorCode::kCancelled) return error;
  switch (stop_reason()) {
    case StopReason::kShutdown:
      return ShuttingDown();
    case StopReason::kCancelledByAdmin:
      return {ErrorCode::kCancelled, "An admin cancelled the request."};
    case StopReason::kCredentialsEnded:
      return CredentialsEnded(caller_);
    case StopReason::kRightsLowered:
      return {ErrorCode::kPermissionDenied,
              "The role or the privileges of {} were lowered during the call.",
              Quoted(caller_.user)};
    case StopReason::kDatabaseGone:
      return Error(ErrorCode::kUnavailable, "The database was stopped or dropped during the call.")
          .Because("DatabaseUnavailable");
    case StopReason::kDatabaseReadOnly:
      return {ErrorCode::kReadOnly,
              "The database was made read-only, so the transaction was rolled back."};
    case StopReason::kSnapshotTooOld:
      return Error(
                 ErrorCode::kOverloaded,
                 "The request was ended, as so much has changed since its snapshot was taken that "
                 "keeping it would exceed max_memory_bytes ({}). Try again.",
                 MemoryLimit())
          .Because("SnapshotTooOld");
    case StopReason::kKeptWritersWaiting: {
      const MutexLock lock(mutex_);
      return {ErrorCode::kTransactionTimedOut,
              "Other writers had waited for longer than {} ({}). {}", hold_limit_.setting,
              config::FormatDuration(hold_limit_.duration), hold_limit_.outcome};
    }
    case StopReason::kNone:
    case StopReason::kClientLeft:
      break;
  }
  return error;
}

Request::Sleeper Request::Sleep(Clock::time_point alarm) {
  if (before_pause_) before_pause_();
  alarm_.store(alarm, std::memory_order_relaxed);
  return {*this};
}

WorkerPool::Entry Request::Yield() {
  // Work that is on a worker already has had a turn. All writers wait for the one that holds.
  const bool gives_way = workers_.has_this_thread() && writer_use() != WriterUse::kHolding;
  return YieldTo(workers_, gives_way ? WorkerPool::Length::kLong : WorkerPool::Length::kShort);
}

WorkerPool::Entry Request::YieldTo(WorkerPool& pool, WorkerPool::Length length) {
  if (before_pause_) before_pause_();
  return pool.Enter(length);
}

bool Request::Park(std::coroutine_handle<> coroutine) {
  void* running = nullptr;
  if (sleeper_.compare_exchange_strong(running, coroutine.address())) return true;
  sleeper_.exchange(nullptr);
  return false;
}

std::coroutine_handle<> Request::TakeSleeper() {
  void* state = sleeper_.load();
  const auto is_asleep = [&] { return state != nullptr && state != this; };
  while (!sleeper_.compare_exchange_weak(state, is_asleep() ? nullptr : this)) {
  }
  return std::coroutine_handle<>::from_address(is_asleep() ? state : nullptr);
}

Request::Sleeper ClientWait::Sleep() {
  request_.cancellation().ThrowIfStopped();
  if (Request::Clock::now() >= end_) {
    throw Error(ErrorCode::kTransactionTimedOut, "The client was idle for longer than {} ({}). {}",
                limit_.setting, config::FormatDuration(limit_.duration), limit_.outcome);
  }
  return request_.Sleep(end_);
}

Error CredentialsEnded(const Caller& caller) {
  return {ErrorCode::kUnauthenticated, "{}",
          caller.user.empty() ? "The server now has users, and so needs credentials."
                              : "The call's credentials have been revoked or have expired."};
}

Error ShuttingDown() { return {ErrorCode::kUnavailable, "The server is shutting down."}; }

}  // namespace nexus::service
