// indexes/types_<number>_<serial>.bitmap: one shard, written once.
//
// For each type with members it has a varint id and a sized Roaring bitmap. Its record in the
// catalog has its checksum, and the serial as the state.
#pragma once

#include "storage/catalog/catalog.h"
#include "storage/file/data_directory.h"
#include "storage/index/type/shards.h"

namespace nexus::type_index {

inline constexpr std::string_view kFilePrefix = "indexes/types_";
inline constexpr std::string_view kFileSuffix = ".bitmap";

std::string FileNameOf(uint64_t number, const Shard& shard);

// Writes and syncs the file, and returns its record.
IndexRecord WriteShard(const DataDirectory& directory, uint64_t number, const Shard& shard,
                       Epoch epoch);

// The open file of one shard.
class ShardFile {
 public:
  // Empty if the catalog has none, as after a restore or an upgrade. Throws kDataDamaged.
  static std::optional<ShardFile> Open(const DataDirectory& directory, const Catalog& catalog,
                                       uint64_t number);

  // Throws kDataDamaged.
  std::shared_ptr<Shard> Read() const;

 private:
  ShardFile(const DataDirectory& directory, std::string name, IndexRecord record)
      : directory_(&directory),
        name_(std::move(name)),
        record_(std::move(record)),
        file_(directory.Open(name_, OpenMode::kRead)) {}

  const DataDirectory* directory_;
  std::string name_;
  IndexRecord record_;
  std::unique_ptr<File> file_;
};

}  // namespace nexus::type_index
