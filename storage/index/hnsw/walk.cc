#include "storage/index/hnsw/walk.h"

#include <algorithm>
#include <limits>

namespace nexus::hnsw {

void Walk::Begin(const Graph& graph) {
  for (const Slot slot : std::span(visited_).first(visited_count_)) visited_bits_[slot / 64] = 0;
  visited_count_ = 0;
  const size_t words = graph.capacity() / 64 + 1;
  if (visited_bits_.size() < words) visited_bits_.resize(words);
  distances_.resize(size_t{2} * graph.m());
}

inline std::span<const Slot> Walk::Visit(Links links) {
  if (visited_.size() < visited_count_ + links.size()) {
    visited_.resize(2 * (visited_count_ + links.size()));
  }
  Slot* const first = &visited_[visited_count_];
  uint64_t* const bits = visited_bits_.data();
  size_t count = 0;
  ForEachLink(links, [&](Slot slot) {
    const uint64_t word = bits[slot / 64];
    first[count] = slot;
    count += (~word >> (slot % 64)) & 1;
    bits[slot / 64] = word | uint64_t{1} << (slot % 64);
  });
  visited_count_ += count;
  return {first, count};
}

inline size_t Walk::PlaceFor(float distance) const {
  // A binary search whose steps the processor need not guess.
  size_t at = 0;
  for (size_t left = found_.size(); left > 0;) {
    const size_t half = (left + 1) / 2;
    at += found_[at + half - 1].distance <= distance ? half : 0;
    left -= half;
  }
  return at;
}

inline size_t Walk::CountTies(float distance, size_t place) const {
  size_t count = 0;
  for (; place > 0 && found_[place - 1].distance == distance; --place) {
    count += (found_[place - 1].slot & kRejected) == 0 ? 1 : 0;
  }
  return count;
}

Found Walk::Descend(const Graph& graph, const Probe& probe, Slot top, uint32_t layer) {
  Begin(graph);
  Found nearest{0, top};
  graph.Distances(probe, {&top, 1}, &nearest.distance);
  for (uint32_t above = graph.level(top); above > layer;) {
    const Slot from = nearest.slot;
    const std::span<const Slot> slots = Visit(graph.links(from, above));
    graph.Distances(probe, slots, distances_.data());
    for (size_t i = 0; i < slots.size(); ++i)
      nearest = std::min(nearest, {distances_[i], slots[i]});
    if (nearest.slot == from) --above;
  }
  return nearest;
}

bool Walk::Run(const Graph& graph, const Probe& probe, Found start, uint32_t layer, Breadth breadth,
               Accepts accepts) {
  const size_t ef = breadth.ef;
  const size_t max_ties = std::max(breadth.ties, ef / 2);
  Begin(graph);
  found_.clear();
  size_t accepted = 0;
  size_t next = 0;  // Every candidate before it has been expanded.
  float limit = std::numeric_limits<float>::infinity();
  const auto offer = [&](Found candidate) {
    const size_t place = PlaceFor(candidate.distance);
    if (CountTies(candidate.distance, place) >= max_ties) return;
    const Links links = graph.links(candidate.slot, layer);
    __builtin_prefetch(&links.front());
    __builtin_prefetch(&links.back());
    const bool is_accepted = accepts(candidate.slot);
    if (!is_accepted) candidate.slot |= kRejected;
    found_.insert(found_.begin() + static_cast<ptrdiff_t>(place), candidate);
    next = std::min(next, place);
    if (!is_accepted || ++accepted < ef) return;
    while (accepted > ef || (found_.back().slot & kRejected) != 0) {
      if ((found_.back().slot & kRejected) == 0) --accepted;
      found_.pop_back();
    }
    limit = found_.back().distance;
  };

  std::atomic<Slot> first = start.slot;
  Visit({&first, 1});
  offer(start);
  while (next < found_.size()) {
    if (found_.size() - accepted > breadth.max_rejected) return false;
    const Slot from = found_[next].slot & ~kRejected;
    found_[next].slot |= kExpanded;
    const std::span<const Slot> slots = Visit(graph.links(from, layer));
    graph.Distances(probe, slots, distances_.data());
    for (size_t i = 0; i < slots.size(); ++i) {
      if (distances_[i] < limit) offer({distances_[i], slots[i]});
    }
    while (next < found_.size() && (found_[next].slot & kExpanded) != 0) ++next;
  }
  std::erase_if(found_, [](Found candidate) { return (candidate.slot & kRejected) != 0; });
  for (Found& candidate : found_) candidate.slot &= ~kExpanded;
  return true;
}

}  // namespace nexus::hnsw
