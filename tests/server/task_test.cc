#include "server/service/task.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <stdexcept>
#include <thread>

namespace nexus::service {
namespace {

// The other thread does all that it can before the first goes on, as under the worst scheduling.
struct MoveToEagerThread : std::suspend_always {
  void await_suspend(std::coroutine_handle<> coroutine) const {
    std::thread([coroutine] { coroutine.resume(); }).join();
  }
};

Task<pid_t> Move(int depth) {
  if (depth > 0) co_return co_await Move(depth - 1);
  co_await MoveToEagerThread();
  co_return gettid();
}

Detached NoteThreads(int depth, pid_t& of_task, pid_t& of_awaiter) {
  of_task = co_await Move(depth);
  of_awaiter = gettid();
}

TEST(Task, ItsAwaiterGoesOnInTheThreadWhereItEnded) {
  for (const int depth : {0, 3}) {
    pid_t of_task = 0;
    pid_t of_awaiter = 0;
    NoteThreads(depth, of_task, of_awaiter);
    EXPECT_NE(of_awaiter, gettid());
    EXPECT_EQ(of_awaiter, of_task);
  }
}

Task<int> OneUnless(bool fails) {
  if (fails) throw std::runtime_error("failed");
  co_return 1;
}

Detached CountUntilFailure(int count, int& sum) {
  try {
    while (sum >= 0) sum += co_await OneUnless(sum == count);
  } catch (const std::runtime_error&) {
    sum = -sum;
  }
}

TEST(Task, ThoseThatNeverWaitUseNoStackAndPassOnTheirFailure) {
  int sum = 0;
  CountUntilFailure(300'000, sum);
  EXPECT_EQ(sum, -300'000);
}

}  // namespace
}  // namespace nexus::service
