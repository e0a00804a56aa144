// A backup: a BackupHeader, then blocks. A block is a BlockHeader and a zstd frame, which is sealed
// if the backup is encrypted. Its content is a BlockKind and the rest.
//
//  1. A full backup has the catalog, every used page of the four stores in order, and the end mark.
//  2. An incremental one has every commit after `base_epoch` up to `epoch`, and the end mark.
//  3. Each block's checksum is seeded with the one before, so none can be lost, moved or replaced.
#pragma once

#include "base/format_version.h"
#include "storage/keys/keyring.h"

namespace nexus {

inline constexpr uint32_t kIncrementalFlag = 1U << 1;

struct BackupHeader {
  bool encrypted() const { return (flags & kEncryptedFlag) != 0; }
  bool incremental() const { return (flags & kIncrementalFlag) != 0; }

  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'B', 'A', 'K'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  DatabaseId database_id{};
  Epoch base_epoch{};
  Epoch epoch{};
  int64_t time_micros = 0;  // When it was begun, in Unix time.
  WrappedKey key{};         // The backup's own.
  uint64_t checksum = 0;
};
static_assert(sizeof(BackupHeader) == 136 && offsetof(BackupHeader, base_epoch) == 32 &&
              offsetof(BackupHeader, key) == 56 && offsetof(BackupHeader, checksum) == 128);

struct BlockHeader {
  uint64_t size = 0;
  uint64_t checksum = 0;
};

enum class BlockKind : uint8_t {
  kCatalog = 1,  // The dump of its tables.
  kPages = 2,    // A FileId, and whole pages.
  kCommits = 3,  // As in a WAL frame.
  kEnd = 4,
};

inline std::string BlockContext(const BackupHeader& header, uint64_t block_number) {
  return ContextOf("backup", header, block_number);
}

}  // namespace nexus
