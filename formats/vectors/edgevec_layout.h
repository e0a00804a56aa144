// An EdgeVec snapshot, formats 0.3 and 0.4. All is little-endian, and checksums are zlib's CRC-32.
//
//   Header
//   vectors          `count` of `dimensions` 32-bit floats; the one with id n is the nth
//   Node[count]      at `nodes_offset`
//   neighbour lists  for each of a node's layers, as varints: a count, then rising positions as
//   gaps tombstones       at `tombstones_offset`; a bit for each vector, lowest first
//   MetadataHeader   and the metadata, under kHasMetadata
#pragma once

#include <zlib.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "formats/vectors/binary_input.h"

namespace nexus::formats::edgevec {

inline constexpr std::string_view kMagic = "EVEC";
inline constexpr uint8_t kOldestMinorVersion = 3;
inline constexpr uint8_t kNewestMinorVersion = 4;

inline constexpr uint16_t kCompressed = 1 << 0;
inline constexpr uint16_t kQuantized = 1 << 1;
inline constexpr uint16_t kHasMetadata = 1 << 2;

struct Header {
  std::array<char, 4> magic = {'E', 'V', 'E', 'C'};
  uint8_t major_version = 0;
  uint8_t minor_version = kNewestMinorVersion;
  uint16_t flags = 0;
  uint64_t count = 0;
  uint64_t nodes_offset = 0;
  uint64_t tombstones_offset = 0;
  uint64_t seed = 0;
  uint32_t dimensions = 0;
  uint32_t header_checksum = 0;  // Of the header with 0 here.
  uint32_t upper_neighbors = 0;
  uint32_t base_neighbors = 0;
  uint32_t data_checksum = 0;  // Of all that follows the header, or 0 for none.
  uint32_t deleted = 0;
};
static_assert(sizeof(Header) == 64 && offsetof(Header, header_checksum) == 44);

struct Node {
  uint64_t id = 0;
  uint32_t lists_offset = 0;  // From the first neighbour list.
  uint16_t lists_bytes = 0;
  uint8_t top_layer = 0;
  uint8_t deleted = 0;
};
static_assert(sizeof(Node) == 16 && offsetof(Node, deleted) == 15);

enum class Encoding : uint8_t { kPostcard = 1, kJson = 2 };

struct MetadataHeader {
  std::array<char, 4> magic = {'M', 'E', 'T', 'A'};
  uint16_t version = 1;
  Encoding encoding = Encoding::kJson;
  uint8_t reserved = 0;
  uint32_t size_bytes = 0;
  uint32_t checksum = 0;  // Of the metadata alone.
};
static_assert(sizeof(MetadataHeader) == 16 && offsetof(MetadataHeader, size_bytes) == 8);

// Goes on from the checksum of the bytes before.
inline uint32_t Checksum(std::string_view bytes, uint32_t before = 0) {
  if (bytes.empty()) return before;  // zlib starts anew at a null pointer.
  return crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

inline uint32_t ChecksumOf(Header header) {
  header.header_checksum = 0;
  return Checksum(BytesOf<Header>({&header, 1}));
}

}  // namespace nexus::formats::edgevec
