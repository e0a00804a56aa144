#include "base/scheduler/pacer.h"

#include <thread>
#include <utility>

namespace nexus {

bool Pacer::Step() {
  constexpr std::chrono::milliseconds kQuietTime{50};
  const Clock::time_point now = Clock::now();
  const uint64_t count = sync_count_();
  if (std::exchange(last_count_, count) != count) busy_until_ = now + kQuietTime;
  if (now >= busy_until_) return false;
  std::this_thread::yield();
  return true;
}

}  // namespace nexus
