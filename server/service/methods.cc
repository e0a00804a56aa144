#include "server/service/methods.h"

#include <algorithm>

namespace nexus::service {

void LatencyHistogram::Add(std::chrono::nanoseconds duration) {
  const int64_t microseconds = std::chrono::ceil<std::chrono::microseconds>(duration).count();
  const auto* bound = std::ranges::lower_bound(kBoundsMicroseconds, microseconds);
  counts[bound - kBoundsMicroseconds.begin()].fetch_add(1, std::memory_order_relaxed);
  sum_nanoseconds.fetch_add(duration.count(), std::memory_order_relaxed);
}

Method& Methods::Add(std::string_view name, Role role, Workload workload, Method::Scope scope) {
  const MutexLock lock(mutex_);
  return methods_.emplace_back(name, role, workload, scope);
}

void Methods::ForEach(const std::function<void(const Method&)>& action) const {
  const MutexLock lock(mutex_);
  for (const Method& method : methods_) action(method);
}

}  // namespace nexus::service
