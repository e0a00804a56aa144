// Coroutines, so that a request that waits (for its client, the writer or the disk) holds no
// thread.
//
// A coroutine goes on in whichever thread woke it, so hold no lock across a co_await. g++ 12
// destroys lambdas and aggregates twice if they are temporaries in a co_await expression: name them
// first.
#pragma once

#include <atomic>
#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace nexus::service {

template <typename T>
struct TaskResult {
  void return_value(T result) { value.emplace(std::move(result)); }
  T Take() { return std::move(*value); }
  std::optional<T> value;
};

template <>
struct TaskResult<void> {
  void return_void() {}
  void Take() {}
};

// Starts when it is awaited, which must be once; its result or exception goes to the awaiter.
template <typename T = void>
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  // The task's end and the awaiter's suspension race, and the later of the two goes on. Unlike a
  // symmetric transfer, this keeps the stack flat in builds without tail calls.
  struct promise_type : TaskResult<T> {
    struct End : std::suspend_always {
      void await_suspend(Handle task) noexcept {
        promise_type& promise = task.promise();
        if (promise.other_arrived.exchange(true)) promise.awaiter.resume();
      }
    };

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    End final_suspend() noexcept { return {}; }
    void unhandled_exception() { failure = std::current_exception(); }

    std::coroutine_handle<> awaiter;
    std::exception_ptr failure;
    std::atomic<bool> other_arrived = false;
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Task() {
    if (handle_) handle_.destroy();
  }

  bool await_ready() const noexcept { return false; }

  bool await_suspend(std::coroutine_handle<> awaiter) {
    handle_.promise().awaiter = awaiter;
    handle_.resume();
    return !handle_.promise().other_arrived.exchange(true);
  }

  T await_resume() {
    if (handle_.promise().failure) std::rethrow_exception(handle_.promise().failure);
    return handle_.promise().Take();
  }

 private:
  explicit Task(Handle handle) : handle_(handle) {}

  Handle handle_;
};

// The outermost coroutine of a request. It starts at once, frees itself, and must not throw.
struct Detached {
  struct promise_type {
    Detached get_return_object() { return {}; }
    std::suspend_never initial_suspend() noexcept { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
};

}  // namespace nexus::service
