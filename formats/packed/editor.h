#pragma once

#include "formats/packed/input.h"
#include "formats/packed/view.h"

namespace nexus::packed {

// Owns a record and changes it. An edit that throws has changed nothing.
class Editor {
 public:
  // A record without fields.
  Editor() : bytes_(sizeof(Header), '\0') {}
  explicit Editor(const View& record) : bytes_(record.bytes()) {}

  // Valid until the next edit.
  View view() const { return {bytes_, Load<Header>(bytes_.data()).field_count}; }

  // The field must exist. A value of the same length is written in place; for any other the later
  // values move. Slots stay good either way.
  void Set(Slot slot, Input value);
  void Set(std::string_view name, Input value) { Set(view().SlotOf(name), value); }

  // Each makes the slots of the fields with greater hashes stale.
  void Add(std::string_view name, Input value);
  // Returns whether there was such a field.
  bool Remove(std::string_view name);

 private:
  IndexEntry EntryAt(uint32_t place) const;
  // Into `value_`, as it may point into the record.
  void Encode(const Input& value, size_t more_bytes);
  // Sets the count, and the offsets from that place on.
  void Reindex(uint32_t field_count, uint32_t first);

  std::string bytes_;
  std::string value_;
};

}  // namespace nexus::packed
