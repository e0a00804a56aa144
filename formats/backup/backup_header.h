// The start of a backup, which needs neither a key nor the engine to read.
// storage/backup/backup_format.h has the rest.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/format_version.h"
#include "base/ids.h"

namespace nexus {

struct BackupHeader {
  static constexpr uint32_t kEncrypted = 1U << 0;
  static constexpr uint32_t kIncremental = 1U << 1;

  bool encrypted() const { return (flags & kEncrypted) != 0; }
  bool incremental() const { return (flags & kIncremental) != 0; }

  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'B', 'A', 'K'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  DatabaseId database_id{};
  Epoch base_epoch{};
  Epoch epoch{};
  int64_t time_micros = 0;     // When it was begun, in Unix time.
  std::array<char, 72> key{};  // The backup's own, wrapped.
  uint64_t checksum = 0;
};
static_assert(sizeof(BackupHeader) == 136 && offsetof(BackupHeader, base_epoch) == 32 &&
              offsetof(BackupHeader, key) == 56 && offsetof(BackupHeader, checksum) == 128);

// From the first bytes of the file at `path`. Throws kInvalidArgument for a file that is no backup,
// kDataDamaged and kUnsupportedFormat.
BackupHeader ParseBackupHeader(std::string_view bytes, std::string_view path);

}  // namespace nexus
