#include "storage/recovery/creation.h"

#include <chrono>

#include "storage/page/page_file.h"
#include "storage/wal/durable_epoch.h"
#include "storage/wal/log_writer.h"

namespace nexus {

void RefuseUnfinishedRestore(const DataDirectory& directory) {
  if (directory.Exists(kRestoreMarker)) {
    throw Error(ErrorCode::kDataDamaged, "A restore into {} was interrupted. Run it again.",
                directory.root().string());
  }
}

void CreateDirectories(FileSystem& file_system, const Path& directory) {
  const Path parent = directory.has_parent_path() ? directory.parent_path() : Path(".");
  if (!directory.has_filename() && directory != parent)
    return CreateDirectories(file_system, parent);
  if (!file_system.Exists(directory)) {
    CreateDirectories(file_system, parent);
    file_system.CreateDirectory(directory);
    return file_system.SyncDirectory(parent);
  }
  // An earlier attempt may have ended between making it and syncing its parent.
  try {
    file_system.SyncDirectory(parent);
  } catch (const SyncFailure&) {
    throw;
  } catch (const Error&) {
    // Then the parent cannot be opened, and no attempt of ours made anything in it.
  }
}

void RefuseToOverwrite(const DataDirectory& directory) {
  const auto refuse_if_written = [&](std::string_view name, uint64_t from) {
    if (!directory.Exists(name)) return;
    std::string bytes(kPageBytes, '\0');
    directory.Open(name, OpenMode::kRead)->Read(from, bytes);
    if (bytes.find_first_not_of('\0') == std::string::npos) return;
    throw Error(ErrorCode::kDataDamaged,
                "{} is missing or empty, but {} holds data. Restore the database from a backup, or "
                "use another data directory.",
                directory.PathOf(kCatalogFile).string(), name);
  };
  for (const FileId store : kStoreFiles) refuse_if_written(FileName(store), 0);
  refuse_if_written(kLogFile, sizeof(LogHeader));
}

Catalog NewCatalog() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return {
      .database_id = std::bit_cast<DatabaseId>(std::array{RandomNumber(), RandomNumber()}),
      .created_at = static_cast<uint64_t>(std::chrono::floor<std::chrono::seconds>(now).count()),
  };
}

void CreateStores(const DataDirectory& directory) {
  std::vector<std::unique_ptr<File>> files;
  for (const FileId store : kStoreFiles)
    files.emplace_back(OpenPageFile(directory, store, OpenMode::kCreate))
        ->Resize(kInitialFileBytes);
  for (const auto& file : files) file->Sync();
}

void FinishCreation(const DataDirectory& directory, const Catalog& catalog,
                    TableFile& catalog_file) {
  LogWriter::Create(directory, catalog.database_id, catalog.epoch);
  CreateDurableEpoch(directory, catalog.database_id, catalog.epoch);  // It syncs the directory.
  catalog_file.Commit(ToTables(catalog));
}

}  // namespace nexus
