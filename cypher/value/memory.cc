#include "cypher/value/memory.h"

#include "base/error.h"

namespace nexus::cypher {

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
  MemoryBudget lent(current_->max_query_bytes_, current_->max_nesting_depth_);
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
  if (growth_check_) growth_check_(bytes);
  checked_ = std::min(limit_, used_ + kBytesBetweenChecks);
}

void MemoryBudget::Exceeded() const {
  throw Error(ErrorCode::kLimitExceeded,
              "The query needs more than {} bytes of memory, which is max_query_bytes. Narrow it, "
              "add a LIMIT, or raise the setting.",
              max_query_bytes_);
}

}  // namespace nexus::cypher
