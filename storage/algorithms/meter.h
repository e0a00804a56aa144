#pragma once

#include <absl/functional/function_ref.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory_resource>
#include <utility>
#include <vector>

namespace nexus::algorithms {

template <typename T>
using Array = std::pmr::vector<T>;

// Threads that write must not share a cache line.
template <typename T>
struct alignas(128) CacheAligned : T {
  using T::T;
};
template <typename T>
using PerThread = std::vector<CacheAligned<T>>;

// The threads that an algorithm may use, its caller's among them.
struct Threads {
  uint32_t count = 1;
  // The caller calls it before it shares work, and the others as they work. It may throw.
  std::function<void()> check = [] {};
};

// An algorithm takes all its memory and threads from a meter, and reports its work to it. The
// memory resource and the callbacks may each throw, which stops the algorithm.
class Meter {
 public:
  // The resource must outlive every array.
  Meter(std::pmr::memory_resource& memory, std::function<void(uint64_t work)> report,
        Threads threads = {})
      : memory_(memory), report_(std::move(report)), threads_(std::move(threads)) {}

  std::pmr::memory_resource* memory() const { return &memory_; }

  template <typename T>
  Array<T> NewArray(size_t size = 0, T value = {}) const {
    return Array<T>(size, value, &memory_);
  }

  // 1 for each node or relationship that is looked at.
  void Tick(uint64_t work = 1) {
    work_ += work;
    if (work_ >= kWorkBetweenReports) [[unlikely]]
      report_(std::exchange(work_, 0));
  }

  // Consecutive items for one thread. Its meter has no memory to give.
  struct Morsel {
    size_t first;
    size_t end;
    uint32_t thread;  // Less than ThreadsFor.
    Meter& meter;
  };

  uint32_t ThreadsFor(size_t count, size_t morsel_size) const {
    return std::clamp<size_t>((count + morsel_size - 1) / morsel_size, 1, threads_.count);
  }

  // Cuts `count` items into morsels, which the threads take in no fixed order. The cuts do not
  // depend on the number of threads, so a result that is put together by morsel does not either.
  void ForEachMorsel(size_t count, size_t morsel_size, absl::FunctionRef<void(const Morsel&)> task);

  // Working memory for each thread of such a loop, made from the arguments.
  template <typename T, typename... Arguments>
  PerThread<T> NewForEachThread(size_t count, size_t morsel_size,
                                const Arguments&... arguments) const {
    PerThread<T> all;
    all.reserve(ThreadsFor(count, morsel_size));
    while (all.size() < ThreadsFor(count, morsel_size)) all.emplace_back(arguments...);
    return all;
  }

 private:
  static constexpr uint64_t kWorkBetweenReports = 4096;

  std::pmr::memory_resource& memory_;
  std::function<void(uint64_t)> report_;
  Threads threads_;
  uint64_t work_ = 0;
};

}  // namespace nexus::algorithms
