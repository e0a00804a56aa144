#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace nexus {

// Keeps long work from delaying commits, which otherwise wait a whole time slice for a processor,
// and behind megabytes in the disk's queue. A low priority would do as well, but would starve the
// work while it holds locks that others need. For one thread.
class Pacer {
 public:
  // How much work should come between two steps.
  static constexpr uint64_t kStepBytes = uint64_t{128} << 10;

  // While `sync_count` stands still there are no commits, and the work goes at full speed.
  explicit Pacer(std::function<uint64_t()> sync_count)
      : sync_count_(std::move(sync_count)), last_count_(sync_count_()) {}

  // Lets threads that wait for this processor go first. Returns whether commits are under way.
  bool Step();

 private:
  using Clock = std::chrono::steady_clock;

  std::function<uint64_t()> sync_count_;
  uint64_t last_count_;
  Clock::time_point busy_until_;
};

}  // namespace nexus
