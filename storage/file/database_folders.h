// Where the databases of a server lie. The default one is at the top of the data directory, and
// each other one in databases/UUID/.
//
// The system database says which exist. A folder is marked as pending before it is made or dropped,
// and until that is known to have happened or not. So only a marked folder is ever removed, and
// after a crash the system database decides.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "storage/file/data_directory.h"

namespace nexus {

// As in Neo4j.
inline constexpr std::string_view kSystemDatabaseUuid = "00000000-0000-0000-0000-000000000001";
inline constexpr std::string_view kDefaultDatabaseUuid = "00000000-0000-0000-0000-000000000000";

std::string NewDatabaseUuid();
bool IsDatabaseUuid(std::string_view text);

// Usable from any thread.
class DatabaseFolders {
 public:
  // An empty file beside a folder.
  enum class Mark : uint8_t {
    kPending,
    kExpiring,  // It has to be opened now and then, to delete what has expired.
  };

  explicit DatabaseFolders(DataDirectory top) : top_(std::move(top)) {}

  // Within the data directory. Empty for the default database.
  static Path NameOf(std::string_view uuid);
  DataDirectory DirectoryOf(std::string_view uuid) const;
  // Whether any but the system's is there.
  bool HasTenants() const;

  // Setting one is durable.
  void Set(std::string_view uuid, Mark mark) const;
  void Clear(std::string_view uuid, Mark mark) const;
  std::vector<std::string> ListMarked(Mark mark) const;

  // Of a closed database: its files, and then its marks.
  void Remove(std::string_view uuid) const;
  void RemoveSystemIfAlone() const;

 private:
  void RemoveTree(const Path& folder) const;

  const DataDirectory top_;
};

}  // namespace nexus
