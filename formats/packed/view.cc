#include "formats/packed/view.h"

#include <fmt/format.h>

#include <array>

#include "base/value/value.h"

namespace nexus::packed {
namespace {

constexpr std::array<std::string_view, 7> kTypeNames{
    "null",     "a bool",         "a signed integer",   "a float",
    "a string", "a nested value", "an unsigned integer"};

[[noreturn]] void ThrowMalformed(std::string_view fault) {
  throw Fault(fmt::format("The packed record is malformed: {}.", fault));
}

// Null if there is none.
const char* FaultOf(const IndexEntry& entry, const char* value) {
  if (entry.zeros[0] != 0 || entry.zeros[1] != 0 || entry.zeros[2] != 0)
    return "has padding that is not zero";
  switch (entry.type) {
    case Type::kNull:
      return entry.length == 0 ? nullptr : "is null, but has bytes";
    case Type::kBool:
      return entry.length == 1 && (*value == 0 || *value == 1) ? nullptr : "is no valid bool";
    case Type::kInt:
    case Type::kFloat:
    case Type::kUnsigned:
      return entry.length == sizeof(uint64_t) ? nullptr : "is a number, but has not 8 bytes";
    case Type::kString:
    case Type::kNested:
      return nullptr;
  }
  return "has an unknown type";
}

}  // namespace

Value Field::Decode(MemoryCheck require_memory) const {
  switch (type_) {
    case Type::kBool:
      return AsBool();
    case Type::kInt:
      return AsInt();
    case Type::kFloat:
      return AsFloat();
    case Type::kString:
      return std::string(bytes_);
    case Type::kNested:
      return DecodeNested(bytes_, require_memory);
    case Type::kUnsigned:
      return AsUnsigned();
    case Type::kNull:
      break;
  }
  return Null{};
}

void Field::ThrowNot(Type wanted) const {
  throw Fault(fmt::format("The field is {}, not {}.", kTypeNames[static_cast<size_t>(type_)],
                          kTypeNames[static_cast<size_t>(wanted)]));
}

View::View(std::string_view bytes) : bytes_(bytes) {
  if (bytes.size() < sizeof(Header)) ThrowMalformed("it is shorter than its header");
  const auto header = Load<Header>(bytes.data());
  for (const uint32_t word : header.zeros) {
    if (word != 0) ThrowMalformed("the reserved bytes of its header are not zero");
  }
  size_ = header.field_count;
  size_t end = EntryOffset(size_);
  if (end > bytes.size()) ThrowMalformed("it is shorter than its index");
  for (uint32_t place = 0; place < size_; ++place) {
    const auto entry = Load<IndexEntry>(EntryAt(place));
    const char* fault = nullptr;
    if (place > 0 && entry.hash <= SlotAt(place - 1).hash) {
      fault = "does not have a greater hash than the one before it";
    } else if (entry.offset != end) {
      fault = "does not begin where the bytes before it end";
    } else if (entry.length > bytes.size() - end) {
      fault = "runs past the end";
    } else {
      fault = FaultOf(entry, bytes.data() + end);
    }
    if (fault != nullptr) ThrowMalformed(fmt::format("field {} {}", place, fault));
    end += entry.length;
  }
  if (end != bytes.size()) ThrowMalformed("bytes follow its last field");
}

Slot View::Seek(std::string_view name) const {
  Slot slot{0, HashOf(name)};
  for (uint32_t left = size_; left > 0;) {
    const uint32_t half = left / 2;
    slot.place += SlotAt(slot.place + half).hash < slot.hash ? left - half : 0;
    left = half;
  }
  return slot;
}

std::optional<Field> View::Find(std::string_view name) const {
  const Slot slot = Seek(name);
  return Fits(slot) ? std::optional(FieldAt(slot.place)) : std::nullopt;
}

Slot View::SlotOf(std::string_view name) const {
  const Slot slot = Seek(name);
  if (!Fits(slot)) throw Fault(fmt::format("The record has no field {:?}.", name));
  return slot;
}

void View::ThrowStale() {
  throw Fault("The slot is stale: the record has another field there. Look up the name again.");
}

}  // namespace nexus::packed
