// Shows stored records and pages, decoded and as bytes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "storage/keys/key_source.h"

namespace nexus {

class Snapshot;

struct InspectTarget {
  enum class Store : uint8_t { kNodes, kRelationships, kProperties, kStrings };
  enum class Kind : uint8_t { kRecord, kPage };

  Store store;
  Kind kind;
  uint64_t number;  // A page's number, a node's or relationship's id, or a logical offset.
};

struct InspectedField {
  std::string name;
  uint32_t offset = 0;  // Within the item's data.
  uint32_t size = 0;
  std::string value;  // One line of valid UTF-8.
};

struct InspectedItem {
  std::string title;
  std::string file;
  uint64_t file_offset = 0;
  std::string data;
  std::vector<InspectedField> fields;
};

// Returns the target; after a node or relationship, the records of its properties and strings.
// Throws kNotFound for a target past the store's end.
std::vector<InspectedItem> Inspect(const Snapshot& snapshot, InspectTarget target);

struct StoppedInspection {
  std::vector<InspectedItem> items;
  // Such as a wrong checksum, or commits that are still only in the WAL.
  std::vector<std::string> warnings;
};

// Reads the files of a stopped database as they are, damaged or not, and changes nothing. Throws
// kDatabaseInUse if a server has them open.
StoppedInspection InspectStopped(const std::filesystem::path& directory, const KeySource& key,
                                 InspectTarget target);

}  // namespace nexus
