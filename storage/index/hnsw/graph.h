// The entries of a vector index and the links between them, in layers.
//
// Searches take no lock, and run while it changes:
//  1. Links are atomic one by one. A list that is read while it is written may be a mix of the old
//     and the new, which costs a search nothing but a little luck.
//  2. An entry is written before `born` is, and before any link leads to it.
//  3. Nothing moves. A graph that is full is copied.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "storage/index/hnsw/mapping.h"
#include "storage/index/hnsw/quantizer.h"
#include "storage/index/hnsw/version.h"

namespace nexus::hnsw {

using Slot = uint32_t;
inline constexpr Slot kNoSlot = ~Slot{0};
inline constexpr uint64_t kMaxSlots = uint64_t{1} << 30;
inline constexpr uint32_t kMaxLevel = 30;
inline constexpr Position kNever = ~Position{0};

struct Entry {
  const int8_t* codes() const { return reinterpret_cast<const int8_t*>(this) + kCodesOffset; }
  int8_t* codes() { return reinterpret_cast<int8_t*>(this) + kCodesOffset; }

  bool IsVisibleAt(Position watermark) const {
    return born.load(std::memory_order_acquire) <= watermark &&
           watermark < died.load(std::memory_order_relaxed);
  }
  bool is_free() const { return born.load(std::memory_order_relaxed) == kNever; }
  bool is_live() const { return !is_free() && died.load(std::memory_order_relaxed) == kNever; }

  Scale scale;
  uint64_t id = 0;
  std::atomic<Position> born = kNever;
  std::atomic<Position> died = kNever;
};
static_assert(sizeof(Entry) == kCodesOffset && offsetof(Entry, scale) == 0);

// One entry's list in one layer. It ends at its first kNoSlot.
using Links = std::span<std::atomic<Slot>>;

template <typename Visitor>
void ForEachLink(Links links, Visitor&& visit) {
  for (const std::atomic<Slot>& link : links) {
    const Slot slot = link.load(std::memory_order_acquire);
    if (slot == kNoSlot) return;
    visit(slot);
  }
}

void SetLinks(Links links, std::span<const Slot> slots);

class Graph {
 public:
  // Memory is taken only as slots are added.
  Graph(Quantizer quantizer, uint32_t m, uint64_t capacity);
  // Nothing may be changing `other`.
  Graph(const Graph& other, uint64_t capacity);

  const Quantizer& quantizer() const { return quantizer_; }
  uint32_t m() const { return m_; }
  uint64_t capacity() const { return capacity_; }
  Slot slot_count() const { return slot_count_.load(std::memory_order_acquire); }
  uint64_t memory_bytes() const;

  // A free slot with no links. It gets a lower level if the upper layers are full.
  Slot AddSlot(uint32_t level);

  Entry& entry(Slot slot) const {
    return *reinterpret_cast<Entry*>(entries_.data() + slot * stride_);
  }
  uint32_t level(Slot slot) const { return first_upper()[slot + 1] - first_upper()[slot]; }
  Links links(Slot slot, uint32_t layer) const {
    if (layer == 0)
      return {bottom_.As<std::atomic<Slot>>() + size_t{slot} * 2 * m_, size_t{2} * m_};
    return {upper_.As<std::atomic<Slot>>() + size_t{first_upper()[slot] + layer - 1} * m_, m_};
  }

  // Where walks begin; kNoSlot while nothing is linked.
  Slot top() const { return top_.load(std::memory_order_acquire); }
  void set_top(Slot slot) { top_.store(slot, std::memory_order_release); }

  void Distances(const Probe& probe, std::span<const Slot> slots, float* out) const {
    quantizer_.kernels().distances(probe, entries_.data(), slots.data(), slots.size(), out);
  }
  float Distance(Slot left, Slot right) const {
    return quantizer_.Distance(entry(left).scale, entry(left).codes(), entry(right).scale,
                               entry(right).codes());
  }

 private:
  // For each slot, how many lists in the upper layers the slots before it have.
  uint32_t* first_upper() const { return first_upper_.As<uint32_t>(); }

  const Quantizer quantizer_;
  const uint32_t m_;
  const size_t stride_;
  const uint64_t capacity_;
  const uint64_t upper_capacity_;
  const Mapping entries_;
  const Mapping bottom_;
  const Mapping upper_;
  const Mapping first_upper_;
  std::atomic<Slot> slot_count_ = 0;
  std::atomic<Slot> top_ = kNoSlot;
};

}  // namespace nexus::hnsw
