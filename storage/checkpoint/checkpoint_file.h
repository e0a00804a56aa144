// checkpoints/epoch_<E>.ckpt: all that a checkpoint is about to write in place, so that recovery
// can do it again.
//
//   CheckpointHeader
//   blocks: u64 size, then a zstd frame of that size, sealed if the database is encrypted
//     the first holds the catalog's tables
//     each later one holds a FileId byte and whole pages of that file
//   u64 0
#pragma once

#include <absl/functional/function_ref.h>

#include "storage/file/data_directory.h"
#include "storage/page/page.h"

namespace nexus {

Path CheckpointName(Epoch epoch);

// Ascending.
std::vector<Epoch> ListCheckpoints(const DataDirectory& directory);

class CheckpointFileWriter {
 public:
  CheckpointFileWriter(File& file, const Cipher& cipher, const DatabaseId& database_id, Epoch epoch,
                       const Tables& tables);

  void AddPage(FileId file, uint64_t page, const char* body);
  void Finish();

 private:
  void WriteBlock(std::string_view content);

  File& file_;
  const Cipher& cipher_;
  Epoch epoch_;
  uint64_t size_ = 0;
  std::string pages_;
};

// Throws kDataDamaged, naming the file.
class CheckpointFileReader {
 public:
  CheckpointFileReader(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch);

  const std::string& path() const { return path_; }
  const Tables& tables() const { return tables_; }

  // Visits each page, header and all.
  void ForEachPage(absl::FunctionRef<void(FileId, std::string_view)> visit) const;

 private:
  // Returns the content of the block at `offset`, which it moves on; nothing at the end.
  std::optional<std::string> ReadBlock(uint64_t& offset) const;
  [[noreturn]] void Fail(std::string_view why) const;

  std::string path_;
  std::unique_ptr<File> file_;
  Cipher cipher_;
  Epoch epoch_;
  Tables tables_;
  uint64_t pages_offset_ = 0;
};

}  // namespace nexus
