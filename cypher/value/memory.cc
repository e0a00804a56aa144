#include "cypher/value/memory.h"

#include "base/error.h"

namespace nexus::cypher {

// What one budget used when it last grew.
class MemoryBudget::QuotaShare {
 public:
  explicit QuotaShare(std::shared_ptr<MemoryQuota> shared) : quota(std::move(shared)) {}
  QuotaShare(const QuotaShare&) = delete;
  QuotaShare& operator=(const QuotaShare&) = delete;
  ~QuotaShare() { quota->used_bytes -= bytes_; }

  // A small query is never refused, so that one can always look at a database that is busy.
  void Resize(int64_t bytes) {
    const int64_t growth = bytes - std::exchange(bytes_, bytes);
    const int64_t all_bytes = quota->used_bytes += growth;
    if (growth <= 0 || bytes <= kBytesBetweenChecks || std::cmp_less_equal(all_bytes, max_bytes))
      return;
    throw Error(ErrorCode::kOverloaded,
                "The database's queries together need more memory than its maxMemoryBytes ({}). "
                "Try again later.",
                max_bytes);
  }

  const std::shared_ptr<MemoryQuota> quota;
  const uint64_t max_bytes = quota->max_bytes;

 private:
  int64_t bytes_ = 0;
};

void MemoryBudget::KeepWithin(const std::shared_ptr<MemoryQuota>& quota) {
  share_ = std::make_shared<QuotaShare>(quota);
  if (share_->max_bytes == 0) return share_.reset();
  limit_ = std::min(limit_, static_cast<int64_t>(share_->max_bytes));
  checked_ = std::min(checked_, limit_);
}

void MemoryBudget::CheckShape(uint32_t depth, uint64_t unshared_bytes) {
  const MemoryBudget* budget = current_;
  if (budget == nullptr) return;
  if (depth > budget->max_nesting_depth_) {
    throw Error(ErrorCode::kLimitExceeded,
                "A list or map is nested more than {} deep, which is max_nesting_depth.",
                budget->max_nesting_depth_);
  }
  if (unshared_bytes > static_cast<uint64_t>(budget->limit_)) budget->Exceeded();
}

MemoryBudget MemoryBudget::Lend(size_t parts) {
  NEXUS_ASSERT(current_ != nullptr);
  MemoryBudget lent(current_->max_query_bytes_, current_->max_nesting_depth_,
                    current_->share_ ? current_->share_->quota : nullptr);
  lent.limit_ = (current_->limit_ - current_->used_) / static_cast<int64_t>(parts);
  current_->limit_ -= lent.limit_;
  lent.checked_ = 0;
  current_->checked_ = current_->used_;
  return lent;
}

void MemoryBudget::TakeBack(const MemoryBudget& lent) {
  current_->limit_ += lent.limit_;
  current_->peak_ = std::max(current_->peak_, current_->used_ + lent.peak_);
  current_->used_ += lent.used_;
}

void MemoryBudget::Grow(size_t bytes) {
  if (std::cmp_greater(bytes, limit_ - used_)) Exceeded();
  if (share_) share_->Resize(used_ + static_cast<int64_t>(bytes));
  if (growth_check_) growth_check_(bytes);
  checked_ = std::min(limit_, used_ + kBytesBetweenChecks);
}

void MemoryBudget::Exceeded() const {
  if (share_ && share_->max_bytes < max_query_bytes_) {
    throw Error(
        ErrorCode::kLimitExceeded,
        "The query needs more than {} bytes of memory, which is the database's maxMemoryBytes. "
        "Narrow it, add a LIMIT, or raise the quota.",
        share_->max_bytes);
  }
  throw Error(ErrorCode::kLimitExceeded,
              "The query needs more than {} bytes of memory, which is max_query_bytes. Narrow it, "
              "add a LIMIT, or raise the setting.",
              max_query_bytes_);
}

}  // namespace nexus::cypher
