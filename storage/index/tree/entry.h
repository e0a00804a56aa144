// An entry of an index that is a B+tree: a key, and the big-endian id of its entity.
#pragma once

#include <string>
#include <string_view>

#include "storage/index/entity_reader.h"

namespace nexus::tree {

inline constexpr size_t kIdBytes = 5;

// Which of an index's keys an entity has values for.
enum class Presence : uint8_t { kNotIndexed, kSomeKeys, kAllKeys };

// Sets `key` to what the entity's entry begins with.
using ReadKey = Presence (*)(const StoredEntity& entity, const SchemaTarget& target,
                             std::string& key);

inline void AppendId(std::string& key, uint64_t id) {
  for (size_t byte = kIdBytes; byte-- > 0;) key += static_cast<char>(id >> (8 * byte));
}

inline uint64_t IdOf(std::string_view entry) {
  uint64_t id = 0;
  for (const char byte : entry.substr(entry.size() - kIdBytes)) {
    id = id << 8 | static_cast<uint8_t>(byte);
  }
  return id;
}

}  // namespace nexus::tree
