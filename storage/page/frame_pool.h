#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <vector>

#include "storage/page/page.h"

namespace nexus {

// Page-sized blocks of memory, cut from huge pages so that random reads miss the TLB less. What is
// taken beyond `kept_frames` goes back to the system once it is free. Not thread-safe.
class FramePool {
 public:
  // The system takes memory back in whole pages of `system_page_bytes`, which may hold several
  // frames.
  FramePool(uint64_t kept_frames, uint64_t system_page_bytes);
  explicit FramePool(uint64_t kept_frames);
  FramePool(const FramePool&) = delete;
  FramePool& operator=(const FramePool&) = delete;
  ~FramePool();

  uint64_t frames_in_use() const { return in_use_; }
  // Whether Take would need no more memory.
  bool has_resident_frame() const { return !warm_.empty(); }

  char* Take();
  void Give(char* frame) noexcept;
  // Gives every free frame back to the system.
  void Trim() noexcept;

 private:
  static constexpr uint64_t kSlabBytes = uint64_t{2} << 20;
  static constexpr uint64_t kFramesPerSlab = kSlabBytes / kPageBytes;

  struct Slab {
    std::bitset<kFramesPerSlab> is_cold;
    bool has_huge_pages = true;
  };

  static uint64_t PlaceOf(const char* frame) {
    return reinterpret_cast<uintptr_t>(frame) % kSlabBytes / kPageBytes;
  }
  static char* StartOfSlab(char* frame) { return frame - PlaceOf(frame) * kPageBytes; }

  void AddSlab();
  void MakeCold(char* frame) noexcept;

  const uint64_t kept_frames_;
  const uint64_t frames_per_system_page_;
  uint64_t in_use_ = 0;
  std::map<char*, Slab> slabs_;
  std::vector<char*> warm_;  // Free and resident; the most recently used is last.
  std::vector<char*> cold_;  // Free, and resident only if they share a system page with others.
};

}  // namespace nexus
