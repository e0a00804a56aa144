#include "server/grpc/import/key_map.h"

#include <algorithm>
#include <new>
#include "base/scheduler/job.h"

namespace nexus::rpc {
namespace {

// Before an insertion. A table doubles when seven eighths of it are full.
template <typename Table>
void RequireRoomToGrow(const Table& table) {
  if (table.size() != table.capacity() - table.capacity() / 8) return;
  RequireMemory(2 * table.capacity() * (sizeof(typename Table::value_type) + 1));
}

}  // namespace

uint64_t KeyMap::memory_bytes() const {
  // Each slot also has a control byte.
  return (integers_[0].capacity() + integers_[1].capacity()) *
             (sizeof(IntegerMap::value_type) + 1) +
         texts_.capacity() * (sizeof(void*) + 1) + arena_bytes_ +
         array_.capacity() * sizeof(uint32_t);
}

std::optional<NodeId> KeyMap::FindHashed(const Key& key) const {
  if (key.is_integer()) {
    const IntegerMap& integers = integers_[Raw(key.kind)];
    if (const auto found = integers.find(key.bits); found != integers.end()) return found->second;
  } else if (key.kind == Key::Kind::kText) {
    if (const auto found = texts_.find(key.text); found != texts_.end()) return (*found)->node;
  }
  return std::nullopt;
}

void KeyMap::AddInteger(const Key& key, NodeId node) {
  // Up to here, the array takes no more memory for each key than a hash table would.
  constexpr uint64_t kMaxSlotsPerKey = 4;
  if (Find(key)) node = kSeveral;
  if (key.kind == Key::Kind::kNatural && key.bits < kMaxSlotsPerKey * added_ && !IsInArray(key)) {
    array_.resize(key.bits + 1, kEmptySlot);
  }
  const bool fits_slot = Raw(node) < kEmptySlot;
  if (IsInArray(key)) array_[key.bits] = fits_slot ? static_cast<uint32_t>(node) : kEmptySlot;
  if (IsInArray(key) && fits_slot) return;
  RequireRoomToGrow(integers_[Raw(key.kind)]);
  integers_[Raw(key.kind)][key.bits] = node;
}

void KeyMap::Add(const Key& key, NodeId node) {
  ++added_;
  if (key.is_integer()) return AddInteger(key, node);
  if (const auto found = texts_.find(key.text); found != texts_.end()) {
    (*found)->node = kSeveral;
    return;
  }
  const size_t bytes = sizeof(TextEntry) + key.text.size();
  auto* entry = new (arena_.allocate(bytes, alignof(TextEntry))) TextEntry{node, key.text.size()};
  std::ranges::copy(key.text, reinterpret_cast<char*>(entry + 1));
  arena_bytes_ += bytes;
  RequireRoomToGrow(texts_);
  texts_.insert(entry);
}

}  // namespace nexus::rpc
