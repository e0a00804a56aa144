// props.store: a chain of records for each node and relationship.
//
//   0  u32  key_id
//   4  u8   type, a ValueType
//   5  u8   encoding flags
//   6       2 zero bytes
//   8  u64  the value, or its offset in strings.store; a null has neither
//  16  u64  next_ptr (at 8 for a null)
//
// Offsets count page bodies only, and a record never crosses a page.
#pragma once

#include <optional>
#include <span>

#include "base/prefetch.h"
#include "base/value/entities.h"
#include "storage/store/chain_index.h"
#include "storage/store/records.h"
#include "storage/store/string_store.h"

namespace nexus {

inline constexpr uint8_t kCompressedFlag = 1U << 0;

struct PropertyRecord {
  uint64_t size() const { return type == ValueType::kNull ? 16 : 24; }

  // Whether `value` is an offset in strings.store.
  bool is_indirect() const {
    return type > ValueType::kFloat && type != ValueType::kUnsigned && type != ValueType::kDate &&
           type != ValueType::kLocalTime;
  }

  // From a record's bytes, of which there must be `size()`.
  static PropertyRecord Parse(const char* bytes) {
    PropertyRecord record{Load<KeyId>(bytes), Load<ValueType>(bytes + 4), Load<uint8_t>(bytes + 5),
                          Load<uint16_t>(bytes + 6), Load<uint64_t>(bytes + 8)};
    record.next_ptr = record.type == ValueType::kNull ? record.value : Load<uint64_t>(bytes + 16);
    return record;
  }

  KeyId key_id{};
  ValueType type{};
  uint8_t flags = 0;
  uint16_t padding = 0;
  uint64_t value = 0;
  uint64_t next_ptr = kNoPointer;
};
static_assert(sizeof(PropertyRecord) == 24 && offsetof(PropertyRecord, type) == 4 &&
              offsetof(PropertyRecord, flags) == 5 && offsetof(PropertyRecord, value) == 8 &&
              offsetof(PropertyRecord, next_ptr) == 16);

[[noreturn, gnu::noinline]] void BadPropertyPointer(const FileTable& table, uint64_t offset);

// Calls visit(offset, record) along a chain, from `offset` in the page with that body, while it
// returns true. Returns where the chain goes on in another page, or else kNoPointer.
template <typename Visitor>
[[gnu::always_inline]] inline uint64_t WalkPropertiesInPage(const FileTable& table,
                                                            const char* body, uint64_t offset,
                                                            Visitor&& visit) {
  const uint64_t page_start = offset - offset % kPageBodyBytes;
  do {
    const uint64_t within = offset - page_start;
    // Only a null fits in the last 16 bytes.
    if (within + 24 > kPageBodyBytes && (within + 16 > kPageBodyBytes || body[within + 4])) {
      BadPropertyPointer(table, offset);
    }
    const PropertyRecord record = PropertyRecord::Parse(body + within);
    if (!visit(offset, record)) return kNoPointer;
    offset = record.next_ptr;
  } while (offset - page_start < kPageBodyBytes);
  return offset;
}

// Likewise along the whole chain.
template <typename Visitor>
void WalkProperties(const PageRoot& root, uint64_t offset, Visitor&& visit) {
  const FileTable& table = root[FileId::kProperties];
  while (offset != kNoPointer) {
    if (offset >= table.used_bytes) BadPropertyPointer(table, offset);
    const PageGuard page(table, offset / kPageBodyBytes);
    offset = WalkPropertiesInPage(table, page.body(), offset, visit);
  }
}

PropertyRecord ReadPropertyRecord(const PageRoot& root, uint64_t offset);

// The value of a record, given the data of its string record if it has one.
Value ValueOf(const PropertyRecord& record, std::string data);

[[gnu::noinline]] Value ReadValue(const PageRoot& root, const PropertyRecord& record);

inline std::optional<PropertyRecord> FindRecordInChain(const PageRoot& root, uint64_t head,
                                                       KeyId key) {
  std::optional<PropertyRecord> found;
  WalkProperties(root, head, [&](uint64_t, const PropertyRecord& record) {
    if (record.key_id == key) found = record;
    return !found;
  });
  return found;
}

// Makes reading the first records of a chain, soon after, faster.
inline void PrefetchChain(const PageRoot& root, uint64_t head) {
  const FileTable& table = root[FileId::kProperties];
  if (head >= table.used_bytes) return;
  if (const char* body = table.BodyHint(head / kPageBodyBytes)) {
    PrefetchBytes(body + head % kPageBodyBytes, 2 * kCacheLineBytes);
  }
}

// Few instructions, so that the processor overlaps the cache misses of consecutive calls. The slow
// paths that it calls are `noinline`: in a unity build it would otherwise take in the page cache.
[[gnu::flatten]] inline std::optional<Value> FindInChain(const PageRoot& root, uint64_t head,
                                                         KeyId key) {
  const std::optional<PropertyRecord> found = FindRecordInChain(root, head, key);
  if (!found) return std::nullopt;
  if (found->type == ValueType::kInt) return static_cast<int64_t>(found->value);
  return ReadValue(root, *found);
}

// Without the hidden property.
std::vector<Property> ReadChain(const PageRoot& root, uint64_t head);
// Likewise, and without those of nulls. It reads no value.
std::vector<KeyId> ReadKeys(const PageRoot& root, uint64_t head);

// Each function that changes a chain returns its head afterwards.
class PropertyWriter {
 public:
  // It adds what it leaves unused to `dead_bytes`. A shared string may still have other users, so
  // sharing one takes as much off again.
  PropertyWriter(PageWriter& pages, StringWriter& strings, uint64_t& dead_bytes)
      : pages_(pages), strings_(strings), dead_bytes_(dead_bytes) {}

  // Unlike FindInChain, it stays fast when it is called for each key of a long chain.
  std::optional<Value> Find(uint64_t head, KeyId key);

  // Makes a new chain, side by side.
  uint64_t Create(std::span<const Property> properties);
  uint64_t Set(uint64_t head, KeyId key, const Value& value);
  uint64_t Remove(uint64_t head, KeyId key);
  // Makes a new chain, side by side, of one in other files.
  uint64_t Copy(const PageRoot& from, uint64_t head);
  // For a chain whose owner is deleted.
  void CountAsDead(uint64_t head);

 private:
  struct Place {
    uint64_t offset = kNoPointer;
    PropertyRecord record;
  };

  // The key's record, and the one before it.
  std::pair<Place, Place> Locate(uint64_t head, KeyId key);
  // Puts `record` behind `previous`, at the end of a new chain.
  void Link(Place& previous, uint64_t& first, const PropertyRecord& record);
  void CountValueAsDead(const PropertyRecord& record);
  uint64_t AddString(std::string_view data);
  PropertyRecord MakeRecord(KeyId key, const Value& value);
  void StoreData(PropertyRecord& record, std::string_view data);
  uint64_t Allocate(uint64_t size);
  void Put(uint64_t offset, const PropertyRecord& record);

  PageWriter& pages_;
  StringWriter& strings_;
  uint64_t& dead_bytes_;
  ChainIndex index_;
};

}  // namespace nexus
