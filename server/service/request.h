#pragma once

#include <atomic>
#include <chrono>
#include <coroutine>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <absl/container/inlined_vector.h>
#include <absl/functional/function_ref.h>
#include <vector>
#include "base/error.h"
#include "base/mutex.h"
#include "base/scheduler/cancellation.h"
#include "base/scheduler/job.h"
#include "base/value/value.h"
#include "server/service/access/caller.h"
#include "server/service/access/rights.h"
#include "server/service/worker_pool.h"

namespace nexus {
struct GraphState;
}

namespace nexus::service {

class OpenDatabase;

// A larger message is not handled on a front end's thread.
inline constexpr size_t kSmallMessageBytes = size_t{32} << 10;
// A later deadline would overflow the clock.
inline constexpr std::chrono::years kLongestTimeout{100};

// How long a request may wait for its client or keep others waiting, and what to say after that.
struct IdleLimit {
  std::chrono::milliseconds duration;
  std::string_view setting;
  std::string_view outcome;
};

// One client request, from any front end: whose it is, what can stop it, and where its coroutine
// sleeps.
//
// Every wait is `while (!condition) co_await request.Sleep()`. Whoever makes a condition true then
// wakes the request, and holds a shared_ptr while doing so, since the request may end at once.
class Request : public std::enable_shared_from_this<Request> {
 public:
  using Clock = Cancellation::Clock;
  static constexpr Clock::time_point kNoAlarm = Clock::time_point::max();

  enum class StopReason : uint8_t {
    kNone,
    kClientLeft,
    kShutdown,
    kCancelledByAdmin,
    kCredentialsEnded,
    kRightsLowered,
    kDatabaseGone,
    kDatabaseReadOnly,
    kSnapshotTooOld,
    kKeptWritersWaiting,
  };
  enum class WriterUse : uint8_t { kNone, kWaiting, kHolding };

  // `method` must outlive it. `peer` is the client's HOST:PORT.
  Request(WorkerPool& workers, std::string_view method, std::string peer,
          std::optional<Clock::time_point> deadline);

  // From any thread.

  std::string_view method() const { return method_; }
  const std::string& peer() const { return peer_; }
  Clock::time_point started() const { return started_; }
  const Caller& caller() const { return caller_; }
  WriterUse writer_use() const { return writer_use_.load(std::memory_order_relaxed); }
  StopReason stop_reason() const { return stop_reason_; }
  // The start of its latest Cypher statement, up to any password in it; or nothing.
  std::string query() const;
  // A map that its client has attached, or null.
  Value metadata() const;
  // What it relies on: its caller's rights in a database, or over the server, when it began to.
  struct Grant {
    std::shared_ptr<const Rights> rights;
    const OpenDatabase* database = nullptr;
  };
  // It must be quick, and call nothing of this request's.
  void ForEachGrant(absl::FunctionRef<void(const Grant&)> visit) const;
  // The latest that it uses, or nothing.
  std::string database() const;
  // Which database's writer it holds or waits for. Only to compare.
  const OpenDatabase* writer_owner() const { return writer_owner_.load(std::memory_order_relaxed); }
  // The snapshot that it reads, or null.
  std::shared_ptr<const GraphState> snapshot() const;
  // Whether it was stopped on an admin's word, directly or by a change to its caller's rights, or
  // for what it kept from others.
  bool is_terminated() const { return stop_reason() >= StopReason::kCancelledByAdmin; }

  void Stop(StopReason reason);
  // Never blocks: a sleeping coroutine goes on in a worker.
  void Wake();
  // A sleeping coroutine goes on in this thread, until it next waits or has long work.
  void WakeHere();
  // Wakes it if its deadline or its alarm has passed.
  void WakeIfDue(Clock::time_point now);
  // For the holder of the writer, which is stopped once that passes its limit. Returns the sum.
  Clock::duration NoteWritersWaited(Clock::duration time);
  // Whether it is an explicit transaction that holds the writer between its client's messages.
  bool is_exclusive() const { return is_exclusive_.load(std::memory_order_relaxed); }

  // From its own coroutine.

