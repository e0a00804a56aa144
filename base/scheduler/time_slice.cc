#include "base/scheduler/time_slice.h"

#include <algorithm>
#include <vector>

#include "base/machine.h"
#include "base/mutex.h"
#include "base/per_process.h"
#include "base/scheduler/cancellation.h"

namespace nexus {

struct TimeSlice::Cores {
  static constexpr std::chrono::milliseconds kLongestHandicap{200};
  static constexpr std::chrono::milliseconds kLongestHold = 3 * kLength;

  static Cores& Get() { return PerProcess<Cores>(); }

  Cores() { running.reserve(UsableCores()); }

  void Grant(Clock::time_point now) NEXUS_REQUIRES(mutex) {
    std::erase_if(running, [&](const TimeSlice* slice) { return slice->due_ <= now; });
    while (running.size() < UsableCores() && !waiting.empty()) {
      const auto first = std::ranges::min_element(waiting, {}, &TimeSlice::due_);
      TimeSlice& slice = **first;
      waiting.erase(first);
      running.push_back(&slice);
      slice.due_ = now + kLongestHold;
      slice.is_granted_ = true;
      slice.granted_.notify_one();
    }
  }

  void Remove(const TimeSlice* slice) NEXUS_REQUIRES(mutex) {
    std::erase(running, slice);
    std::erase(waiting, slice);
  }

  Mutex mutex;
  std::vector<TimeSlice*> running ABSL_GUARDED_BY(mutex);
  std::vector<TimeSlice*> waiting ABSL_GUARDED_BY(mutex);
};

void TimeSlice::Await(Clock::time_point now, Clock::duration run_time,
                      const Cancellation& cancellation) {
  Cores& cores = Cores::Get();
  MutexLock lock(cores.mutex);
  end_ = now;  // From here on, Release has something to do.
  cores.Remove(this);
  due_ = now + std::min<Clock::duration>(run_time, Cores::kLongestHandicap);
  is_granted_ = false;
  cores.waiting.push_back(this);
  cores.Grant(now);
  while (!granted_.wait_for(lock, Cores::kLongestHold, [&] { return is_granted_; })) {
    try {
      cancellation.ThrowIfStopped();
    } catch (...) {
      cores.Remove(this);
      throw;
    }
    cores.Grant(Clock::now());
  }
  end_ = Clock::now() + kLength;
}

void TimeSlice::Leave() {
  Cores& cores = Cores::Get();
  const MutexLock lock(cores.mutex);
  end_ = {};
  cores.Remove(this);
  cores.Grant(Clock::now());
}

}  // namespace nexus
