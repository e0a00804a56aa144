// All file access, at the level of system calls, so that tests can put a faulty disk behind it.
//
// What the engine assumes of a disk, and no more:
//  1. A write is durable once Sync returns. Until then any of its 512-byte sectors may be lost, but
//     each is wholly old or wholly new.
//  2. A create, rename or removal is durable once SyncDirectory returns. Until then each may be
//     lost, in any order. A rename is atomic.
//  3. After a failed sync, writes may be lost though reads show them and later syncs succeed.
//
// Failures throw kIoError or kDiskFull, naming the file. Everything is usable from any thread.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"

namespace nexus {

using Path = std::filesystem::path;

// What a failed sync throws. Because of (3), whoever catches it must stop writing.
class SyncFailure : public Error {
 public:
  explicit SyncFailure(const Error& error) : Error(error) {}
};

// Whether the exception being handled tells of a full disk and of no failed sync, so that the work
// can be done again once there is room. Call it only inside a catch block.
bool CaughtLackOfRoom();

// The error for a system call that failed with `error_number`. `action` is a verb, such as "read".
Error FileError(std::string_view action, const Path& path, int error_number);

class File {
 public:
  virtual ~File() = default;

  // Returns how much was read: less than `out` holds only at the end of the file.
  virtual size_t Read(uint64_t offset, std::span<char> out) const = 0;
  virtual void Write(uint64_t offset, std::string_view bytes) = 0;
  virtual uint64_t Size() const = 0;
  virtual void Resize(uint64_t size) = 0;
  virtual void Sync() = 0;
  // Hints that a range will be synced later. It promises nothing and never fails.
  virtual void StartWriteback(uint64_t /*offset*/, uint64_t /*size*/) {}
  // Waits until what has been written has left the queue for the disk. It promises nothing either,
  // but may be the one to hear of a failure, which is then a SyncFailure.
  virtual void AwaitWriteback() {}
  // The free space on its disk; the largest number if that is not known.
  virtual uint64_t AvailableBytes() const { return UINT64_MAX; }
};

using Table = std::map<std::string, std::string, std::less<>>;
using Tables = std::map<std::string, Table, std::less<>>;

// An LMDB file. LMDB makes its own system calls, so its unit here is the transaction.
class TableFile {
 public:
  virtual ~TableFile() = default;

  virtual Tables Read() = 0;
  // Makes the given tables equal to these, durably. A failure or crash leaves all old or all new.
  // After kDiskFull that is no SyncFailure, it is all old, and the commit can be tried again.
  virtual void Commit(const Tables& tables) = 0;
};

// What locking a directory may leave in it.
inline constexpr std::string_view kLockFile = "nexus.lock";

class DirectoryLock {
 public:
  virtual ~DirectoryLock() = default;
};

enum class OpenMode : uint8_t {
  kRead,
  kReadWrite,
  kCreate,  // Empties a file that exists.
};

class FileSystem {
 public:
  virtual ~FileSystem() = default;

  virtual std::unique_ptr<File> Open(const Path& path, OpenMode mode) = 0;
  // Unless it is only to be read, a missing file is made.
  virtual std::unique_ptr<TableFile> OpenTables(const Path& path, OpenMode mode) = 0;
  virtual bool Exists(const Path& path) = 0;
  // The names in a directory, sorted.
  virtual std::vector<std::string> List(const Path& directory) = 0;
  virtual void Rename(const Path& from, const Path& to) = 0;
  // A file, or an empty directory. A missing one is no error.
  virtual void Remove(const Path& path) = 0;
  // Its parent must exist; it may.
  virtual void CreateDirectory(const Path& directory) = 0;
  virtual void SyncDirectory(const Path& directory) = 0;
  // Throws kDatabaseInUse if it is locked, by this process or another, on any machine.
  virtual std::unique_ptr<DirectoryLock> Lock(const Path& directory) = 0;
};

std::shared_ptr<FileSystem> NativeFileSystem();

}  // namespace nexus