  // Only before it is admitted.
  void set_caller(Caller caller) { caller_ = std::move(caller); }
  void set_writer_use(WriterUse use);
  void set_writer_owner(const OpenDatabase* owner) {
    writer_owner_.store(owner, std::memory_order_relaxed);
  }
  // A database stays open until its grant is removed.
  void AddGrant(Grant grant);
  void RemoveGrant(const Rights& rights);
  // For how long, in all, it may keep other writers waiting until it frees the writer. 0 is for
  // ever.
  void LimitWriterHold(const IdleLimit& limit);
  void set_exclusive() { is_exclusive_.store(true, std::memory_order_relaxed); }
  void set_query(std::string_view text);
  // Throws if it is large.
  void set_metadata(Value metadata);
  void set_snapshot(const std::shared_ptr<const GraphState>& state);
  Job& job() const { return *job_; }
  // What it acts on, for the audit log, which takes any request that has one. Never a secret.
  const std::string& audit_subject() const { return audit_subject_; }
  void set_audit_subject(std::string subject) { audit_subject_ = std::move(subject); }

  // Whether it lasts for as long as its client likes, and so is never slow.
  bool is_endless() const { return is_endless_; }
  void set_endless() { is_endless_ = true; }

  const Cancellation& cancellation() const { return cancellation_; }
  // Throws once it has been stopped, or its deadline has passed. It is a safepoint of its job, so
  // it must not follow a commit: the client would take a refusal for want of memory as leave to
  // retry.
  void Check(uint64_t bytes_to_allocate = 0) const { cancellation_.Check(bytes_to_allocate); }
  // What to tell the client of a failure: a cancellation is explained by its reason.
  Error Explain(const Error& error) const;

  struct Sleeper {
    bool await_ready() const { return false; }
    bool await_suspend(std::coroutine_handle<> coroutine) const { return request.Park(coroutine); }
    void await_resume() const {}
    Request& request;
  };
  // Ends when woken, or soon after `alarm`. A wake since the last sleep counts.
  [[nodiscard]] Sleeper Sleep(Clock::time_point alarm = kNoAlarm);

  // Await it before long work and between its steps: it moves to a worker, and takes turns there.
  [[nodiscard]] WorkerPool::Entry Yield();
  [[nodiscard]] WorkerPool::Entry YieldTo(WorkerPool& pool, WorkerPool::Length length);

  // Runs before every Sleep and Yield, so that a stream can send what it has. It must not throw.
  void set_before_pause(std::function<void()> action) { before_pause_ = std::move(action); }

 private:
  bool Park(std::coroutine_handle<> coroutine);
  std::coroutine_handle<> TakeSleeper();

  WorkerPool& workers_;
  const std::string_view method_;
  const std::string peer_;
  const Clock::time_point started_ = Clock::now();
  const Clock::time_point deadline_;
  Caller caller_;
  std::string audit_subject_;
  bool is_endless_ = false;
  mutable Mutex mutex_;
  std::string query_ ABSL_GUARDED_BY(mutex_);
  Value metadata_ ABSL_GUARDED_BY(mutex_);
  absl::InlinedVector<Grant, 1> grants_ ABSL_GUARDED_BY(mutex_);
  std::weak_ptr<const GraphState> snapshot_ ABSL_GUARDED_BY(mutex_);
  IdleLimit hold_limit_ ABSL_GUARDED_BY(mutex_){};
  Clock::duration writers_waited_ ABSL_GUARDED_BY(mutex_){};
  std::atomic<bool> is_exclusive_ = false;
  std::atomic<WriterUse> writer_use_ = WriterUse::kNone;
  std::atomic<const OpenDatabase*> writer_owner_ = nullptr;
  const std::shared_ptr<Job> job_ = std::make_shared<Job>();
  Cancellation cancellation_;
  std::atomic<StopReason> stop_reason_ = StopReason::kNone;
  std::atomic<Clock::time_point> alarm_ = kNoAlarm;
  // Null while running, `this` if woken meanwhile, or else the sleeping coroutine.
  std::atomic<void*> sleeper_ = nullptr;
  std::function<void()> before_pause_;
};

// One wait for a client to send or to read, timed from its construction.
class ClientWait {
 public:
  ClientWait(Request& request, const IdleLimit& limit)
      : request_(request), limit_(limit), end_(Request::Clock::now() + limit.duration) {}

  // Throws if the request should stop, and kTransactionTimedOut past the limit.
  [[nodiscard]] Request::Sleeper Sleep();

 private:
  Request& request_;
  IdleLimit limit_;
  Request::Clock::time_point end_;
};

Error CredentialsEnded(const Caller& caller);
Error ShuttingDown();

}  // namespace nexus::service
