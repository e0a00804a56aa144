#include "storage/txn/chain_heads.h"

namespace nexus {

uint64_t& ChainHeads::Load(NodeId node) {
  graph_.Require(node);
  const uint64_t number = Raw(node) / kChunkNodes;
  if (number >= chunks_.size()) chunks_.resize(number + 1);
  if (!chunks_[number]) {
    chunks_[number] = std::make_unique<Chunk>();
    chunks_[number]->fill(kNotLoaded);
    ++chunk_count_;
  }
  Chunk& chunk = *chunks_[number];
  // The nodes after it in its page come along, as do those before it that are not here yet.
  uint64_t first = Raw(node);
  while (first % kRecordsPerPage<NodeRecord> > 0 &&
         chunk[(first - 1) % kChunkNodes] == kNotLoaded) {
    --first;
  }
  const uint64_t end = RoundUp(Raw(node) + 1, kRecordsPerPage<NodeRecord>);
  ScanRecords<NodeRecord>(
      graph_.state().pages, first,
      [&](uint64_t slot, const NodeRecord& record) {
        uint64_t& head = chunk[slot % kChunkNodes];
        if (head == kNotLoaded) head = record.first_rel_ptr;
        return true;
      },
      end);
  return chunk[Raw(node) % kChunkNodes];
}

void ChainHeads::WriteBack(const std::function<void()>& check) {
  for (uint64_t number = 0; number < chunks_.size(); ++number) {
    if (!chunks_[number]) continue;
    for (uint64_t i = 0; i < kChunkNodes; ++i) {
      const uint64_t head = (*chunks_[number])[i];
      if (head == kNotLoaded) continue;
      const NodeId node{number * kChunkNodes + i};
      NodeRecord record = graph_.Require(node);
      if (std::exchange(record.first_rel_ptr, head) != head) {
        WriteRecord(graph_.pages(), Raw(node), record);
      }
    }
    chunks_[number].reset();
    --chunk_count_;
    graph_.pages().Spill();
    check();
  }
}

}  // namespace nexus
