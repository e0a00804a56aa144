#include "storage/index/hnsw/mapping.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace nexus::hnsw {

Mapping::Mapping(size_t size_bytes)
    : size_bytes_(std::max<size_t>(size_bytes, 1)),
      start_(mmap(nullptr, size_bytes_, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
  constexpr size_t kMinHugeBytes = size_t{8} << 20;
  if (start_ == MAP_FAILED) throw std::bad_alloc();
  if (size_bytes_ >= kMinHugeBytes) madvise(start_, size_bytes_, MADV_HUGEPAGE);
}

Mapping::~Mapping() { munmap(start_, size_bytes_); }

}  // namespace nexus::hnsw
