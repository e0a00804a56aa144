#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <tuple>

#include "storage/file/file_system.h"
#include "storage/file/lmdb_file.h"
#include "storage/file/lock_holder.h"

namespace nexus {
namespace {

// Repeats a call that a signal interrupted, and throws if it fails.
template <typename Call>
auto Checked(std::string_view action, const Path& path, Call call) {
  while (true) {
    const auto result = call();
    if (result >= 0) return result;
    if (errno != EINTR) throw FileError(action, path, errno);
  }
}

class NativeFile final : public File {
 public:
  NativeFile(const Path& path, int flags)
      : path_(path), descriptor_(Checked("open", path, [&] {
          return open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR | S_IRGRP);
        })) {}
  NativeFile(const NativeFile&) = delete;
  NativeFile& operator=(const NativeFile&) = delete;
  ~NativeFile() override {
    lock_.reset();
    close(descriptor_);
  }

  size_t Read(uint64_t offset, std::span<char> out) const override {
    size_t done = 0;
    while (done < out.size()) {
      const ssize_t count = Checked("read", path_, [&] {
        return pread(descriptor_, out.data() + done, out.size() - done, offset + done);
      });
      if (count == 0) break;
      done += count;
    }
    return done;
  }

  void Write(uint64_t offset, std::string_view bytes) override {
    for (size_t done = 0; done < bytes.size();) {
      done += Checked("write", path_, [&] {
        return pwrite(descriptor_, bytes.data() + done, bytes.size() - done, offset + done);
      });
    }
  }

  // Not fstat: asking for a file's times makes Linux store new ones at the next write.
  uint64_t Size() const override {
    return Checked("measure", path_, [&] { return lseek(descriptor_, 0, SEEK_END); });
  }

  void Resize(uint64_t size) override {
    Checked("resize", path_, [&] { return ftruncate(descriptor_, size); });
  }

  void Sync() override { SyncWith(fdatasync); }

  void StartWriteback(uint64_t offset, uint64_t size) override {
    // Without a WAIT flag this does not consume an error that the next sync must report.
    sync_file_range(descriptor_, offset, size, SYNC_FILE_RANGE_WRITE);
  }

  void AwaitWriteback() override {
    SyncWith([](int descriptor) {
      const int result =
          sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER);
      return result == 0 || errno == ENOSYS || errno == EPERM ? 0 : -1;  // Some sandboxes lack it.
    });
  }

  uint64_t AvailableBytes() const override {
    struct statvfs disk{};
    // Some file systems in user space report a size of 0.
    if (fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return File::AvailableBytes();
    return uint64_t{disk.f_bavail} * disk.f_frsize;
  }

  void SyncWith(int (*call)(int)) {
    if (call(descriptor_) != 0) throw SyncFailure(FileError("sync", path_, errno));
  }

  // Returns false if someone else has it.
  bool TryLock(int kind) {
    lock_.emplace(descriptor_);
    if (flock(descriptor_, kind | LOCK_NB) == 0) return true;
    if (errno != EWOULDBLOCK) throw FileError("lock", path_, errno);
    return false;
  }

  // So that a file which root has made does not keep the directory's owner out.
  void GiveToOwnerOf(const Path& directory) {
    struct stat status{};
    if (geteuid() != 0 || stat(directory.c_str(), &status) != 0) return;
    // It fails where root has no such right, and then the file is not root's either.
    std::ignore = fchown(descriptor_, status.st_uid, status.st_gid);
  }

 private:
  Path path_;
  int descriptor_;
  std::optional<LockHolder> lock_;
};

// NFS passes a lock to its server only for a regular file, and an exclusive one only if that is
// open for writing. Release 1 knows only the lock on the directory itself.
class NativeLock final : public DirectoryLock {
 public:
  explicit NativeLock(const Path& directory) : directory_(directory, O_RDONLY | O_DIRECTORY) {
    if (!directory_.TryLock(LOCK_EX) || !TryLockFile(directory)) {
      throw Error(ErrorCode::kDatabaseInUse,
                  "{} is in use by another Nexus process. Stop it, or use another data directory.",
                  directory.string());
    }
  }

 private:
  bool TryLockFile(const Path& directory) {
    const Path path = directory / kLockFile;
    const bool exists = access(path.c_str(), F_OK) == 0;
    if (access(directory.c_str(), W_OK) != 0) {
      // Nothing can be served from here, but the files can be verified.
      return !exists || file_.emplace(path, O_RDONLY).TryLock(LOCK_SH);
    }
    file_.emplace(path, O_RDWR | O_NOFOLLOW | (exists ? 0 : O_CREAT));
    if (!exists) file_->GiveToOwnerOf(directory);
    return file_->TryLock(LOCK_EX);
  }

  NativeFile directory_;
  std::optional<NativeFile> file_;
};

class Native final : public FileSystem {
 public:
  std::unique_ptr<File> Open(const Path& path, OpenMode mode) override {
    const int flags = mode == OpenMode::kRead        ? O_RDONLY
                      : mode == OpenMode::kReadWrite ? O_RDWR
                                                     : O_RDWR | O_CREAT | O_TRUNC;
    return std::make_unique<NativeFile>(path, flags);
  }

  std::unique_ptr<TableFile> OpenTables(const Path& path, OpenMode mode) override {
    return OpenLmdbFile(path, mode);
  }

  bool Exists(const Path& path) override {
    if (access(path.c_str(), F_OK) == 0) return true;
    if (errno == ENOENT) return false;
    throw FileError("look for", path, errno);
  }

  std::vector<std::string> List(const Path& directory) override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    if (error) throw FileError("list", directory, error.value());
    std::ranges::sort(names);
    return names;
  }

  void Rename(const Path& from, const Path& to) override {
    Checked("rename", from, [&] { return rename(from.c_str(), to.c_str()); });
  }

  void Remove(const Path& path) override {
    if (std::remove(path.c_str()) != 0 && errno != ENOENT) throw FileError("remove", path, errno);
  }

  void CreateDirectory(const Path& directory) override {
    if (mkdir(directory.c_str(), S_IRWXU | S_IRGRP | S_IXGRP) != 0 && errno != EEXIST) {
      throw FileError("create", directory, errno);
    }
  }

  void SyncDirectory(const Path& directory) override {
    // EINVAL is a file system's way to say that its directories need no sync.
    NativeFile(directory, O_RDONLY | O_DIRECTORY).SyncWith([](int descriptor) {
      return fsync(descriptor) == 0 || errno == EINVAL ? 0 : -1;
    });
  }

  std::unique_ptr<DirectoryLock> Lock(const Path& directory) override {
    return std::make_unique<NativeLock>(directory);
  }
};

}  // namespace

bool CaughtLackOfRoom() {
  try {
    throw;
  } catch (const SyncFailure&) {
    return false;
  } catch (const Error& error) {
    return error.code() == ErrorCode::kDiskFull;
  } catch (...) {
    return false;
  }
}

Error FileError(std::string_view action, const Path& path, int error_number) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  return Error(full ? ErrorCode::kDiskFull : ErrorCode::kIoError, "Cannot {} {}: {}.", action,
               path.string(), std::generic_category().message(error_number))
      .Because(error_number == EFBIG ? "FileTooLarge" : "");
}

std::shared_ptr<FileSystem> NativeFileSystem() { return std::make_shared<Native>(); }

}  // namespace nexus
