#include "tests/crash/disk/simulated_disk.h"

#include <algorithm>

namespace nexus::test {
namespace {

using Guard = std::lock_guard<std::mutex>;

// Keeps none, a few, half, nearly all or all: each finds its own kind of fault.
std::function<bool()> RandomSurvival(std::mt19937_64& random) {
  const uint64_t percent = std::array{0, 10, 50, 95, 100}[random() % 5];
  return [&random, percent] { return random() % 100 < percent; };
}

}  // namespace

class SimulatedDisk::OpenFile final : public File, public TableFile {
 public:
  OpenFile(SimulatedDisk& disk, Path path, Inode inode)
      : disk_(disk), path_(std::move(path)), inode_(inode) {}

  size_t Read(uint64_t offset, std::span<char> out) const override {
    const Guard lock(disk_.mutex_);
    disk_.Step(Access::kRead, "read", path_);
    return file().Read(offset, out);
  }

  void Write(uint64_t offset, std::string_view bytes) override {
    const Guard lock(disk_.mutex_);
    disk_.Step(Access::kUseRoom, "write", path_,
               [&] { file().Write(offset, bytes.substr(0, disk_.random_() % bytes.size())); });
    file().Write(offset, bytes);
  }

  uint64_t Size() const override {
    const Guard lock(disk_.mutex_);
    disk_.Step(Access::kRead, "measure", path_);
    return file().size();
  }

  void Resize(uint64_t size) override {
    const Guard lock(disk_.mutex_);
    disk_.Step(size > file().size() ? Access::kUseRoom : Access::kFree, "resize", path_);
    file().Resize(size);
  }

  void Sync() override {
    const Guard lock(disk_.mutex_);
    disk_.Step(Access::kSync, "sync", path_, [&] {
      if (disk_.fault_ != Fault::kStop) file().Flush(RandomSurvival(disk_.random_));
    });
    file().Sync();
  }

  uint64_t AvailableBytes() const override { return disk_.available_bytes_; }

  Tables Read() override {
    const Guard lock(disk_.mutex_);
    disk_.Step(Access::kRead, "read", path_);
    return file().tables;
  }

  void Commit(const Tables& tables) override {
    const Guard lock(disk_.mutex_);
    const auto commit = [&] {
      for (const auto& [name, table] : tables) file().tables[name] = table;
    };
    disk_.Step(Access::kUseRoom, "make room in", path_);
    disk_.Step(Access::kSync, "sync", path_, [&] {
      if (disk_.random_() % 2 == 0) commit();
    });
    commit();
  }

 private:
  SimulatedFile& file() const { return disk_.contents_.files[inode_]; }

