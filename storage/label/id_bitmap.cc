#include "storage/label/id_bitmap.h"

#include <roaring/roaring.h>

#include <algorithm>

#include "base/error.h"

namespace nexus {
namespace {

constexpr uint64_t kChunkIds = 65536;

}  // namespace

template <typename Id>
class IdBitmap<Id>::Bitmap {
 public:
  Bitmap() : Bitmap(roaring_bitmap_create()) {}
  Bitmap(const Bitmap& other) : Bitmap(roaring_bitmap_copy(other.get())) {}
  explicit Bitmap(roaring_bitmap_t* owned) : bitmap_(owned, roaring_bitmap_free) {
    if (owned == nullptr) throw std::bad_alloc();
  }

  roaring_bitmap_t* get() { return bitmap_.get(); }
  const roaring_bitmap_t* get() const { return bitmap_.get(); }
  uint64_t size() const { return roaring_bitmap_get_cardinality(get()); }

 private:
  std::unique_ptr<roaring_bitmap_t, decltype(&roaring_bitmap_free)> bitmap_;
};

template <typename Id>
bool IdBitmap<Id>::operator==(const IdBitmap& other) const {
  if (size_ != other.size_) return false;
  for (size_t number = 0; number < chunks_.extent(); ++number) {
    const auto& chunk = chunks_[number];
    if (!chunk || chunk->size() == 0) continue;
    if (!other.chunks_[number] ||
        !roaring_bitmap_equals(chunk->get(), other.chunks_[number]->get()))
      return false;
  }
  return true;
}

template <typename Id>
void IdBitmap<Id>::Add(Id id) {
  Bitmap& chunk = Unshare(chunks_.Mutable(Raw(id) / kChunkIds));
  NEXUS_ASSERT(roaring_bitmap_add_checked(chunk.get(), static_cast<uint32_t>(id)));
  ++size_;
  // Ids mostly come in order, and a run of them is 4 bytes to copy where a bitset is 8,192.
  if (size_ % 256 == 0) roaring_bitmap_run_optimize(chunk.get());
}

template <typename Id>
void IdBitmap<Id>::Remove(Id id) {
  Bitmap& chunk = Unshare(chunks_.Mutable(Raw(id) / kChunkIds));
  NEXUS_ASSERT(roaring_bitmap_remove_checked(chunk.get(), static_cast<uint32_t>(id)));
  --size_;
  if (size_ % 256 == 0) roaring_bitmap_run_optimize(chunk.get());
}

template <typename Id>
void IdBitmap<Id>::AddRange(Id first, Id end) {
  for (uint64_t from = Raw(first); from < Raw(end);) {
    const uint64_t to = std::min(Raw(end), (from / kChunkIds + 1) * kChunkIds);
    Bitmap& chunk = Unshare(chunks_.Mutable(from / kChunkIds));
    NEXUS_ASSERT(roaring_bitmap_range_cardinality(chunk.get(), from, to) == 0);
    roaring_bitmap_add_range(chunk.get(), from, to);
    size_ += to - from;
    from = to;
  }
}

template <typename Id>
size_t IdBitmap<Id>::Read(Id from, std::span<Id> out) const {
  size_t count = 0;
  for (uint64_t number = Raw(from) / kChunkIds; number < chunks_.extent() && count < out.size();
       ++number) {
    if (!chunks_[number]) continue;
    roaring_uint32_iterator_t iterator;
    roaring_init_iterator(chunks_[number]->get(), &iterator);
    if (iterator.has_value && iterator.current_value < Raw(from)) {
      roaring_move_uint32_iterator_equalorlarger(&iterator, static_cast<uint32_t>(from));
    }
    while (iterator.has_value && count < out.size()) {
      std::array<uint32_t, 256> ids;
      const size_t wanted = std::min(ids.size(), out.size() - count);
      const size_t read = roaring_read_uint32_iterator(&iterator, ids.data(), wanted);
      for (size_t i = 0; i < read; ++i) out[count++] = Id{ids[i]};
    }
  }
  return count;
}

template <typename Id>
std::vector<Id> IdBitmap<Id>::Select(std::span<const uint64_t> ranks) const {
  std::vector<Id> ids;
  uint64_t before = 0;
  for (size_t number = 0; number < chunks_.extent(); ++number) {
    if (!chunks_[number]) continue;
    const Bitmap& chunk = *chunks_[number];
    const uint64_t after = before + chunk.size();
    while (ids.size() < ranks.size() && ranks[ids.size()] < after) {
      uint32_t id = 0;
      NEXUS_ASSERT(roaring_bitmap_select(chunk.get(), ranks[ids.size()] - before, &id));
      ids.push_back(Id{id});
    }
    before = after;
  }
  return ids;
}

template <typename Id>
std::string IdBitmap<Id>::Serialize() const {
  Bitmap whole;
  for (size_t number = 0; number < chunks_.extent(); ++number) {
    if (chunks_[number]) roaring_bitmap_or_inplace(whole.get(), chunks_[number]->get());
  }
  roaring_bitmap_run_optimize(whole.get());
  std::string bytes(roaring_bitmap_portable_size_in_bytes(whole.get()), '\0');
  roaring_bitmap_portable_serialize(whole.get(), bytes.data());
  return bytes;
}

template <typename Id>
std::optional<IdBitmap<Id>> IdBitmap<Id>::Parse(std::string_view bytes) {
  roaring_bitmap_t* parsed = roaring_bitmap_portable_deserialize_safe(bytes.data(), bytes.size());
  if (parsed == nullptr) return std::nullopt;
  const Bitmap whole(parsed);
  IdBitmap set;
  set.size_ = whole.size();
  if (set.size_ == 0) return set;
  for (uint64_t number = roaring_bitmap_minimum(parsed) / kChunkIds;
       number <= roaring_bitmap_maximum(parsed) / kChunkIds; ++number) {
    const Bitmap range(roaring_bitmap_from_range(number * kChunkIds, (number + 1) * kChunkIds, 1));
    auto chunk = std::make_shared<Bitmap>(roaring_bitmap_and(parsed, range.get()));
    if (chunk->size() > 0) set.chunks_.Mutable(number) = std::move(chunk);
  }
  return set;
}

template class IdBitmap<NodeId>;
template class IdBitmap<RelId>;

}  // namespace nexus
