#include "server/service/transaction_history.h"

#include "base/memory.h"
#include "cypher/runtime/transaction.h"

namespace nexus::service {
namespace {

bool DependsOnData(ErrorCode code) {
  return cypher::IsAboutTheData(code) || code == ErrorCode::kVersionConflict ||
         code == ErrorCode::kDuplicateKey || code == ErrorCode::kSchemaConflict ||
         code == ErrorCode::kInvalidState;
}

}  // namespace

std::optional<uint64_t> TransactionHistory::first_answer() const {
  if (steps_.empty()) return std::nullopt;
  return steps_.front()->answer();
}

void TransactionHistory::Add(std::shared_ptr<Step> step, uint64_t bytes) {
  constexpr uint64_t kMaxBytes = uint64_t{32} << 20;
  constexpr uint64_t kBytesPerStep = 256;
  bytes_ += kBytesPerStep + bytes;
  if (bytes_ > std::min(kMaxBytes, MemoryStepBytes() / 4)) GiveUp();
  if (is_repeatable_) steps_.push_back(std::move(step));
}

void TransactionHistory::GiveUp() {
  is_repeatable_ = false;
  steps_.clear();
}

Task<bool> TransactionHistory::Repeat(Transaction& transaction) {
  try {
    for (same_answers_ = 0; same_answers_ < steps_.size(); ++same_answers_) {
      const std::shared_ptr<Step> step = steps_[same_answers_];
      const bool is_same = co_await step->Repeat(transaction);
      if (!is_same) co_return false;
    }
  } catch (const Error& error) {
    if (!DependsOnData(error.code())) throw;
    co_return false;
  } catch (const cypher::NeedsWriter&) {
    co_return false;  // It was about to do what cannot be undone.
  }
  co_return is_repeatable_;
}

}  // namespace nexus::service
