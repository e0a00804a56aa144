#pragma once

#include <absl/container/flat_hash_map.h>

#include "storage/store/records.h"

namespace nexus {

// Finds keys in the long property chains that one writer searches again and again. Without it,
// setting n properties of an entity would take n^2 steps. A chain is known by its head, and the
// index must hear of every record that joins or leaves one.
class ChainIndex {
 public:
  // For each key, the offset of the record before its own; kNoPointer for the first.
  using Predecessors = absl::flat_hash_map<KeyId, uint64_t>;

  // A search that passes no more records than this is not worth noting.
  static constexpr uint64_t kShortWalkRecords = 32;

  // Null unless the chain is indexed.
  const Predecessors* Find(uint64_t head) const {
    if (chains_.empty()) return nullptr;
    const auto found = chains_.find(head);
    return found != chains_.end() && found->second.is_indexed() ? &found->second.predecessors
                                                                : nullptr;
  }

  // A few of these have the chain indexed.
  void NoteLongWalk(const PageRoot& root, uint64_t head);
  // A record with this key, at `new_head`, now comes before the chain.
  void NotePrepended(const PageRoot& root, uint64_t old_head, uint64_t new_head, KeyId key);
  // The record with this key is gone from between `previous` and `next`.
  void NoteRemoved(const PageRoot& root, uint64_t old_head, KeyId key, uint64_t previous,
                   uint64_t next);

 private:
  struct Chain {
    bool is_indexed() const { return !predecessors.empty(); }

    uint32_t long_walks = 0;
    Predecessors predecessors;
  };

  // Null if the chain is not known, or is now empty.
  Chain* Move(uint64_t old_head, uint64_t new_head);

  absl::flat_hash_map<uint64_t, Chain> chains_;
  uint64_t entries_ = 0;  // Chains and keys added since it was last emptied.
};

}  // namespace nexus
