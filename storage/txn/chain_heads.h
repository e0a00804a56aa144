#pragma once

#include <array>
#include <memory>
#include <vector>

#include "storage/graph/graph_writer.h"

namespace nexus {

// The heads of nodes' relationship chains during a bulk load. Links come in any order, and moving a
// head here costs a cache miss where moving it in the node's record could cost a page read.
class ChainHeads {
 public:
  explicit ChainHeads(GraphWriter& graph) : graph_(graph) {}

  uint64_t memory_bytes() const { return chunk_count_ * sizeof(Chunk); }

  // Throws kNotFound if there is no such node.
  uint64_t& operator[](NodeId node) {
    const uint64_t number = Raw(node) / kChunkNodes;
    if (number < chunks_.size() && chunks_[number]) {
      uint64_t& head = (*chunks_[number])[Raw(node) % kChunkNodes];
      if (head != kNotLoaded) return head;
    }
    return Load(node);
  }

  void Prefetch(NodeId node) const {
    const uint64_t number = Raw(node) / kChunkNodes;
    if (number < chunks_.size() && chunks_[number]) {
      __builtin_prefetch(&(*chunks_[number])[Raw(node) % kChunkNodes]);
    }
    asm volatile("");  // Else g++ finds that this function has no effect, and drops its calls.
  }

  // Stores the heads that have moved, spilling pages as it goes. `check` may throw to stop it.
  void WriteBack(const std::function<void()>& check);

 private:
  static constexpr uint64_t kChunkNodes = 4 * kRecordsPerPage<NodeRecord>;
  static constexpr uint64_t kNotLoaded = kNoPointer - 1;
  using Chunk = std::array<uint64_t, kChunkNodes>;

  uint64_t& Load(NodeId node);

  GraphWriter& graph_;
  std::vector<std::unique_ptr<Chunk>> chunks_;
  uint64_t chunk_count_ = 0;
};

}  // namespace nexus
