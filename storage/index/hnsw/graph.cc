#include "storage/index/hnsw/graph.h"

#include <algorithm>
#include <cstring>

#include "base/error.h"

namespace nexus::hnsw {

void SetLinks(Links links, std::span<const Slot> slots) {
  for (size_t i = 0; i < links.size(); ++i) {
    links[i].store(i < slots.size() ? slots[i] : kNoSlot, std::memory_order_release);
  }
}

Graph::Graph(Quantizer quantizer, uint32_t m, uint64_t capacity)
    : quantizer_(std::move(quantizer)),
      m_(m),
      stride_(kCodesOffset + quantizer_.code_count()),
      capacity_(std::min(capacity, kMaxSlots)),
      upper_capacity_(2 * capacity_ / (std::max(m, 2U) - 1) + 1024),
      entries_(capacity_ * stride_),
      bottom_(capacity_ * 2 * m * sizeof(Slot)),
      upper_(upper_capacity_ * m * sizeof(Slot)),
      first_upper_((capacity_ + 1) * sizeof(uint32_t)) {}

Graph::Graph(const Graph& other, uint64_t capacity) : Graph(other.quantizer_, other.m_, capacity) {
  const size_t count = other.slot_count();
  NEXUS_ASSERT(count <= capacity_ && other.capacity_ <= capacity_);
  std::memcpy(entries_.data(), other.entries_.data(), count * stride_);
  std::memcpy(bottom_.data(), other.bottom_.data(), count * 2 * m_ * sizeof(Slot));
  std::memcpy(upper_.data(), other.upper_.data(), other.first_upper()[count] * sizeof(Slot) * m_);
  std::memcpy(first_upper_.data(), other.first_upper_.data(), (count + 1) * sizeof(uint32_t));
  slot_count_ = other.slot_count();
  top_ = other.top();
}

uint64_t Graph::memory_bytes() const {
  const uint64_t count = slot_count();
  return count * (stride_ + sizeof(uint32_t)) +
         (2 * count + first_upper()[count]) * m_ * sizeof(Slot);
}

Slot Graph::AddSlot(uint32_t level) {
  const Slot slot = slot_count();
  if (slot == capacity_) {
    throw Error(ErrorCode::kLimitExceeded, "A vector index holds at most {} entries.", kMaxSlots);
  }
  if (first_upper()[slot] + level > upper_capacity_) level = 0;
  first_upper()[slot + 1] = first_upper()[slot] + level;
  new (&entry(slot)) Entry();
  for (uint32_t layer = 0; layer <= level; ++layer) SetLinks(links(slot, layer), {});
  slot_count_.store(slot + 1, std::memory_order_release);
  return slot;
}

}  // namespace nexus::hnsw
