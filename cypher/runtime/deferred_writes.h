#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/value/datum.h"

namespace nexus::cypher {

// Large property values that a step keeps changing, and has yet to store. Each of these properties
// exists in the store, with an older value. The step stores them before it passes any row on.
class DeferredWrites {
 public:
  struct Write {
    Datum owner;
    KeyId key{};
    Datum value;
    bool is_stored = true;
    uint32_t offset = 0;  // In the query's text.
  };

  bool empty() const { return writes_.empty(); }
  // Of the values, as they were when each was added.
  uint64_t weight() const { return weight_; }

  const Datum* Find(const Datum& owner, KeyId key) const {
    if (empty()) [[likely]]
      return nullptr;
    const auto found = positions_.find(KeyOf(owner, key));
    return found != positions_.end() ? &writes_[found->second].value : nullptr;
  }

  // For a value that has just been stored.
  void Add(Write write) {
    positions_.emplace(KeyOf(write.owner, write.key), writes_.size());
    weight_ += write.value.weight();
    writes_.push_back(std::move(write));
  }

  // The property must have been added.
  void Replace(const Datum& owner, KeyId key, const Datum& value) {
    Write& write = writes_[positions_.at(KeyOf(owner, key))];
    write.value = value;
    write.is_stored = false;
  }

  // In the order in which they were added.
  Buffer<Write> TakeAll() {
    positions_.clear();
    weight_ = 0;
    return std::exchange(writes_, {});
  }

 private:
  using Key = std::tuple<Kind, uint64_t, KeyId>;

  static Key KeyOf(const Datum& owner, KeyId key) { return {owner.kind(), owner.word(), key}; }

  Buffer<Write> writes_;
  absl::flat_hash_map<Key, size_t> positions_;
  uint64_t weight_ = 0;
};

}  // namespace nexus::cypher
