#include "server/service/import/key_map.h"

#include <algorithm>
#include <new>

namespace nexus::service {

uint64_t KeyMap::memory_bytes() const {
  // Each slot also has a control byte.
  return (integers_[0].capacity() + integers_[1].capacity()) *
             (sizeof(IntegerMap::value_type) + 1) +
         texts_.capacity() * (sizeof(void*) + 1) + arena_bytes_;
}

void KeyMap::Add(const Key& key, NodeId node) {
  if (key.is_integer()) {
    const auto [entry, is_new] = integers_[Raw(key.kind)].try_emplace(key.bits, node);
    if (!is_new) entry->second = kSeveral;
    return;
  }
  if (const auto found = texts_.find(key.text); found != texts_.end()) {
    (*found)->node = kSeveral;
    return;
  }
  const size_t bytes = sizeof(TextEntry) + key.text.size();
  auto* entry = new (arena_.allocate(bytes, alignof(TextEntry))) TextEntry{node, key.text.size()};
  std::ranges::copy(key.text, reinterpret_cast<char*>(entry + 1));
  arena_bytes_ += bytes;
  texts_.insert(entry);
}

}  // namespace nexus::service
