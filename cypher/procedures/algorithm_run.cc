#include "cypher/procedures/algorithm_run.h"

namespace nexus::cypher::algo {
namespace {

class QueryMemory final : public std::pmr::memory_resource {
  void* do_allocate(size_t bytes, size_t alignment) override {
    MemoryBudget::Charge(bytes);
    void* const address = std::pmr::new_delete_resource()->allocate(bytes, alignment);
    if (bytes >= 2 * kHugePageBytes) PreferHugePages(address, bytes);
    return address;
  }
  void do_deallocate(void* address, size_t bytes, size_t alignment) override {
    MemoryBudget::Release(bytes);
    std::pmr::new_delete_resource()->deallocate(address, bytes, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

}  // namespace

Meter MeterOf(Context& context, std::pmr::memory_resource* memory) {
  static QueryMemory query_memory;
  return {memory != nullptr ? *memory : query_memory,
          [&context](uint64_t work) { context.Tick(work); },
          {std::max(1U, context.thread_count()), [&context] { context.BeginLongWork().Check(); }}};
}

}  // namespace nexus::cypher::algo
