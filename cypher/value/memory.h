// A query's memory budget. Values and buffers charge the budget of the query that is running on
// this thread, so none of them carries a pointer to it.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>
#include "base/memory.h"

namespace nexus::cypher {

// A database's maxMemoryBytes, which the budgets of its queries share. Thread-safe.
struct MemoryQuota {
  std::atomic<uint64_t> max_bytes = 0;  // 0 is no quota.
  std::atomic<int64_t> used_bytes = 0;
};

class MemoryBudget {
 public:
  MemoryBudget(uint64_t max_query_bytes, uint32_t max_nesting_depth,
               const std::shared_ptr<MemoryQuota>& quota = nullptr)
      : max_query_bytes_(max_query_bytes),
        limit_(static_cast<int64_t>(std::min<uint64_t>(max_query_bytes, INT64_MAX / 2))),
        max_nesting_depth_(max_nesting_depth) {
    if (quota && quota->max_bytes != 0) KeepWithin(quota);
  }

  // Called with the size of an allocation before the budget grows by much. It may pause or throw.
  using GrowthCheck = std::function<void(size_t bytes)>;
  void set_growth_check(GrowthCheck check) { growth_check_ = std::move(check); }

  // Makes a budget this thread's for as long as it lives.
  class Scope {
   public:
    explicit Scope(MemoryBudget* budget) : outer_(current_) { current_ = budget; }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    MemoryBudget* outer_;
  };

  // Outside a Scope these do nothing. All but Release and ChargeUnchecked throw kLimitExceeded, or
  // what the growth check does.

  static void Charge(size_t bytes) {
    Require(bytes);
    ChargeUnchecked(bytes);
  }
  // If that passes the limit, the next Require throws.
  static void ChargeUnchecked(size_t bytes) {
    MemoryBudget* budget = current_;
    if (budget == nullptr) return;
    budget->used_ += static_cast<int64_t>(bytes);
    budget->peak_ = std::max(budget->peak_, budget->used_);
  }
  static void Release(size_t bytes) {
    MemoryBudget* budget = current_;
    if (budget == nullptr) return;
    budget->used_ -= static_cast<int64_t>(bytes);
    budget->checked_ = std::min(budget->checked_, budget->used_ + kBytesBetweenChecks);
  }
  // Call it before building something uncharged, such as a string, whose size the user chose.
  static void Require(size_t bytes) {
    MemoryBudget* budget = current_;
    if (budget != nullptr && std::cmp_greater(bytes, budget->checked_ - budget->used_))
        [[unlikely]] {
      budget->Grow(bytes);
    }
  }
  // For a new list or map. Shared parts count each time, which bounds any walk over a value.
  static void CheckShape(uint32_t depth, uint64_t unshared_bytes);

  // Lend splits what is left of this thread's budget into equal parts, and returns one as a budget
  // for another thread. Once that thread has ended, TakeBack charges what it still uses to this
  // one.
  static MemoryBudget Lend(size_t parts);
  static void TakeBack(const MemoryBudget& lent);

  // Of this thread's budget, which there must be.
  static int64_t used_bytes() { return current_->used_; }
  static int64_t limit_bytes() { return current_->limit_; }

  uint64_t peak_bytes() const { return peak_; }

 private:
  static constexpr int64_t kBytesBetweenChecks = int64_t{256} << 10;

  class QuotaShare;

  void KeepWithin(const std::shared_ptr<MemoryQuota>& quota);
  void Grow(size_t bytes);
  [[noreturn]] void Exceeded() const;

  static inline thread_local MemoryBudget* current_ = nullptr;

  uint64_t max_query_bytes_;
  int64_t limit_;
  uint32_t max_nesting_depth_;
  int64_t used_ = 0;
  int64_t peak_ = 0;
  // It may grow to this without another check. Never past the limit.
  int64_t checked_ = std::min(limit_, kBytesBetweenChecks);
  GrowthCheck growth_check_;
  std::shared_ptr<QuotaShare> share_;
};

template <typename T>
struct Charged {
  using value_type = T;

  Charged() = default;
  template <typename Other>
  Charged(const Charged<Other>&) {}

  T* allocate(size_t count) {
    MemoryBudget::Charge(count * sizeof(T));
    T* const address = std::allocator<T>().allocate(count);
    if (count * sizeof(T) >= 2 * kHugePageBytes) [[unlikely]]
      PreferHugePages(address, count * sizeof(T));
    return address;
  }
  void deallocate(T* address, size_t count) {
    MemoryBudget::Release(count * sizeof(T));
    std::allocator<T>().deallocate(address, count);
  }
  bool operator==(const Charged&) const = default;
};

// For Abseil's hash tables, which an exception from their allocator leaves unfit even to destroy.
// Call MemoryBudget::Require as they grow.
template <typename T>
struct ChargedUnchecked : Charged<T> {
  ChargedUnchecked() = default;
  template <typename Other>
  ChargedUnchecked(const ChargedUnchecked<Other>&) {}

  T* allocate(size_t count) {
    MemoryBudget::ChargeUnchecked(count * sizeof(T));
    return std::allocator<T>().allocate(count);
  }
};

// For anything whose size follows the data.
template <typename T>
using Buffer = std::vector<T, Charged<T>>;

// Charges for memory that something else allocates, for as long as it lives.
class Reservation {
 public:
  Reservation() = default;
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() { MemoryBudget::Release(bytes_); }

  void Resize(size_t bytes) {
    if (bytes > bytes_) MemoryBudget::Charge(bytes - bytes_);
    if (bytes < bytes_) MemoryBudget::Release(bytes_ - bytes);
    bytes_ = bytes;
  }

 private:
  size_t bytes_ = 0;
};

}  // namespace nexus::cypher
