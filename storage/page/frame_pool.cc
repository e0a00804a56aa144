#include "storage/page/frame_pool.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#include "base/error.h"
#else
#define ASAN_POISON_MEMORY_REGION(address, size)
#define ASAN_UNPOISON_MEMORY_REGION(address, size)
#endif

namespace nexus {

FramePool::FramePool(uint64_t kept_frames, uint64_t system_page_bytes)
    : kept_frames_(kept_frames),
      frames_per_system_page_(
          std::clamp<uint64_t>(system_page_bytes / kPageBytes, 1, kFramesPerSlab)) {}

FramePool::FramePool(uint64_t kept_frames) : FramePool(kept_frames, sysconf(_SC_PAGESIZE)) {}

FramePool::~FramePool() {
  for (const auto& [start, slab] : slabs_) {
    ASAN_UNPOISON_MEMORY_REGION(start, kSlabBytes);
    munmap(start, kSlabBytes);
  }
}

char* FramePool::Take() {
  if (warm_.empty() && cold_.empty()) AddSlab();
  const bool is_cold = warm_.empty();
  std::vector<char*>& free = is_cold ? cold_ : warm_;
  char* frame = free.back();
  free.pop_back();
  if (is_cold) slabs_.at(StartOfSlab(frame)).is_cold[PlaceOf(frame)] = false;
  ++in_use_;
  ASAN_UNPOISON_MEMORY_REGION(frame, kPageBytes);
  return frame;
}

void FramePool::Give(char* frame) noexcept {
  NEXUS_ASSERT(in_use_ > 0 && reinterpret_cast<uintptr_t>(frame) % kPageBytes == 0);
  ASAN_POISON_MEMORY_REGION(frame, kPageBytes);
  --in_use_;
  if (warm_.size() < kFramesPerSlab || in_use_ + warm_.size() < kept_frames_) {
    warm_.push_back(frame);
  } else {
    MakeCold(frame);
  }
}

void FramePool::Trim() noexcept {
  for (char* frame : warm_) MakeCold(frame);
  warm_.clear();
}

void FramePool::MakeCold(char* frame) noexcept {
  cold_.push_back(frame);
  char* start = StartOfSlab(frame);
  Slab& slab = slabs_.find(start)->second;
  slab.is_cold[PlaceOf(frame)] = true;
  const uint64_t first = PlaceOf(frame) - PlaceOf(frame) % frames_per_system_page_;
  for (uint64_t place = first; place < first + frames_per_system_page_; ++place) {
    if (!slab.is_cold[place]) return;
  }
  // The kernel would otherwise fill the holes again, to make a huge page of the slab.
  if (std::exchange(slab.has_huge_pages, false)) madvise(start, kSlabBytes, MADV_NOHUGEPAGE);
  madvise(start + first * kPageBytes, frames_per_system_page_ * kPageBytes, MADV_DONTNEED);
}

void FramePool::AddSlab() {
  // With room for every frame in both lists, Give never allocates.
  const uint64_t frames = std::bit_ceil(slabs_.size() + 1) * kFramesPerSlab;
  warm_.reserve(frames);
  cold_.reserve(frames);

  void* mapping =
      mmap(nullptr, 2 * kSlabBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  // The last aligned place, so that slabs mapped downwards adjoin and count as one mapping.
  const uint64_t lead = kSlabBytes - reinterpret_cast<uintptr_t>(mapping) % kSlabBytes;
  char* slab = static_cast<char*>(mapping) + lead;
  munmap(mapping, lead);
  if (lead < kSlabBytes) munmap(slab + kSlabBytes, kSlabBytes - lead);
  madvise(slab, kSlabBytes, MADV_HUGEPAGE);

  slabs_[slab].is_cold.set();
  for (uint64_t frame = kFramesPerSlab; frame > 0; --frame) {
    cold_.push_back(slab + (frame - 1) * kPageBytes);
  }
}

}  // namespace nexus
