#include "storage/store/chain_index.h"

#include "storage/store/property_store.h"

namespace nexus {
namespace {

// Indexing a chain costs about as much as these walks have.
constexpr uint32_t kWalksBeforeIndexing = 8;
// Some megabytes. It passes this only while no other long chain is searched.
constexpr uint64_t kMaxChainIndexEntries = uint64_t{1} << 18;

}  // namespace

void ChainIndex::NoteLongWalk(const PageRoot& root, uint64_t head) {
  if (entries_ > kMaxChainIndexEntries) *this = {};
  Chain& chain = chains_[head];
  if (chain.long_walks++ == 0) ++entries_;
  if (chain.long_walks < kWalksBeforeIndexing) return;
  Predecessors predecessors;
  uint64_t previous = kNoPointer;
  WalkProperties(root, head, [&](uint64_t offset, const PropertyRecord& record) {
    predecessors.emplace(record.key_id, std::exchange(previous, offset));
    return true;
  });
  entries_ += predecessors.size();
  chain.predecessors = std::move(predecessors);
}

void ChainIndex::NotePrepended(const PageRoot& root, uint64_t old_head, uint64_t new_head,
                               KeyId key) {
  Chain* chain = Move(old_head, new_head);
  if (chain == nullptr || !chain->is_indexed()) return;
  chain->predecessors[ReadPropertyRecord(root, old_head).key_id] = new_head;
  chain->predecessors[key] = kNoPointer;
  ++entries_;
}

void ChainIndex::NoteRemoved(const PageRoot& root, uint64_t old_head, KeyId key, uint64_t previous,
                             uint64_t next) {
  Chain* chain = Move(old_head, previous == kNoPointer ? next : old_head);
  if (chain == nullptr || !chain->is_indexed()) return;
  chain->predecessors.erase(key);
  if (next != kNoPointer) chain->predecessors[ReadPropertyRecord(root, next).key_id] = previous;
}

ChainIndex::Chain* ChainIndex::Move(uint64_t old_head, uint64_t new_head) {
  if (chains_.empty()) return nullptr;
  const auto found = chains_.find(old_head);
  if (found == chains_.end()) return nullptr;
  if (new_head == old_head) return &found->second;
  Chain chain = std::move(found->second);
  chains_.erase(found);
  return new_head == kNoPointer ? nullptr : &(chains_[new_head] = std::move(chain));
}

}  // namespace nexus
