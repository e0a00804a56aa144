#include "cypher/procedures/gds/graph_memory.h"

#include <absl/cleanup/cleanup.h>

#include "base/error.h"
#include "base/scheduler/job.h"

namespace nexus::cypher::gds {
namespace {

std::atomic<uint64_t> bytes_of_all_graphs = 0;

// An array also stands for its name, and for what holds it.
constexpr uint64_t kBytesAroundArray = 256;

}  // namespace

void GraphMemory::Charge(uint64_t bytes) {
  bytes_ += bytes;
  const uint64_t all_bytes = bytes_of_all_graphs += bytes;
  const int64_t database_bytes = quota_ ? quota_->used_bytes += static_cast<int64_t>(bytes) : 0;
  absl::Cleanup undo = [&] { Release(bytes); };
  constexpr std::string_view kAdvice = "Project less, or drop a graph with gds.graph.drop.";
  if (const uint64_t most = quota_ ? quota_->max_bytes.load() : 0;
      most != 0 && std::cmp_greater(database_bytes, most)) {
    throw Error(ErrorCode::kLimitExceeded,
                "The database's named graphs and queries would need more than {} bytes of memory, "
                "which is its maxMemoryBytes. {}",
                most, kAdvice);
  }
  if (all_bytes > MemoryLimit() / 2) {
    throw Error(ErrorCode::kLimitExceeded,
                "The server's named graphs would need more than {} bytes of memory, which is half "
                "of max_memory_bytes. {}",
                MemoryLimit() / 2, kAdvice);
  }
  if (bytes >= kHugePageBytes) RequireMemory(bytes);
  std::move(undo).Cancel();
}

void GraphMemory::Release(uint64_t bytes) {
  bytes_ -= bytes;
  bytes_of_all_graphs -= bytes;
  if (quota_) quota_->used_bytes -= static_cast<int64_t>(bytes);
}

void* GraphMemory::do_allocate(size_t bytes, size_t alignment) {
  Charge(bytes + kBytesAroundArray);
  void* const address = std::pmr::new_delete_resource()->allocate(bytes, alignment);
  if (bytes >= 2 * kHugePageBytes) PreferHugePages(address, bytes);
  return address;
}

void GraphMemory::do_deallocate(void* address, size_t bytes, size_t alignment) {
  Release(bytes + kBytesAroundArray);
  std::pmr::new_delete_resource()->deallocate(address, bytes, alignment);
}

}  // namespace nexus::cypher::gds
