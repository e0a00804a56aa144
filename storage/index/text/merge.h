// Keeps the segments of an index few, and mostly alive.
//
// Eight segments of about one size become one, up to a size at which they stay, which is less
// under a low memory limit. A segment of which
// a quarter is dead is made anew. The writer does a small merge at once. It leaves a large one to a
// background thread, and takes the result into a later commit.
#pragma once

#include <atomic>

#include "storage/index/hit.h"
#include "storage/index/text/part.h"

namespace nexus::text {

// The live documents of all of them, in their order.
SharedSegment Merge(std::span<const Part> parts, Tick tick);

// Usable from any thread, but only one may run it.
class MergeJob {
 public:
  explicit MergeJob(std::vector<Part> inputs) : inputs_(std::move(inputs)) {}

  bool is_done() const { return is_done_.load(std::memory_order_acquire); }
  void Run(Tick tick);

  bool Takes(const Part& part) const;
  // Once it is done: puts its result in the place of its inputs, with the deaths since it was made.
  void ReplaceInputs(std::vector<Part>& parts) const;

 private:
  const std::vector<Part> inputs_;
  SharedSegment result_;
  std::atomic<bool> is_done_ = false;
};

enum class LargeMerges : uint8_t { kLeaveAsJob, kDoNow };

// Does or begins the merges that are due. `job` is the one under way, if any.
void MergeAsDue(std::vector<Part>& parts, std::shared_ptr<MergeJob>& job, LargeMerges large,
                Tick tick);

}  // namespace nexus::text
