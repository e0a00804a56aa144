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

  // What it acts on.
  enum class Scope : uint8_t {
    kServer,
    kDatabase,
    kStatements,  // A database too, but a statement may name another, or need none.
  };

  Method(std::string_view name, Role role, Workload workload, Scope scope = Scope::kServer)
      : name(name), role(role), workload(workload), scope(scope) {}

  const std::string name;
  // The least built-in role that may call it. Privileges that give as much will do too, and a
  // method of the server that is for readers is for any user.
  const Role role;
  const Workload workload;
  const Scope scope;
  std::array<LatencyHistogram, kOutcomes> latencies;  // By error code, with success at 0.
};

// The methods of all front ends. Usable from any thread.
class Methods {
 public:
  // The result lives as long as this does.
  Method& Add(std::string_view name, Role role, Workload workload, Method::Scope scope);
  void ForEach(const std::function<void(const Method&)>& action) const;

 private:
  mutable Mutex mutex_;
  std::deque<Method> methods_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::service
