// A file system in memory that is as unkind as file_system.h allows.
//
// Reads see every write at once. What survives a power loss is what was synced, plus a random part
// of the rest: sector by sector, and one directory change at a time. A failed sync forgets that its
// writes are pending, so that no later sync saves them.
#pragma once

#include <atomic>
#include <mutex>
#include <random>

#include "storage/file/file_system.h"
#include "tests/crash/disk/simulated_file.h"

namespace nexus::test {

enum class Fault : uint8_t {
  kStop,      // The process or the machine stops: the step is half done, and no later one happens.
  kIoError,   // One step fails.
  kDiskFull,  // That step fails, and so does every later one that needs room.
  kNoRoom,    // Likewise, but the file system finds room as it is written to, so no sync fails.
};

class SimulatedDisk final : public FileSystem {
 public:
  explicit SimulatedDisk(uint64_t seed) : random_(seed) {}

  // Is called before a file is opened, with no lock held.
  std::function<void(const Path&)> before_open = [](const Path&) {};

  // A step is a call that could meet this fault. They count from 0, starting now.
  void Arm(Fault fault, uint64_t step);
  // No later step fails.
  void Disarm();
  // What files say of the free space. It makes no step fail.
  void ReportAvailableBytes(uint64_t bytes) { available_bytes_ = bytes; }
  // The call that met the fault, if one has.
  std::optional<std::string> struck() const;

  // Each returns a healthy, unlocked disk: as the next process would find this one, and as it would
  // be after a power loss.
  std::shared_ptr<SimulatedDisk> AfterProcessExit(uint64_t seed) const;
  std::shared_ptr<SimulatedDisk> AfterPowerLoss(uint64_t seed) const;

  std::unique_ptr<File> Open(const Path& path, OpenMode mode) override;
  std::unique_ptr<TableFile> OpenTables(const Path& path, OpenMode mode) override;
  bool Exists(const Path& path) override;
  std::vector<std::string> List(const Path& directory) override;
  void Rename(const Path& from, const Path& to) override;
  void Remove(const Path& path) override;
  void CreateDirectory(const Path& directory) override;
  void SyncDirectory(const Path& directory) override;
  std::unique_ptr<DirectoryLock> Lock(const Path& directory) override;

 private:
  class OpenFile;

  enum class Access : uint8_t { kRead, kFree, kUseRoom, kSync };
  using Inode = size_t;
  using Names = std::map<std::string, Inode>;

  // A create has no `from`, and a removal no `to`.
  struct NameChange {
    std::string from;
    std::string to;
    Inode inode;
  };

  struct Contents {
    std::vector<SimulatedFile> files{1};
    Names visible{{"/", 0}};
    Names durable{{"/", 0}};
    std::vector<NameChange> pending;
  };

  // Throws if the step fails, after calling `half_do`. The caller holds the lock.
  void Step(
      Access access, std::string_view action, const Path& path,
      const std::function<void()>& half_do = [] {});
  Inode Find(const Path& path) const;
  Inode FindOrCreate(const Path& path);
  void Change(NameChange change);
  static void Apply(const NameChange& change, Names& names);

  mutable std::mutex mutex_;
  Contents contents_;
  std::mt19937_64 random_;
  std::optional<Fault> fault_;
  uint64_t steps_left_ = 0;
  std::optional<std::string> struck_;
  std::atomic<uint64_t> available_bytes_ = UINT64_MAX;
};

}  // namespace nexus::test
