// A packed record: named fields, any of which can be read without parsing the others.
//
//   header  20 bytes       u32 number of fields, then 16 zeros
//   index   20 bytes each  u64 XXH64 of the name (seed 0), u32 offset from the record's start,
//                          u32 length, u8 type, 3 zeros
//   data                   the values
//
//  1. Numbers are little-endian.
//  2. The hashes ascend strictly, so no two fields have one.
//  3. The values lie in the order of the index, without gaps, up to the record's end.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "base/error_type.h"

namespace nexus::packed {

// Malformed bytes, a collision of hashes, a stale slot, or a field that is not as it was asked for.
class Fault : public core::Error {
 public:
  explicit Fault(std::string_view message)
      : core::Error(core::ErrorCode::kInvalidArgument, "{}", message) {}
};

enum class Type : uint8_t {
  kNull,      // No bytes.
  kBool,      // One byte: 0 or 1.
  kInt,       // i64
  kFloat,     // f64
  kString,    // UTF-8
  kNested,    // One CBOR item.
  kUnsigned,  // u64
};

struct Header {
  uint32_t field_count = 0;
  uint32_t zeros[4] = {};
};

#pragma pack(push, 4)
struct IndexEntry {
  uint64_t hash = 0;
  uint32_t offset = 0;
  uint32_t length = 0;
  Type type{};
  uint8_t zeros[3] = {};
};
#pragma pack(pop)

static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(Header) == 20 && sizeof(IndexEntry) == 20);
static_assert(offsetof(IndexEntry, offset) == 8 && offsetof(IndexEntry, length) == 12 &&
              offsetof(IndexEntry, type) == 16);

constexpr size_t EntryOffset(size_t place) { return sizeof(Header) + place * sizeof(IndexEntry); }

template <typename T>
T Load(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof(T));
  return value;
}

template <typename T>
void Store(const T& value, char* bytes) {
  std::memcpy(bytes, &value, sizeof(T));
}

uint64_t HashOf(std::string_view name);

// Throws past what an offset can hold.
void CheckRecordSize(size_t bytes);

}  // namespace nexus::packed
