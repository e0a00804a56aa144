#pragma once

#include <optional>

#include "formats/packed/layout.h"
#include "formats/packed/nested.h"

namespace nexus::packed {

// One value, inside its record's bytes. Each accessor throws unless it has that type.
class Field {
 public:
  Type type() const { return type_; }
  std::string_view bytes() const { return bytes_; }

  bool AsBool() const { return Load<char>(As(Type::kBool).data()) != 0; }
  int64_t AsInt() const { return Load<int64_t>(As(Type::kInt).data()); }
  uint64_t AsUnsigned() const { return Load<uint64_t>(As(Type::kUnsigned).data()); }
  double AsFloat() const { return Load<double>(As(Type::kFloat).data()); }
  // It is not checked for being UTF-8.
  std::string_view AsString() const { return As(Type::kString); }

  // Of any type. It allocates, and throws for malformed CBOR.
  core::Value Decode(MemoryCheck require_memory = nullptr) const;
  // Likewise, as a v1::Value, for programs that use the C++ client.
  template <typename Foreign = ClientValue>
  auto ToValue() const {
    return Adapter<Foreign>::FromField(*this);
  }

 private:
  friend class View;

  Field(Type type, std::string_view bytes) : type_(type), bytes_(bytes) {}

  std::string_view As(Type wanted) const {
    if (type_ != wanted) [[unlikely]]
      ThrowNot(wanted);
    return bytes_;
  }
  [[noreturn]] void ThrowNot(Type wanted) const;

  Type type_;
  std::string_view bytes_;
};

// Where a name was found. It serves every record that has this field in this place, as all records
// with the same names do. In any other it is stale, and using it throws.
struct Slot {
  uint32_t place = 0;
  uint64_t hash = 0;
};

// Reads a record without allocating. The bytes must outlive it, and what it returns.
class View {
 public:
  // Checks the header and the index.
  explicit View(std::string_view bytes);

  std::string_view bytes() const { return bytes_; }
  uint32_t size() const { return size_; }

  std::optional<Field> Find(std::string_view name) const;
  // Throws if there is no such field.
  Field operator[](std::string_view name) const { return FieldAt(SlotOf(name).place); }

  // Throws if there is no such field.
  Slot SlotOf(std::string_view name) const;
  // For going through all fields. `place` must be less than the size.
  Slot SlotAt(uint32_t place) const { return {place, Load<uint64_t>(EntryAt(place))}; }
  bool Fits(Slot slot) const { return slot.place < size_ && SlotAt(slot.place).hash == slot.hash; }
  Field operator[](Slot slot) const {
    if (!Fits(slot)) [[unlikely]]
      ThrowStale();
    return FieldAt(slot.place);
  }

 private:
  friend class Editor;

  View(std::string_view checked, uint32_t size) : bytes_(checked), size_(size) {}

  const char* EntryAt(uint32_t place) const { return bytes_.data() + EntryOffset(place); }
  Field FieldAt(uint32_t place) const {
    const auto entry = Load<IndexEntry>(EntryAt(place));
    return {entry.type, {bytes_.data() + entry.offset, entry.length}};
  }
  // Where the field is, or would go.
  Slot Seek(std::string_view name) const;
  [[noreturn]] static void ThrowStale();

  std::string_view bytes_;
  uint32_t size_ = 0;
};

}  // namespace nexus::packed
