#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <string_view>

#include "base/mutex.h"
#include "server/service/access/caller.h"
#include "server/service/open_requests.h"

namespace nexus::service {

// Durations, counted without a lock.
struct LatencyHistogram {
  static constexpr auto kBoundsMicroseconds = std::to_array<int64_t>(
      {25, 100, 250, 500, 1'000, 2'500, 5'000, 10'000, 25'000, 50'000, 100'000, 250'000, 500'000,
       1'000'000, 2'500'000, 10'000'000, 60'000'000});

  void Add(std::chrono::nanoseconds duration);

  // Each duration is in one bucket only. The last has no bound.
  std::array<std::atomic<uint64_t>, kBoundsMicroseconds.size() + 1> counts{};
  std::atomic<uint64_t> sum_nanoseconds = 0;
};

// A kind of request that a front end serves.
struct Method {
  static constexpr size_t kOutcomes = 64;

  Method(std::string_view name, Role role, Workload workload)
      : name(name), role(role), workload(workload) {}

  const std::string name;
  const Role role;  // The least that may call it.
  const Workload workload;
  std::array<LatencyHistogram, kOutcomes> latencies;  // By error code, with success at 0.
};

// The methods of all front ends. Usable from any thread.
class Methods {
 public:
  // The result lives as long as this does.
  Method& Add(std::string_view name, Role role, Workload workload);
  void ForEach(const std::function<void(const Method&)>& action) const;

 private:
  mutable Mutex mutex_;
  std::deque<Method> methods_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::service
