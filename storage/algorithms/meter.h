#pragma once

#include <cstdint>
#include <functional>
#include <memory_resource>
#include <utility>
#include <vector>

namespace nexus::algorithms {

template <typename T>
using Array = std::pmr::vector<T>;

// An algorithm takes all its memory from a meter, and reports its work to it. The memory resource
// and the callback may each throw, which stops the algorithm.
class Meter {
 public:
  // The resource must outlive every array.
  Meter(std::pmr::memory_resource& memory, std::function<void(uint64_t work)> report)
      : memory_(memory), report_(std::move(report)) {}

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

 private:
  static constexpr uint64_t kWorkBetweenReports = 4096;

  std::pmr::memory_resource& memory_;
  std::function<void(uint64_t)> report_;
  uint64_t work_ = 0;
};

}  // namespace nexus::algorithms
