#pragma once

#include <atomic>
#include <memory_resource>

#include "cypher/value/memory.h"

namespace nexus::cypher::gds {

// The memory of one named graph, which outlasts the query that made it. It counts against its
// database's maxMemoryBytes, and all graphs together may take half of max_memory_bytes. Past
// either, it throws kLimitExceeded. Thread-safe.
class GraphMemory final : public std::pmr::memory_resource {
 public:
  // The quota may be null.
  explicit GraphMemory(std::shared_ptr<MemoryQuota> quota) : quota_(std::move(quota)) {}
  GraphMemory(const GraphMemory&) = delete;
  GraphMemory& operator=(const GraphMemory&) = delete;
  ~GraphMemory() override { Release(bytes_); }

  uint64_t bytes() const { return bytes_; }
  // For what is allocated elsewhere. It counts until this is destroyed.
  void Charge(uint64_t bytes);

 private:
  void Release(uint64_t bytes);

  void* do_allocate(size_t bytes, size_t alignment) override;
  void do_deallocate(void* address, size_t bytes, size_t alignment) override;
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  const std::shared_ptr<MemoryQuota> quota_;
  std::atomic<uint64_t> bytes_ = 0;
};

}  // namespace nexus::cypher::gds
