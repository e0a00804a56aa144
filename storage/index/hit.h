// What the searches of all indexes have in common.
#pragma once

#include <absl/container/flat_hash_set.h>
#include <absl/functional/function_ref.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

namespace nexus {

// Ids are those of nodes or of relationships, as the index holds.
struct Hit {
  uint64_t id = 0;
  double score = 0;
};

// By the greater score, then by the lower id.
inline bool IsBetter(const Hit& left, const Hit& right) {
  return left.score != right.score ? left.score > right.score : left.id < right.id;
}

using IdSet = absl::flat_hash_set<uint64_t>;

// Is told of work as it is done, where 1 is about a record read. It may throw to stop the work.
using Tick = absl::FunctionRef<void(uint64_t)>;

// A Tick that calls `check` for about each millisecond of the work that it is told of.
class CheckingTick {
 public:
  explicit CheckingTick(absl::FunctionRef<void()> check) : check_(check) {}

  void operator()(uint64_t work) const {
    work_ += work;
    if (work_ < kWorkPerCheck) return;
    work_ = 0;
    check_();
  }

 private:
  static constexpr uint64_t kWorkPerCheck = 4096;

  absl::FunctionRef<void()> check_;
  mutable uint64_t work_ = 0;
};

// Whether a search may find an entity. It may read the graph, search, and throw.
using Accepts = std::function<bool(uint64_t id)>;

// Keeps the best k, which is at least 1, of the hits that it is given.
class BestHits {
 public:
  explicit BestHits(uint64_t k) : k_(k) {}

  // No hit with a lower score is wanted.
  double threshold() const { return threshold_; }
  bool Wants(const Hit& hit) const { return heap_.size() < k_ || IsBetter(hit, heap_.front()); }

  // It must be wanted.
  void Add(const Hit& hit) {
    if (heap_.size() == k_) {
      std::ranges::pop_heap(heap_, Order());
      heap_.pop_back();
    }
    heap_.push_back(hit);
    std::ranges::push_heap(heap_, Order());
    if (heap_.size() == k_) threshold_ = heap_.front().score;
  }

  // The best first.
  std::vector<Hit> Take() && {
    std::ranges::sort(heap_, Order());
    return std::move(heap_);
  }

 private:
  struct Order {
    bool operator()(const Hit& left, const Hit& right) const { return IsBetter(left, right); }
  };

  uint64_t k_;
  double threshold_ = -std::numeric_limits<double>::infinity();
  std::vector<Hit> heap_;
};

}  // namespace nexus
