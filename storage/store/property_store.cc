#include "storage/store/property_store.h"

#include "storage/file/compression.h"
#include "storage/store/value_codec.h"

namespace nexus {
namespace {

constexpr size_t kMinCompressedBytes = 512;
constexpr std::string_view kValueSource = "A value in props.store or strings.store";

}  // namespace

void BadPropertyPointer(const FileTable& table, uint64_t offset) {
  throw Error(ErrorCode::kDataDamaged,
              "{}, page {} has no record at offset {}, where a pointer leads. Restore the database "
              "from a backup.",
              table.file->path().string(), offset / kPageBodyBytes, offset);
}

PropertyRecord ReadPropertyRecord(const PageRoot& root, uint64_t offset) {
  PropertyRecord first;
  WalkProperties(root, offset, [&](uint64_t, const PropertyRecord& record) {
    first = record;
    return false;
  });
  return first;
}

Value ValueOf(const PropertyRecord& record, std::string data) {
  if ((record.flags & kCompressedFlag) != 0) data = Decompress(data, kValueSource);
  const auto number = static_cast<int64_t>(record.value);
  switch (record.type) {
    case ValueType::kNull:
      return Null{};
    case ValueType::kBool:
      return record.value != 0;
    case ValueType::kInt:
      return number;
    case ValueType::kFloat:
      return std::bit_cast<double>(record.value);
    case ValueType::kUnsigned:
      return record.value;
    case ValueType::kDate:
      return Date{number};
    case ValueType::kLocalTime:
      return LocalTime{number};
    case ValueType::kString:
      return data;
    case ValueType::kBlob:
      return Blob{std::move(data)};
    case ValueType::kVector:
      return VectorOfBytes(data);
    default:
      Decoder in(data, kValueSource);
      return DecodePayload(in, record.type);
  }
}

Value ReadValue(const PageRoot& root, const PropertyRecord& record) {
  return ValueOf(record, record.is_indirect() ? ReadString(root, record.value) : std::string());
}

std::vector<KeyId> ReadKeys(const PageRoot& root, uint64_t head) {
  std::vector<KeyId> keys;
  keys.reserve(16);
  WalkProperties(root, head, [&](uint64_t, const PropertyRecord& record) {
    if (record.key_id != kMoreLabelsKey && record.type != ValueType::kNull)
      keys.push_back(record.key_id);
    return true;
  });
  return keys;
}

std::vector<Property> ReadChain(const PageRoot& root, uint64_t head) {
  std::vector<Property> properties;
  WalkProperties(root, head, [&](uint64_t, const PropertyRecord& record) {
    if (record.key_id != kMoreLabelsKey) {
      if (properties.empty()) properties.reserve(8);
      properties.push_back({record.key_id, ReadValue(root, record)});
    }
    return true;
  });
  return properties;
}

std::optional<Value> PropertyWriter::Find(uint64_t head, KeyId key) {
  const Place found = Locate(head, key).first;
  if (found.offset == kNoPointer) return std::nullopt;
  return ReadValue(pages_.root(), found.record);
}

uint64_t PropertyWriter::Create(std::span<const Property> properties) {
  uint64_t head = kNoPointer;
  Place previous;
  for (const Property& property : properties) {
    Link(previous, head, MakeRecord(property.key, property.value));
  }
  return head;
}

uint64_t PropertyWriter::Copy(const PageRoot& from, uint64_t head) {
  uint64_t new_head = kNoPointer;
  Place previous;
  WalkProperties(from, head, [&](uint64_t, PropertyRecord record) {
    if (record.is_indirect()) record.value = strings_.Add(pages_, ReadString(from, record.value));
    Link(previous, new_head, record);
    return true;
  });
  return new_head;
}

void PropertyWriter::Link(Place& previous, uint64_t& first, const PropertyRecord& record) {
  Place place{Allocate(record.size()), record};
  place.record.next_ptr = kNoPointer;
  Put(place.offset, place.record);
  if (previous.offset == kNoPointer) {
    first = place.offset;
  } else {
    previous.record.next_ptr = place.offset;
    Put(previous.offset, previous.record);
  }
  previous = place;
}

void PropertyWriter::CountAsDead(uint64_t head) {
  WalkProperties(pages_.root(), head, [&](uint64_t, const PropertyRecord& record) {
    dead_bytes_ += record.size();
    CountValueAsDead(record);
    return true;
  });
}

void PropertyWriter::CountValueAsDead(const PropertyRecord& record) {
  if (record.is_indirect()) dead_bytes_ += StringRecordBytes(pages_.root(), record.value);
}

uint64_t PropertyWriter::AddString(std::string_view data) {
  const uint64_t end = pages_.root()[FileId::kStrings].used_bytes;
  const uint64_t offset = strings_.Add(pages_, data);
  if (offset < end && dead_bytes_ > 0) {
    dead_bytes_ -= std::min(dead_bytes_, StringRecordBytes(pages_.root(), offset));
  }
  return offset;
}

uint64_t PropertyWriter::Set(uint64_t head, KeyId key, const Value& value) {
  PropertyRecord record = MakeRecord(key, value);
  const Place old = Locate(head, key).first;
  if (old.offset != kNoPointer && old.record.size() == record.size()) {
    CountValueAsDead(old.record);
    record.next_ptr = old.record.next_ptr;
    Put(old.offset, record);
    return head;
  }
  record.next_ptr = old.offset == kNoPointer ? head : Remove(head, key);
  const uint64_t offset = Allocate(record.size());
  Put(offset, record);
  index_.NotePrepended(pages_.root(), record.next_ptr, offset, key);
  return offset;
}

uint64_t PropertyWriter::Remove(uint64_t head, KeyId key) {
  auto [found, previous] = Locate(head, key);
  if (found.offset == kNoPointer) return head;
  dead_bytes_ += found.record.size();
  CountValueAsDead(found.record);
  index_.NoteRemoved(pages_.root(), head, key, previous.offset, found.record.next_ptr);
  if (previous.offset == kNoPointer) return found.record.next_ptr;
  previous.record.next_ptr = found.record.next_ptr;
  Put(previous.offset, previous.record);
  return head;
}

std::pair<PropertyWriter::Place, PropertyWriter::Place> PropertyWriter::Locate(uint64_t head,
                                                                               KeyId key) {
  Place found;
  Place previous;
  uint64_t start = head;
  if (const ChainIndex::Predecessors* predecessors = index_.Find(head)) {
    const auto entry = predecessors->find(key);
    if (entry == predecessors->end()) return {};
    if (entry->second != kNoPointer) start = entry->second;
  }
  uint64_t walked = 0;
  WalkProperties(pages_.root(), start, [&](uint64_t offset, const PropertyRecord& record) {
    (record.key_id == key ? found : previous) = {offset, record};
    ++walked;
    return record.key_id != key;
  });
  if (walked > ChainIndex::kShortWalkRecords) index_.NoteLongWalk(pages_.root(), head);
  return {found, previous};
}

PropertyRecord PropertyWriter::MakeRecord(KeyId key, const Value& value) {
  PropertyRecord record{.key_id = key, .type = value.type()};
  value.Visit(Overloaded{
      [](Null) {},
      [&](bool flag) { record.value = flag ? 1 : 0; },
      [&](int64_t number) { record.value = number; },
      [&](double number) { record.value = std::bit_cast<uint64_t>(number); },
      [&](uint64_t number) { record.value = number; },
      [&](const Date& date) { record.value = date.days; },
      [&](const LocalTime& time) { record.value = time.nanos; },
      [&](const std::string& text) { StoreData(record, text); },
      [&](const Blob& blob) { StoreData(record, blob.bytes); },
      // Floats hardly compress, and searches read them often.
      [&](const Vector& vector) { record.value = AddString(BytesOfVector(vector)); },
      [&](const auto&) {
        std::string data;
        Encoder out(data);
        EncodePayload(out, value);
        StoreData(record, data);
      },
  });
  return record;
}

void PropertyWriter::StoreData(PropertyRecord& record, std::string_view data) {
  if (data.size() >= kMinCompressedBytes) {
    const std::string compressed = Compress(data);
    if (compressed.size() <= data.size() - data.size() / 8) {
      record.flags |= kCompressedFlag;
      record.value = AddString(compressed);
      return;
    }
  }
  record.value = AddString(data);
}

uint64_t PropertyWriter::Allocate(uint64_t size) {
  uint64_t offset = pages_.root()[FileId::kProperties].used_bytes;
  if (offset % kPageBodyBytes + size > kPageBodyBytes) offset = RoundUp(offset, kPageBodyBytes);
  pages_.SetUsedBytes(FileId::kProperties, offset + size);
  return offset;
}

void PropertyWriter::Put(uint64_t offset, const PropertyRecord& record) {
  char* at = pages_.Write(FileId::kProperties, offset / kPageBodyBytes) + offset % kPageBodyBytes;
  std::memcpy(at, &record, 16);
  Store(at + record.size() - 8, record.next_ptr);
}

}  // namespace nexus
