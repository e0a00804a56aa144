#pragma once

#include <functional>
#include <optional>

#include "base/ids.h"
#include "storage/file/cipher.h"
#include "storage/file/file_system.h"

namespace nexus {

inline constexpr std::string_view kCatalogFile = "catalog.mdb";
inline constexpr std::string_view kCheckpointsFolder = "checkpoints";
inline constexpr std::string_view kIndexesFolder = "indexes";
inline constexpr std::string_view kSealedWalFolder = "wal";
inline constexpr std::string_view kSpillFolder = "spill";
inline constexpr std::string_view kStagingFolder = "restore.staging";
// Ends the name of a file that is not whole yet. Opening a database removes them.
inline constexpr std::string_view kTemporarySuffix = ".tmp";

// A database's directory on some file system, and what its files are sealed with. Names are
// relative to it.
class DataDirectory {
 public:
  DataDirectory(std::shared_ptr<FileSystem> file_system, Path root)
      : file_system_(std::move(file_system)), root_(std::move(root)) {}

  DataDirectory WithCipher(const Cipher& cipher) const {
    DataDirectory copy = *this;
    copy.cipher_ = cipher;
    return copy;
  }

  // A folder of it, with no cipher.
  DataDirectory Within(const Path& folder) const { return {file_system_, PathOf(folder)}; }

  const Cipher& cipher() const { return cipher_; }
  FileSystem& file_system() const { return *file_system_; }
  const Path& root() const { return root_; }
  Path PathOf(const Path& name) const { return name.empty() ? root_ : root_ / name; }

  std::unique_ptr<File> Open(const Path& name, OpenMode mode) const {
    return file_system_->Open(PathOf(name), mode);
  }
  bool Exists(const Path& name) const { return file_system_->Exists(PathOf(name)); }
  void Remove(const Path& name) const { file_system_->Remove(PathOf(name)); }
  std::vector<std::string> List(const Path& folder = {}) const {
    return file_system_->List(PathOf(folder));
  }
  void Sync(const Path& folder = {}) const { file_system_->SyncDirectory(PathOf(folder)); }

  // Within one folder, which is then synced.
  void RenameDurably(const Path& from, const Path& to) const;

  // Has `write` fill a new file, syncs it, and returns its temporary name.
  Path WriteTemporary(const Path& name, const std::function<void(File&)>& write) const;

 private:
  std::shared_ptr<FileSystem> file_system_;
  Path root_;
  Cipher cipher_;
};

// For a file that a database cannot do without.
Error MissingFile(const DataDirectory& directory, const Path& name);

// The number that follows `prefix` in a file's name, if the name has that prefix and `suffix`.
std::optional<uint64_t> NumberInName(std::string_view name, std::string_view prefix,
                                     std::string_view suffix);

}  // namespace nexus
