#include "formats/packed/editor.h"

#include <fmt/format.h>

namespace nexus::packed {

IndexEntry Editor::EntryAt(uint32_t place) const {
  return Load<IndexEntry>(bytes_.data() + EntryOffset(place));
}

void Editor::Encode(const Input& value, size_t more_bytes) {
  value_.clear();
  value.AppendTo(value_);
  CheckRecordSize(bytes_.size() + more_bytes + value_.size());
}

void Editor::Set(Slot slot, Input value) {
  const size_t old_length = view()[slot].bytes().size();
  Encode(value, 0);
  IndexEntry entry = EntryAt(slot.place);
  bytes_.replace(entry.offset, old_length, value_);
  entry.length = static_cast<uint32_t>(value_.size());
  entry.type = value.type();
  Store(entry, bytes_.data() + EntryOffset(slot.place));
  if (value_.size() != old_length) Reindex(view().size(), slot.place);
}

void Editor::Add(std::string_view name, Input value) {
  const uint32_t count = view().size();
  const Slot slot = view().Seek(name);
  if (view().Fits(slot)) {
    throw Fault(fmt::format("The record has a field {:?} already, or one with its hash.", name));
  }
  Encode(value, sizeof(IndexEntry));
  bytes_.reserve(bytes_.size() + sizeof(IndexEntry) + value_.size());
  bytes_.insert(slot.place < count ? EntryAt(slot.place).offset : bytes_.size(), value_);
  bytes_.insert(EntryOffset(slot.place), sizeof(IndexEntry), '\0');
  Store(IndexEntry{slot.hash, 0, static_cast<uint32_t>(value_.size()), value.type()},
        bytes_.data() + EntryOffset(slot.place));
  Reindex(count + 1, 0);
}

bool Editor::Remove(std::string_view name) {
  const uint32_t count = view().size();
  const Slot slot = view().Seek(name);
  if (!view().Fits(slot)) return false;
  const IndexEntry entry = EntryAt(slot.place);
  bytes_.erase(entry.offset, entry.length);
  bytes_.erase(EntryOffset(slot.place), sizeof(IndexEntry));
  Reindex(count - 1, 0);
  return true;
}

void Editor::Reindex(uint32_t field_count, uint32_t first) {
  Store(Header{field_count}, bytes_.data());
  auto offset =
      static_cast<uint32_t>(first == 0 ? EntryOffset(field_count) : EntryAt(first).offset);
  for (uint32_t place = first; place < field_count; ++place) {
    Store(offset, bytes_.data() + EntryOffset(place) + offsetof(IndexEntry, offset));
    offset += EntryAt(place).length;
  }
}

}  // namespace nexus::packed
