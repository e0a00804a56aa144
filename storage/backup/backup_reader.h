#pragma once

#include <absl/functional/function_ref.h>

#include "storage/backup/backup_format.h"
#include "storage/catalog/catalog.h"
#include "storage/wal/log_reader.h"

namespace nexus {

// Needs no key. Throws kInvalidArgument for a file that is no backup, and kDataDamaged.
BackupHeader ReadBackupHeader(const File& file, const std::string& path);

// Reads a backup from end to end, checking all that the format promises. Throws kDataDamaged,
// naming the file and the offset; what was visited until then is good, but not all there is.
class BackupReader {
 public:
  // Throws kWrongKey if it is encrypted and none of the keys fits.
  BackupReader(std::unique_ptr<File> file, std::string path, std::span<const Key> keys);

  const std::string& path() const { return path_; }
  const BackupHeader& header() const { return header_; }

  // Of a full backup. Each visit gets pages with consecutive numbers.
  Catalog ReadStores(absl::FunctionRef<void(FileId, std::string_view pages)> visit);
  // Of an incremental one.
  void ReadCommits(CommitVisitor visit);

  // Once it has been read to its end.
  const Definitions& attached() const { return attached_; }

 private:
  void Rewind();
  // Returns what follows the kind, which is valid until the next block.
  std::string_view ReadBlock(BlockKind kind);
  void ReadEnd();
  [[noreturn]] void Fail(std::string_view why) const;

  std::unique_ptr<File> file_;
  std::string path_;
  BackupHeader header_;
  Cipher cipher_;
  uint64_t block_offset_ = 0;
  uint64_t next_offset_ = 0;
  uint64_t block_count_ = 0;
  uint64_t last_checksum_ = 0;
  std::string content_;
  Definitions attached_;
};

}  // namespace nexus
