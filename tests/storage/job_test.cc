#include "base/scheduler/job.h"

#include <future>

#include "base/machine.h"
#include "base/memory.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

// The sizes are only promised, never allocated, and dwarf what the process really takes.
constexpr uint64_t kTebibyte = uint64_t{1} << 40;

class JobTest : public ::testing::Test {
 protected:
  struct Work {
    std::shared_ptr<Job> job = std::make_shared<Job>();
    Cancellation cancellation{std::nullopt, job};
  };

  JobTest() { SetMemoryLimit(100 * kTebibyte); }
  ~JobTest() override { SetMemoryLimit(kNoMemoryLimit); }

  static std::future<void> GrowLater(const Work& work, uint64_t bytes) {
    return std::async(std::launch::async, [&work, bytes] {
      const JobScope scope({.may_pause = true});
      work.cancellation.Check(bytes);
    });
  }
};

TEST_F(JobTest, AJobWaitsForMemoryThatAnOlderOneWillFree) {
  const Work older;
  const Work younger;
  std::future<void> waiting;
  {
    const JobScope scope({.may_pause = true});
    older.cancellation.Check(60 * kTebibyte);
    waiting = GrowLater(younger, 60 * kTebibyte);
    ASSERT_TRUE(Eventually([] { return CountMemoryQueue().waiting == 1; }));
  }
  EXPECT_NO_THROW(waiting.get());
}

TEST_F(JobTest, AJobThatWaitsForMemoryCanBeCancelled) {
  const Work older;
  Work younger;
  const JobScope scope({.may_pause = true});
  older.cancellation.Check(60 * kTebibyte);
  std::future<void> waiting = GrowLater(younger, 60 * kTebibyte);
  ASSERT_TRUE(Eventually([] { return CountMemoryQueue().waiting == 1; }));
  younger.cancellation.Cancel();
  EXPECT_EQ(MessageOf(ErrorCode::kCancelled, [&] { waiting.get(); }), "The request was cancelled.");
}

TEST_F(JobTest, WorkThatMayNotPauseIsRefusedAtTheLimit) {
  const Work work;
  const JobScope scope({});
  work.cancellation.Check(99 * kTebibyte);
  const std::string message = MessageOf(ErrorCode::kOverloaded, [] {
    std::async(std::launch::async, [] { RequireMemory(2 * kTebibyte); }).get();
  });
  EXPECT_THAT(message, ::testing::HasSubstr("max_memory_bytes"));
}

TEST_F(JobTest, ALongJobStartsAgainIfItCanAndHasNoPlace) {
  const Work work;
  const JobScope scope({.admit_long_job = [](bool can_restart) { return !can_restart; }});
  work.job->set_can_restart(true);
  work.job->MarkLong();
  EXPECT_THROW(work.cancellation.Check(), Error);
  EXPECT_TRUE(work.job->TakeRestart());
  work.job->set_can_restart(false);
  EXPECT_NO_THROW(work.cancellation.Check());
  EXPECT_FALSE(work.job->TakeRestart());
}

TEST_F(JobTest, JobsThatBlockInTheirTimeSlicesStopNoOther) {
  const unsigned count = 2 * UsableCores() + 1;
  std::atomic<unsigned> running = 0;
  std::vector<std::future<bool>> threads;
  threads.reserve(count);
  while (threads.size() < count) {
    threads.push_back(std::async(std::launch::async, [&] {
      const Work work;
      work.job->MarkLong();
      const JobScope scope({.may_pause = true});
      work.cancellation.Check();
      ++running;
      return Eventually([&] { return running == count; });
    }));
  }
  for (std::future<bool>& thread : threads) EXPECT_TRUE(thread.get());
}

}  // namespace
}  // namespace nexus::test
