#include "cypher/value/datum.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "base/bytes.h"

namespace nexus::cypher {

template <typename T>
Datum Datum::Boxed(Kind kind, T value, uint64_t uncharged_bytes) {
  auto box = std::make_unique<BoxOf<T>>(std::move(value));
  box->weight = box->charged_bytes = sizeof(BoxOf<T>) + uncharged_bytes;
  MemoryBudget::Charge(box->charged_bytes);
  Box* base = box.release();
  return Datum(Cell{Head(kind, kBoxed), std::bit_cast<uint64_t>(base)});
}

void Datum::Drop() {
  Box* shared = box();
  if (shared->owners.fetch_sub(1, std::memory_order_acq_rel) != 1) return;
  MemoryBudget::Release(shared->charged_bytes);
  delete shared;
}

void Datum::Include(const Datum& part) {
  box()->weight += part.weight();
  if (part.is_boxed()) box()->depth = std::max(box()->depth, part.box()->depth);
}

Datum Datum::String(std::string_view text) {
  if (text.size() > sizeof(Cell) - kTextOffset) return String(std::string(text));
  // Put together in registers: a copy into the cell would stall whoever reads it next.
  const char* bytes = text.data();
  const size_t size = text.size();
  uint64_t head = 0;  // The first 8 bytes.
  uint64_t tail = 0;
  if (size >= 8) {
    head = Load<uint64_t>(bytes);
    tail = Load<uint64_t>(bytes + size - 8) >> 8 >> 8 * (15 - size);
  } else if (size >= 4) {
    head = Load<uint32_t>(bytes) | uint64_t{Load<uint32_t>(bytes + size - 4)} << 8 * (size - 4);
  } else {
    for (size_t i = 0; i < size; ++i) head |= uint64_t{Load<uint8_t>(bytes + i)} << 8 * i;
  }
  static_assert(kTextOffset == 2 && std::endian::native == std::endian::little);
  const std::array<uint64_t, 2> bits{static_cast<uint64_t>(Kind::kString) | size << 8 | head << 16,
                                     head >> 48 | tail << 16};
  return Datum(std::bit_cast<Cell>(bits));
}

Datum Datum::String(std::string&& text) {
  if (text.size() <= sizeof(Cell) - kTextOffset) return String(std::string_view(text));
  const size_t bytes = text.capacity();
  return Boxed(Kind::kString, std::move(text), bytes);
}

Datum Datum::Bytes(std::string bytes) {
  const size_t size = bytes.capacity();
  return Boxed(Kind::kBytes, std::move(bytes), size);
}

Datum Datum::List(Items items) {
  Datum list = Boxed(Kind::kList, std::move(items));
  for (const Datum& item : list.list()) list.Include(item);
  MemoryBudget::CheckShape(++list.box()->depth, list.weight());
  return list;
}

Datum Datum::Vector(std::span<const float> floats) {
  Items items;
  items.reserve(floats.size());
  for (const float value : floats) items.push_back(Float(value));
  Datum list = List(std::move(items));
  list.box()->is_vector = true;
  return list;
}

Datum Datum::Map(Entries entries) {
  if (std::ranges::adjacent_find(entries, std::greater_equal(), &Entry::key) != entries.end()) {
    absl::InlinedVector<Entry*, 16> order;
    for (Entry& entry : entries) order.push_back(&entry);
    std::ranges::sort(order, [](const Entry* left, const Entry* right) {
      return std::tie(left->key, right) < std::tie(right->key, left);
    });
    Entries sorted;
    sorted.reserve(entries.size());
    for (Entry* entry : order) {
      if (sorted.empty() || sorted.back().key != entry->key) sorted.push_back(std::move(*entry));
    }
    entries = std::move(sorted);
  }
  uint64_t key_bytes = 0;
  for (const Entry& entry : entries) key_bytes += entry.key.size();
  Datum map = Boxed(Kind::kMap, std::move(entries), key_bytes);
  for (const Entry& entry : map.map()) map.Include(entry.value);
  MemoryBudget::CheckShape(++map.box()->depth, map.weight());
  return map;
}

Datum Datum::Of(Time time) { return Boxed(Kind::kTime, time); }
Datum Datum::Of(LocalDateTime time) { return Boxed(Kind::kLocalDateTime, time); }
Datum Datum::Of(DateTime time) { return Boxed(Kind::kDateTime, std::move(time)); }
Datum Datum::Of(Duration duration) { return Boxed(Kind::kDuration, duration); }
Datum Datum::Of(Point point) { return Boxed(Kind::kPoint, point); }

Datum Datum::Of(Path path) {
  Datum boxed = Boxed(Kind::kPath, std::move(path));
  boxed.box()->weight += boxed.path().nodes.size() * (sizeof(NodeId) + sizeof(RelId));
  return boxed;
}

const Datum* Datum::Find(std::string_view key) const {
  const Entries& entries = map();
  constexpr size_t kMaxEntriesToScan = 8;
  if (entries.size() <= kMaxEntriesToScan) {
    const auto found = std::ranges::find(entries, key, &Entry::key);
    return found != entries.end() ? &found->value : nullptr;
  }
  const auto found = std::ranges::lower_bound(entries, key, std::less<>(), &Entry::key);
  return found != entries.end() && found->key == key ? &found->value : nullptr;
}

}  // namespace nexus::cypher
