// Values as bytes that sort as Cypher's ORDER BY sorts the values. Values that it finds equal, such
// as 1 and 1.0, get the same bytes, and no key is a prefix of another.
//
// An entry of a range index is the keys of its properties, one after the other, and a big-endian
// id of 5 bytes. Keys longer than kMaxKeyBytes are cut to that, and a hash of them all is added.
#pragma once

#include <string>
#include <string_view>

#include "base/value/value.h"
#include "storage/index/tree/entry.h"

namespace nexus::range {

inline constexpr size_t kMaxKeyBytes = 512;

void AppendKey(std::string& out, const Value& value);
// What the keys of the values of its kind begin with.
char KindByte(const Value& value);
// What the keys of the strings with this prefix begin with.
void AppendStringPrefix(std::string& out, std::string_view prefix);

// Makes `prefix` the least string that is greater than all that begin with it.
void MovePast(std::string& prefix);

// Sets `keys` to the whole keys of the target's properties.
tree::Presence ReadKeys(const StoredEntity& entity, const SchemaTarget& target, std::string& keys);

// Turns whole keys into what the tree holds.
void CutIfLong(std::string& keys);

inline bool IsCut(std::string_view entry) { return entry.size() > kMaxKeyBytes + tree::kIdBytes; }

}  // namespace nexus::range
