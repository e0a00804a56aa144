// Coroutines, so that a request that waits (for its client, the writer or the disk) holds no
// thread.
//
// A coroutine goes on in whichever thread woke it, so hold no lock across a co_await. g++ 12
// destroys lambdas and aggregates twice if they are temporaries in a co_await expression: name them
// first.
#pragma once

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

// The first run of a task, up to its end or its first wait. It lies on the stack of that run.
struct FirstRun {
  explicit FirstRun(const void* started) : task(started), outer(std::exchange(innermost, this)) {}
  FirstRun(const FirstRun&) = delete;
  FirstRun& operator=(const FirstRun&) = delete;
  ~FirstRun() { innermost = outer; }

  static inline thread_local FirstRun* innermost = nullptr;
  const void* const task;
  FirstRun* const outer;
  bool has_ended = false;
};

// Starts when it is awaited, which must be once; its result or exception goes to the awaiter. That
// goes on in the thread in which the task ended, so a task can move its awaiter to a worker.
template <typename T = void>
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  // A task that ends without waiting returns to its awaiter. Unlike a symmetric transfer, this
  // keeps the stack flat in builds without tail calls.
  struct promise_type : TaskResult<T> {
    struct End : std::suspend_always {
      void await_suspend(Handle task) noexcept {
        promise_type& promise = task.promise();
        FirstRun* run = FirstRun::innermost;
        // Either address alone may have been used again.
        if (run != promise.first_run || run->task != task.address())
          return promise.awaiter.resume();
        run->has_ended = true;
      }
    };

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    End final_suspend() noexcept { return {}; }
    void unhandled_exception() { failure = std::current_exception(); }

    std::coroutine_handle<> awaiter;
    std::exception_ptr failure;
    const FirstRun* first_run = nullptr;
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Task() {
    if (handle_) handle_.destroy();
  }

  bool await_ready() const noexcept { return false; }

  bool await_suspend(std::coroutine_handle<> awaiter) {
    handle_.promise().awaiter = awaiter;
    FirstRun run(handle_.address());
    handle_.promise().first_run = &run;
    // Once the task has waited, another thread may have destroyed it, and this object too.
    handle_.resume();
    return !run.has_ended;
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
