#include "cypher/value/datum.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "base/bytes.h"

namespace nexus::cypher {

// Its bytes follow it, in the same allocation.
struct Datum::CopiedText final : TextBox {
  static void* operator new(size_t bytes) { return ::operator new(bytes); }
  static void operator delete(void* address) { ::operator delete(address); }
};

struct Datum::MovedText final : TextBox {
  std::string owned;
};

// Its elements may have room on either side, which views of it claim as they grow. Every element is
// less deep than the list, so none can be a view of it.
struct Datum::OwnedList final : ListBox {
  Items items;
  // The positions in `items` that are in use.
  std::atomic<size_t> claimed_begin = 0;
  std::atomic<size_t> claimed_end = 0;
};

struct Datum::ListView final : ListBox {
  Datum owner;
};

struct Datum::VirtualBox final : BoxOf<Entries> {
  using BoxOf::BoxOf;
  VirtualEntity entity;
};

Datum Datum::Owning(Kind kind, Box* box, uint64_t bytes) {
  box->weight = box->charged_bytes = bytes;
  return Datum(Cell{Head(kind, kBoxed), std::bit_cast<uint64_t>(box)});
}

template <typename T>
Datum Datum::Boxed(Kind kind, T value, uint64_t uncharged_bytes) {
  const uint64_t bytes = sizeof(BoxOf<T>) + uncharged_bytes;
  MemoryBudget::Charge(bytes);
  return Owning(kind, new BoxOf<T>(std::move(value)), bytes);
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
  if (text.size() > kMaxShortBytes) {
    const size_t bytes = sizeof(CopiedText) + text.size();
    MemoryBudget::Charge(bytes);
    char* const room = static_cast<char*>(CopiedText::operator new(bytes));
    auto* const copy = ::new (room) CopiedText;
    copy->text = {room + sizeof(CopiedText), text.copy(room + sizeof(CopiedText), text.size())};
    return Owning(Kind::kString, copy, bytes);
  }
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
  static_assert(kTextOffset == 2 && kMaxShortBytes == sizeof(Cell) - kTextOffset &&
                std::endian::native == std::endian::little);
  const std::array<uint64_t, 2> bits{static_cast<uint64_t>(Kind::kString) | size << 8 | head << 16,
                                     head >> 48 | tail << 16};
  return Datum(std::bit_cast<Cell>(bits));
}

Datum Datum::String(std::string&& text) {
  if (text.size() <= kMaxShortBytes) return String(std::string_view(text));
  const size_t bytes = sizeof(MovedText) + text.capacity();
  MemoryBudget::Charge(bytes);
  auto* const moved = new MovedText;
  moved->text = moved->owned = std::move(text);
  return Owning(Kind::kString, moved, bytes);
}

bool Datum::TryToAppend(std::string_view tail) {
  if (!is_boxed() || box()->owners.load(std::memory_order_acquire) != 1) return false;
  auto* const moved = dynamic_cast<MovedText*>(box());
  if (moved == nullptr) return false;
  const size_t size = moved->owned.size() + tail.size();
  if (const size_t room = moved->owned.capacity(); size > room) {
    MemoryBudget::Charge(2 * size - room);
    moved->owned.reserve(2 * size);
    moved->weight = moved->charged_bytes += 2 * size - room;
  }
  moved->text = moved->owned.append(tail);
  return true;
}

Datum Datum::Bytes(std::string bytes) {
  const size_t size = bytes.capacity();
  return Boxed(Kind::kBytes, std::move(bytes), size);
}

Datum Datum::List(Items items) {
  MemoryBudget::Charge(sizeof(OwnedList));
  auto* const owned = new OwnedList;
  owned->items = std::move(items);
  owned->first = owned->items.data();
  owned->size = owned->items.size();
  owned->claimed_end.store(owned->size, std::memory_order_relaxed);
  Datum list = Owning(Kind::kList, owned, sizeof(OwnedList));
  for (const Datum& item : list.list()) list.Include(item);
  MemoryBudget::CheckShape(++list.box()->depth, list.weight());
  return list;
}

const Datum& Datum::ListOwner() const {
  return is_list_view() ? static_cast<const ListView*>(box())->owner : *this;
}

Datum Datum::ViewOf(const Datum* first, size_t count, uint64_t items_weight) const {
  MemoryBudget::Charge(sizeof(ListView));
  auto* const view = new ListView;
  view->first = first;
  view->size = count;
  view->is_view = true;
  view->depth = box()->depth;
  view->owner = ListOwner();
  Datum list = Owning(Kind::kList, view, sizeof(ListView));
  view->weight += items_weight;
  MemoryBudget::CheckShape(view->depth, list.weight());
  return list;
}

// A view keeps all of its owner in memory, and its weight includes what the elements left out point
// to. So it is made only for a large part of the owner.
Datum Datum::Sublist(size_t first, size_t count) const {
  const std::span<const Datum> part = list().subspan(first, count);
  const uint64_t items_weight = box()->weight - box()->charged_bytes;
  const bool is_exact = items_weight == list().size() * sizeof(Datum);
  if (count < kMinSharedItems || (is_exact ? 16 : 2) * count < ListOwner().list().size())
    return List(Items(part.begin(), part.end()));
  return ViewOf(part.data(), count, items_weight - (list().size() - count) * sizeof(Datum));
}

bool Datum::MayShareWith(std::span<const Datum> added) const {
  return list().size() >= kMinSharedItems && std::ranges::all_of(added, [&](const Datum& item) {
           return !item.is_boxed() || item.box()->depth < box()->depth;
         });
}

Datum Datum::ViewWith(std::span<const Datum> added, Datum* room, const Datum* first) const {
  std::ranges::copy(added, room);
  uint64_t items_weight = box()->weight - box()->charged_bytes;
  for (const Datum& item : added) items_weight += item.weight();
  return ViewOf(first, list().size() + added.size(), items_weight);
}

Datum Datum::Joined(std::span<const Datum> head, std::span<const Datum> tail, size_t room_before,
                    size_t room_after) {
  const size_t size = head.size() + tail.size();
  Items items;
  items.reserve(room_before + size + room_after);
  for (const std::span<const Datum> side : {head, tail})
    items.insert(items.end(), side.begin(), side.end());
  Datum list = List(std::move(items));
  auto* const owned = static_cast<OwnedList*>(list.box());
  owned->items.insert(owned->items.begin(), room_before, Datum());
  owned->items.resize(room_before + size + room_after);
  owned->first = owned->items.data() + room_before;
  owned->claimed_begin.store(room_before, std::memory_order_relaxed);
  owned->claimed_end.store(room_before + size, std::memory_order_relaxed);
  return list;
}

Datum Datum::Appended(std::span<const Datum> tail) const {
  const std::span<const Datum> own = list();
  auto* const owner = static_cast<OwnedList*>(ListOwner().box());
  size_t end = own.data() + own.size() - owner->items.data();
  if (tail.size() <= owner->items.size() - end && MayShareWith(tail) &&
      owner->claimed_end.compare_exchange_strong(end, end + tail.size())) {
    return ViewWith(tail, owner->items.data() + end, own.data());
  }
  return Joined(own, tail, 0, own.size() >= kMinSharedItems ? (own.size() + tail.size()) / 4 : 0);
}

Datum Datum::Prepended(std::span<const Datum> head) const {
  const std::span<const Datum> own = list();
  auto* const owner = static_cast<OwnedList*>(ListOwner().box());
  size_t begin = own.data() - owner->items.data();
  if (head.size() <= begin && MayShareWith(head) &&
      owner->claimed_begin.compare_exchange_strong(begin, begin - head.size())) {
    Datum* const room = owner->items.data() + begin - head.size();
    return ViewWith(head, room, room);
  }
  return Joined(head, own, own.size() >= kMinSharedItems ? (own.size() + head.size()) / 4 : 0, 0);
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

Datum Datum::Virtual(VirtualEntity entity, const Datum& properties) {
  Entries entries = properties.map();
  MemoryBudget::Charge(sizeof(VirtualBox));
  auto* const made = new VirtualBox(std::move(entries));
  made->is_virtual = true;
  made->entity = std::move(entity);
  Datum map = Owning(Kind::kMap, made, sizeof(VirtualBox));
  for (const Datum& part : {properties, made->entity.names, made->entity.start, made->entity.end})
    map.Include(part);
  MemoryBudget::CheckShape(++made->depth, map.weight());
  return map;
}

const VirtualEntity& Datum::virtual_entity() const {
  NEXUS_ASSERT(is_virtual());
  return static_cast<const VirtualBox*>(box())->entity;
}

Datum Datum::Of(Time time) { return Boxed(Kind::kTime, time); }
Datum Datum::BoxedMoment(Kind kind, DateTime time) { return Boxed(kind, std::move(time)); }
Datum Datum::Of(DateTime time) {
  if (!time.zone.empty()) return BoxedMoment(Kind::kDateTime, std::move(time));
  return OfMoment(Kind::kDateTime, time.seconds, time.nanos, time.offset_seconds);
}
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
