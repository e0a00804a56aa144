// What catalog.mdb holds: the state of everything but the pages, as of the last checkpoint.
#pragma once

#include <array>
#include <map>
#include <string>

#include "base/ids.h"
#include "storage/catalog/dictionary.h"
#include "storage/file/file_system.h"
#include "storage/page/page.h"
#include "storage/schema/schema.h"

namespace nexus {

using Definitions = std::map<std::string, std::string, std::less<>>;
using Statistics = std::map<std::string, uint64_t, std::less<>>;

// What a file in indexes/ must be for it to be trusted.
struct IndexRecord {
  Epoch epoch{};  // When the file was last written.
  uint64_t checksum = 0;
  std::string state;  // The index's own.
  bool operator==(const IndexRecord&) const = default;
};

// What compaction has left, and what the next could gain.
struct StoreSpace {
  // Rises whenever new files take the place of old ones.
  uint64_t generation = 0;
  // An estimate of what deleted and replaced records take.
  uint64_t dead_bytes = 0;
  // Pointers to the lowest free slots of nodes.store and rels.store; all ones for none.
  std::array<uint64_t, 2> first_free{~uint64_t{0}, ~uint64_t{0}};
};

struct Catalog {
  DatabaseId database_id{};
  uint64_t created_at = 0;  // Unix seconds.
  Epoch epoch{};
  std::array<uint64_t, kStoreFiles.size()> used_bytes{};
  StoreSpace space;
  std::array<Dictionary, kNameKinds.size()> names;
  Statistics statistics;
  Definitions definitions;
  Schema schema;
  std::map<std::string, IndexRecord, std::less<>> indexes;  // By name within the data directory.
};

// Whether the target's label or type, and its keys, exist.
bool HasNamesOf(const std::array<Dictionary, kNameKinds.size()>& names, const SchemaTarget& target);

Tables ToTables(const Catalog& catalog);

// Throws kUnsupportedFormat or kDataDamaged, naming `source`.
Catalog FromTables(const Tables& tables, const std::string& source);

// For checkpoint files.
std::string EncodeTables(const Tables& tables);
Tables DecodeTables(std::string_view bytes, std::string_view source);

// Of the text under `version` in the metadata.
uint64_t FormatVersionOf(std::string_view text);

}  // namespace nexus