  SimulatedDisk& disk_;
  Path path_;
  Inode inode_;
};

void SimulatedDisk::Arm(Fault fault, uint64_t step) {
  const Guard lock(mutex_);
  fault_ = fault;
  steps_left_ = step;
  struck_.reset();
}

void SimulatedDisk::Disarm() {
  const Guard lock(mutex_);
  fault_.reset();
}

std::optional<std::string> SimulatedDisk::struck() const {
  const Guard lock(mutex_);
  return struck_;
}

std::shared_ptr<SimulatedDisk> SimulatedDisk::AfterProcessExit(uint64_t seed) const {
  const Guard lock(mutex_);
  auto disk = std::make_shared<SimulatedDisk>(seed);
  disk->contents_ = contents_;
  return disk;
}

std::shared_ptr<SimulatedDisk> SimulatedDisk::AfterPowerLoss(uint64_t seed) const {
  std::shared_ptr<SimulatedDisk> disk = AfterProcessExit(seed);
  Contents& contents = disk->contents_;
  for (SimulatedFile& file : contents.files) {
    file.Flush(RandomSurvival(disk->random_));
    file.DropCache();
  }
  const std::function<bool()> survives = RandomSurvival(disk->random_);
  for (const NameChange& change : std::exchange(contents.pending, {})) {
    if (survives()) Apply(change, contents.durable);
  }
  // A directory sorts before what it holds.
  std::erase_if(contents.durable, [&](const auto& entry) {
    return !contents.durable.contains(Path(entry.first).parent_path());
  });
  contents.visible = contents.durable;
  return disk;
}

std::unique_ptr<File> SimulatedDisk::Open(const Path& path, OpenMode mode) {
  before_open(path);
  const Guard lock(mutex_);
  const bool create = mode == OpenMode::kCreate;
  Step(create ? Access::kUseRoom : Access::kRead, "open", path);
  const Inode inode = create ? FindOrCreate(path) : Find(path);
  if (create) contents_.files[inode].Resize(0);
  return std::make_unique<OpenFile>(*this, path, inode);
}

std::unique_ptr<TableFile> SimulatedDisk::OpenTables(const Path& path, OpenMode mode) {
  const Guard lock(mutex_);
  Step(Access::kFree, "open", path);
  return std::make_unique<OpenFile>(*this, path,
                                    mode == OpenMode::kRead ? Find(path) : FindOrCreate(path));
}

bool SimulatedDisk::Exists(const Path& path) {
  const Guard lock(mutex_);
  Step(Access::kRead, "look for", path);
  return contents_.visible.contains(path);
}

std::vector<std::string> SimulatedDisk::List(const Path& directory) {
  const Guard lock(mutex_);
  Step(Access::kRead, "list", directory);
  Find(directory);
  const std::string prefix = directory / "";
  std::vector<std::string> names;
  for (const auto& [name, inode] : contents_.visible) {
    if (name.starts_with(prefix) && name.find('/', prefix.size()) == std::string::npos) {
      names.push_back(name.substr(prefix.size()));
    }
  }
  return names;
}

void SimulatedDisk::Rename(const Path& from, const Path& to) {
  const Guard lock(mutex_);
  Step(Access::kUseRoom, "rename", from);
  Change({from, to, Find(from)});
}

void SimulatedDisk::Remove(const Path& path) {
  const Guard lock(mutex_);
  Step(Access::kFree, "remove", path);
  if (contents_.visible.contains(path)) Change({path, "", Find(path)});
}

void SimulatedDisk::CreateDirectory(const Path& directory) {
  const Guard lock(mutex_);
  Step(Access::kUseRoom, "create", directory);
  FindOrCreate(directory);
}

void SimulatedDisk::SyncDirectory(const Path& directory) {
  const Guard lock(mutex_);
  Step(Access::kFree, "sync", directory);
  std::erase_if(contents_.pending, [&](const NameChange& change) {
    if (Path(change.to.empty() ? change.from : change.to).parent_path() != directory) return false;
    Apply(change, contents_.durable);
    return true;
  });
}

std::unique_ptr<DirectoryLock> SimulatedDisk::Lock(const Path& directory) {
  const Guard lock(mutex_);
  Step(Access::kRead, "lock", directory);
  return std::make_unique<DirectoryLock>();
}

void SimulatedDisk::Step(Access access, std::string_view action, const Path& path,
                         const std::function<void()>& half_do) {
  if (!fault_) return;
  const bool full = fault_ == Fault::kDiskFull || fault_ == Fault::kNoRoom;
  const bool needs_room =
      access == Access::kUseRoom || (access == Access::kSync && fault_ == Fault::kDiskFull);
  if (struck_) {
    if (fault_ == Fault::kIoError || (full && !needs_room)) return;
    if (full) half_do();
  } else {
    const bool counts = full ? needs_room : fault_ == Fault::kIoError || access != Access::kRead;
    if (!counts || steps_left_-- > 0) return;
    struck_ = fmt::format("{} {}", action, path.string());
    half_do();
  }
  const Error error = FileError(action, path, full ? ENOSPC : EIO);
  if (action == "sync") throw SyncFailure(error);
  throw Error(error);
}

SimulatedDisk::Inode SimulatedDisk::Find(const Path& path) const {
  const auto found = contents_.visible.find(path);
  if (found == contents_.visible.end()) throw FileError("find", path, ENOENT);
  return found->second;
}

SimulatedDisk::Inode SimulatedDisk::FindOrCreate(const Path& path) {
  if (!contents_.visible.contains(path)) {
    Find(path.parent_path());
    Change({"", path, contents_.files.size()});
    contents_.files.emplace_back();
  }
  return Find(path);
}

void SimulatedDisk::Change(NameChange change) {
  Apply(change, contents_.visible);
  contents_.pending.push_back(std::move(change));
}

void SimulatedDisk::Apply(const NameChange& change, Names& names) {
  const auto old = names.find(change.from);
  if (old != names.end() && old->second == change.inode) names.erase(old);
  if (!change.to.empty()) names[change.to] = change.inode;
}

}  // namespace nexus::test
