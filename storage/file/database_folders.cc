#include "storage/file/database_folders.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "base/checksum.h"

namespace nexus {
namespace {

constexpr std::string_view kDatabasesFolder = "databases";
constexpr std::array<std::string_view, 2> kMarkSuffixes = {".pending", ".expiring"};
constexpr std::array kInnerFolders = {kCheckpointsFolder, kIndexesFolder, kSealedWalFolder,
                                      kSpillFolder, kStagingFolder};

Path MarkName(std::string_view uuid, DatabaseFolders::Mark mark) {
  return DatabaseFolders::NameOf(uuid) += kMarkSuffixes[static_cast<size_t>(mark)];
}

}  // namespace

std::string NewDatabaseUuid() {
  const uint64_t high = RandomNumber();
  const uint64_t low = RandomNumber();
  return fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:012x}", high >> 32, high >> 16 & 0xFFFF,
                     high & 0xFFF, low >> 50 | 0x8000, low & 0xFFFF'FFFF'FFFF);
}

bool IsDatabaseUuid(std::string_view text) {
  return std::ranges::equal(text, kSystemDatabaseUuid, [](char letter, char shape) {
    return shape == '-' ? letter == '-' : absl::ascii_isxdigit(letter);
  });
}

Path DatabaseFolders::NameOf(std::string_view uuid) {
  NEXUS_ASSERT(IsDatabaseUuid(uuid));
  return uuid == kDefaultDatabaseUuid ? Path() : Path(kDatabasesFolder) / uuid;
}

DataDirectory DatabaseFolders::DirectoryOf(std::string_view uuid) const {
  return top_.Within(NameOf(uuid));
}

bool DatabaseFolders::HasTenants() const {
  return top_.Exists(kDatabasesFolder) &&
         std::ranges::any_of(top_.List(kDatabasesFolder), [](const std::string& name) {
           return IsDatabaseUuid(name) && name != kSystemDatabaseUuid;
         });
}

void DatabaseFolders::Set(std::string_view uuid, Mark mark) const {
  top_.Open(MarkName(uuid, mark), OpenMode::kCreate);
  top_.Sync(kDatabasesFolder);
}

void DatabaseFolders::Clear(std::string_view uuid, Mark mark) const {
  top_.Remove(MarkName(uuid, mark));
}

std::vector<std::string> DatabaseFolders::ListMarked(Mark mark) const {
  const std::string_view suffix = kMarkSuffixes[static_cast<size_t>(mark)];
  std::vector<std::string> uuids;
  for (std::string& name : top_.List(kDatabasesFolder)) {
    if (!name.ends_with(suffix)) continue;
    name.resize(name.size() - suffix.size());
    if (IsDatabaseUuid(name) && name != kDefaultDatabaseUuid) uuids.push_back(std::move(name));
  }
  return uuids;
}

void DatabaseFolders::Remove(std::string_view uuid) const {
  NEXUS_ASSERT(uuid != kDefaultDatabaseUuid);
  if (top_.Exists(NameOf(uuid))) RemoveTree(NameOf(uuid));
  Clear(uuid, Mark::kExpiring);
  top_.Sync(kDatabasesFolder);
  Clear(uuid, Mark::kPending);
}

void DatabaseFolders::RemoveSystemIfAlone() const {
  if (top_.Exists(NameOf(kSystemDatabaseUuid)) && !HasTenants()) Remove(kSystemDatabaseUuid);
}

void DatabaseFolders::RemoveTree(const Path& folder) const {
  for (const std::string& name : top_.List(folder)) {
    std::ranges::count(kInnerFolders, name) > 0 ? RemoveTree(folder / name)
                                                : top_.Remove(folder / name);
  }
  top_.Sync(folder);
  top_.Remove(folder);
}

}  // namespace nexus
