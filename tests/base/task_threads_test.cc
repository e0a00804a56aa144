#include "base/scheduler/task_threads.h"

#include <gtest/gtest.h>

#include <future>

namespace nexus {
namespace {

TEST(TaskThreads, ATaskThatIsDueSoonDoesNotWaitForOneThatWasScheduledBefore) {
  using Clock = std::chrono::steady_clock;
  const ScheduledTask distant = RunTaskAt(Clock::now() + std::chrono::hours(1), [] {});
  for (int round = 0; round < 20; ++round) {
    const auto ran = std::make_shared<std::promise<void>>();
    RunTaskAt(Clock::now() + std::chrono::milliseconds(5), [ran] { ran->set_value(); });
    ASSERT_EQ(ran->get_future().wait_for(std::chrono::minutes(2)), std::future_status::ready);
  }
  EXPECT_TRUE(CancelTask(distant));
}

}  // namespace
}  // namespace nexus
