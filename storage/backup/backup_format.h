// A backup: a BackupHeader, then blocks. A block is a BlockHeader and a zstd frame, which is sealed
// if the backup is encrypted. Its content is a BlockKind and the rest.
//
//  1. A full backup has the catalog, every used page of the four stores in order, and the end mark.
//  2. An incremental one has every commit after `base_epoch` up to `epoch`, and the end mark.
//  3. Each block's checksum is seeded with the one before, so none can be lost, moved or replaced.
#pragma once

#include "formats/backup/backup_header.h"
#include "storage/keys/keyring.h"

namespace nexus {

static_assert(BackupHeader::kEncrypted == kEncryptedFlag);
static_assert(std::same_as<decltype(BackupHeader::key), WrappedKey>);

struct BlockHeader {
  uint64_t size = 0;
  uint64_t checksum = 0;
};

enum class BlockKind : uint8_t {
  kCatalog = 1,  // The dump of its tables.
  kPages = 2,    // A FileId, and whole pages.
  kCommits = 3,  // As in a WAL frame.
  kEnd = 4,      // And any definitions that are attached, as the dump of one table.
};

inline constexpr const char* kAttachedTable = "definitions";

inline std::string BlockContext(const BackupHeader& header, uint64_t block_number) {
  return ContextOf("backup", header, block_number);
}

}  // namespace nexus
