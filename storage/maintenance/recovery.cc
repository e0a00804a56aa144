#include "storage/maintenance/recovery.h"

#include "storage/base/log.h"
#include "storage/maintenance/adjacency_files.h"
#include "storage/maintenance/checkpoint_file.h"
#include "storage/maintenance/creation.h"
#include "storage/maintenance/label_files.h"
#include "storage/maintenance/statistics.h"
#include "storage/wal/change.h"
#include "storage/wal/segments.h"

namespace nexus {
namespace {

void RequireFile(const DataDirectory& directory, std::string_view name) {
  if (!directory.Exists(name)) {
    throw Error(ErrorCode::kDataDamaged, "{} is missing. Restore the database from a backup.",
                directory.PathOf(name).string());
  }
}

SavedGraph OpenCatalog(const DataDirectory& directory) {
  const Path path = directory.PathOf(kCatalogFile);
  if (!directory.Exists(kCatalogFile)) RefuseToOverwrite(directory);
  SavedGraph saved{directory.file_system().OpenTables(path, OpenMode::kReadWrite)};
  const Tables tables = saved.catalog_file->Read();
  if (tables.empty()) {
    RefuseToOverwrite(directory);
    saved.catalog = CreateDatabase(directory, *saved.catalog_file);
  } else {
    saved.catalog = FromTables(tables, path);
  }
  return saved;
}

void SettleFolders(const DataDirectory& directory) {
  for (const std::string_view folder : {kCheckpointsFolder, kIndexesFolder, kSealedWalFolder}) {
    directory.file_system().CreateDirectory(directory.PathOf(folder));
    for (const std::string& name : directory.List(folder)) {
      if (name.ends_with(kTemporarySuffix)) directory.Remove(Path(folder) / name);
    }
    directory.Sync(folder);
  }
  directory.Sync();
  LogWriter::SettleRotation(directory);
}

void RedoCheckpoint(const DataDirectory& directory, Epoch epoch, SavedGraph& saved) {
  LogInfo(fmt::format("Finishing the checkpoint of epoch {}.", epoch));
  const CheckpointFileReader reader(directory, saved.catalog.database_id, epoch);
  Catalog catalog = FromTables(reader.tables(), reader.path());
  reader.ForEachPage([](FileId, std::string_view) {});  // Damage shows before anything is changed.

  std::map<FileId, std::unique_ptr<File>> files;
  for (const FileId id : kStoreFiles)
    files[id] = directory.Open(FileName(id), OpenMode::kReadWrite);
  for (const FileId id : kDerivedFiles) {
    // The pages are changes to one particular file. Any other stays stale, and is rebuilt.
    if (HasStampOf(directory, id, saved.catalog) || HasStampOf(directory, id, catalog)) {
      files[id] = directory.Open(FileName(id), OpenMode::kReadWrite);
    }
  }
  reader.ForEachPage([&](FileId id, std::string_view page) {
    if (files.contains(id)) WritePages(*files[id], page);
  });
  for (const auto& [id, file] : files) file->Sync();
  saved.catalog_file->Commit(reader.tables());
  saved.catalog = std::move(catalog);
}

// Replays every commit after the draft's epoch, and returns where wal.log ends.
LogEnd ReplayLogs(const DataDirectory& directory, const DatabaseId& database_id, GraphState& draft,
                  GraphWriter& graph) {
  const auto replay = [&](const std::string& name) {
    const auto require_reached = [&](Epoch epoch) {
      if (draft.epoch >= epoch) return;
      throw Error(
          ErrorCode::kDataDamaged,
          "Commits {} to {} are in neither the stores nor the WAL, as {} shows. Restore the "
          "database from a backup.",
          Next(draft.epoch), epoch, directory.PathOf(name).string());
    };
    const LogEnd end =
        ReadLog(directory, name, database_id, [&](const CommitHeader& commit, Decoder& changes) {
          if (commit.epoch <= draft.epoch) return;
          require_reached(Epoch{Raw(commit.epoch) - 1});
          graph.BeginCommit(commit.epoch);
          try {
            DecodeChanges(changes, [&](const Change& change) { Replay(change, graph); });
          } catch (const Error& error) {
            throw Error(
                error.code() == ErrorCode::kIoError ? error.code() : ErrorCode::kDataDamaged,
                "Cannot replay commit {} of {}. {}", commit.epoch, directory.PathOf(name).string(),
                error.what());
          }
          draft.epoch = commit.epoch;
        });
    require_reached(end.header.base_epoch);
    return end;
  };
  for (const Epoch epoch : ListClosedLogs(directory)) {
    if (epoch > draft.epoch) replay(ClosedLogName(epoch));
  }
  return replay(std::string(kLogFile));
}

// The state that the stores hold, without its indexes.
std::shared_ptr<GraphState> OpenStores(const DataDirectory& directory, const Catalog& catalog,
                                       std::shared_ptr<Pager> pager) {
  auto state = std::make_shared<GraphState>(std::move(pager));
  for (const FileId store : kStoreFiles) {
    const uint64_t used_bytes = catalog.used_bytes[Raw(store)];
    state->pages.OpenFile(directory, store, PagesUsed(store, used_bytes), used_bytes);
  }
  state->epoch = catalog.epoch;
  state->names = catalog.names;
  *state->definitions = catalog.definitions;
  RestoreCounts(catalog.statistics, *state);
  return state;
}

// Steps 4 and 5. Returns false if they must be done again, as the adjacency index proved damaged.
bool LoadAndReplay(const DataDirectory& directory, const std::shared_ptr<Pager>& pager,
                   RecoveredDatabase& database) {
  Catalog& catalog = database.saved.catalog;
  const std::shared_ptr<GraphState> stored = OpenStores(directory, catalog, pager);
  const bool labels_rebuilt = LoadLabels(directory, catalog, *stored);
  database.saved.labels = stored->labels;
  const std::optional<std::string> adjacency_fault =
      OpenAdjacencyFiles(directory, catalog, *stored);

  const auto draft = std::make_shared<GraphState>(GraphState::Following{*stored});
  StringWriter strings;
  GraphWriter graph(*stored, *draft, strings);
  if (adjacency_fault) {
    if (stored->epoch > Epoch{0}) {
      LogWarning(fmt::format("{}. Rebuilding the adjacency index.", *adjacency_fault));
    }
    RebuildAdjacency(directory, *draft, graph, [] {});
  }

  LogEnd end;
  try {
    end = ReplayLogs(directory, catalog.database_id, *draft, graph);
  } catch (const Error& error) {
    const auto damaged = [&](FileId id) { return draft->pages[id].file->damaged(); };
    if (adjacency_fault || std::ranges::none_of(kDerivedFiles, damaged)) throw;
    LogWarning(error.what());
    for (const FileId id : kDerivedFiles) directory.Remove(FileName(id));
    return false;
  }
  database.log = std::make_unique<LogWriter>(directory, end);

  if (draft->epoch > stored->epoch) {
    LogInfo(fmt::format("Replayed commits {} to {}.", Next(stored->epoch), draft->epoch));
  }
  if (draft->epoch > stored->epoch || adjacency_fault || labels_rebuilt) {
    draft->pages.Freeze();
    database.state = draft;
  } else {
    database.state = stored;
  }
  return true;
}

}  // namespace

RecoveredDatabase Recover(const DataDirectory& directory, uint64_t cache_size_bytes) {
  if (!directory.Exists(kCatalogFile)) CreateDirectories(directory.file_system(), directory.root());
  const auto pager =
      std::make_shared<Pager>(cache_size_bytes, directory.file_system().Lock(directory.root()));
  RecoveredDatabase database{OpenCatalog(directory)};
  SettleFolders(directory);
  for (const FileId store : kStoreFiles) RequireFile(directory, FileName(store));
  RequireFile(directory, kLogFile);

  for (const Epoch epoch : ListCheckpoints(directory)) {
    if (epoch > database.saved.catalog.epoch) RedoCheckpoint(directory, epoch, database.saved);
  }
  while (!LoadAndReplay(directory, pager, database)) {
  }
  return database;
}

}  // namespace nexus
