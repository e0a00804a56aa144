#pragma once

#include <cstdint>
#include <vector>

namespace nexus {

// Page-sized blocks of memory, cut from huge pages so that random reads miss the TLB less. What is
// taken beyond `kept_frames` goes back to the system once it is free. Not thread-safe.
class FramePool {
 public:
  explicit FramePool(uint64_t kept_frames) : kept_frames_(kept_frames) {}
  FramePool(const FramePool&) = delete;
  FramePool& operator=(const FramePool&) = delete;
  ~FramePool();

  uint64_t frames_in_use() const { return in_use_; }

  char* Take();
  void Give(char* frame) noexcept;

 private:
  void AddSlab();

  const uint64_t kept_frames_;
  uint64_t in_use_ = 0;
  std::vector<char*> slabs_;
  std::vector<char*> warm_;  // Free and resident; the most recently used is last.
  std::vector<char*> cold_;  // Free, with no memory behind them.
};

}  // namespace nexus
