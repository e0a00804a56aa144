#include "storage/page/frame_pool.h"

#include <sys/mman.h>

#include <new>

#include "storage/base/bytes.h"
#include "storage/page/page.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size)
#define ASAN_UNPOISON_MEMORY_REGION(address, size)
#endif

namespace nexus {
namespace {

constexpr uint64_t kSlabBytes = uint64_t{2} << 20;
constexpr uint64_t kFramesPerSlab = kSlabBytes / kPageBytes;

}  // namespace

FramePool::~FramePool() {
  for (char* slab : slabs_) {
    ASAN_UNPOISON_MEMORY_REGION(slab, kSlabBytes);
    munmap(slab, kSlabBytes);
  }
}

char* FramePool::Take() {
  if (warm_.empty() && cold_.empty()) AddSlab();
  std::vector<char*>& free = warm_.empty() ? cold_ : warm_;
  char* frame = free.back();
  free.pop_back();
  ++in_use_;
  ASAN_UNPOISON_MEMORY_REGION(frame, kPageBytes);
  return frame;
}

void FramePool::Give(char* frame) noexcept {
  ASAN_POISON_MEMORY_REGION(frame, kPageBytes);
  --in_use_;
  if (warm_.size() < kFramesPerSlab || in_use_ + warm_.size() < kept_frames_) {
    warm_.push_back(frame);
  } else {
    madvise(frame, kPageBytes, MADV_DONTNEED);
    cold_.push_back(frame);
  }
}

void FramePool::AddSlab() {
  // With room for every frame in both lists, Give never allocates.
  const uint64_t frames = std::bit_ceil(slabs_.size() + 1) * kFramesPerSlab;
  warm_.reserve(frames);
  cold_.reserve(frames);
  slabs_.reserve(frames / kFramesPerSlab);

  void* mapping =
      mmap(nullptr, 2 * kSlabBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  // The last aligned place, so that slabs mapped downwards adjoin and count as one mapping.
  const uint64_t lead = kSlabBytes - reinterpret_cast<uintptr_t>(mapping) % kSlabBytes;
  char* slab = static_cast<char*>(mapping) + lead;
  munmap(mapping, lead);
  if (lead < kSlabBytes) munmap(slab + kSlabBytes, kSlabBytes - lead);
  madvise(slab, kSlabBytes, MADV_HUGEPAGE);

  slabs_.push_back(slab);
  for (uint64_t frame = kFramesPerSlab; frame > 0; --frame) {
    cold_.push_back(slab + (frame - 1) * kPageBytes);
  }
}

}  // namespace nexus
