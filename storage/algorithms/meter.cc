#include "storage/algorithms/meter.h"

#include <atomic>

#include "base/scheduler/parallel_tasks.h"

namespace nexus::algorithms {

void Meter::ForEachMorsel(size_t count, size_t morsel_size,
                          absl::FunctionRef<void(const Morsel&)> task) {
  std::vector<std::exception_ptr> failures(ThreadsFor(count, morsel_size));
  if (failures.size() > 1) threads_.check();
  std::atomic<size_t> next = 0;
  RunInParallel(failures.size(), [&](uint32_t thread) {
    Meter own(*std::pmr::null_memory_resource(),
              [this, thread](uint64_t work) { thread == 0 ? report_(work) : threads_.check(); });
    try {
      for (size_t first = 0; (first = next.fetch_add(morsel_size)) < count;)
        task({first, std::min(count, first + morsel_size), thread, own});
      if (thread == 0) Tick(own.work_);
    } catch (...) {
      next = count;
      failures[thread] = std::current_exception();
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace nexus::algorithms
