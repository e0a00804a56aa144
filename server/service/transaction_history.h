#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "server/service/task.h"

namespace nexus::service {

class Transaction;

// What a client has asked of a concurrent transaction, so that the server can do it all again.
class TransactionHistory {
 public:
  // One statement or other operation, with a digest of its answer.
  class Step {
   public:
    virtual ~Step() = default;
    virtual uint64_t answer() const = 0;
    // Returns whether the answer is the same.
    virtual Task<bool> Repeat(Transaction& transaction) = 0;
  };

  bool is_repeatable() const { return is_repeatable_; }
  // The digest of its first step's answer.
  std::optional<uint64_t> first_answer() const;
  // Whether the last Repeat stopped at the first step.
  bool first_answer_differed() const { return !steps_.empty() && same_answers_ == 0; }

  // `bytes` is about what the step keeps. A history that grows too large is given up.
  void Add(std::shared_ptr<Step> step, uint64_t bytes);
  void GiveUp();

  // Returns whether every answer is the same. A step that now fails for its data has another.
  Task<bool> Repeat(Transaction& transaction);

 private:
  std::vector<std::shared_ptr<Step>> steps_;
  uint64_t bytes_ = 0;
  size_t same_answers_ = 0;
  bool is_repeatable_ = true;
};

}  // namespace nexus::service
