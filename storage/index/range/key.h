// Values as bytes that sort as Cypher's ORDER BY sorts the values. Values that it finds equal, such
// as 1 and 1.0, get the same bytes, and no key is a prefix of another.
//
// An entry of a range index is the keys of its properties, one after the other, and a big-endian
// id of 5 bytes. Keys longer than kMaxKeyBytes are cut to that, and a hash of them all is added.
#pragma once

#include <string>
#include <string_view>

#include "base/value/value.h"

namespace nexus::range {

// Of the keys and the trees. A file of another version is rebuilt.
inline constexpr uint32_t kVersion = 1;

inline constexpr size_t kMaxKeyBytes = 512;
inline constexpr size_t kIdBytes = 5;

void AppendKey(std::string& out, const Value& value);
// What the keys of the values of its kind begin with.
char KindByte(const Value& value);
// What the keys of the strings with this prefix begin with.
void AppendStringPrefix(std::string& out, std::string_view prefix);

// Makes `prefix` the least string that is greater than all that begin with it.
void MovePast(std::string& prefix);

// Each turns whole keys into what the tree holds.
void CutIfLong(std::string& keys);
void MakeEntry(std::string& keys, uint64_t id);

inline bool IsCut(std::string_view entry) { return entry.size() > kMaxKeyBytes + kIdBytes; }

inline uint64_t IdOf(std::string_view entry) {
  uint64_t id = 0;
  for (const char byte : entry.substr(entry.size() - kIdBytes)) {
    id = id << 8 | static_cast<uint8_t>(byte);
  }
  return id;
}

}  // namespace nexus::range
