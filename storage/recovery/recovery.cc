#include "storage/recovery/recovery.h"

#include "base/log.h"
#include "storage/catalog/catalog_file.h"
#include "storage/checkpoint/checkpoint_file.h"
#include "storage/checkpoint/label_files.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/paged_indexes.h"
#include "storage/checkpoint/saved_state.h"
#include "storage/keys/key_source.h"
#include "storage/recovery/creation.h"
#include "storage/spill/spill_folder.h"
#include "storage/wal/change.h"
#include "storage/wal/durable_epoch.h"
#include "storage/wal/log_cut.h"

namespace nexus {
namespace {

void RequireFile(const DataDirectory& directory, std::string_view name) {
  if (!directory.Exists(name)) throw MissingFile(directory, name);
}

SavedGraph OpenCatalog(const DataDirectory& directory) {
  const Path path = directory.PathOf(kCatalogFile);
  SavedGraph saved{OpenCatalogFile(directory, OpenMode::kReadWrite)};
  const Tables tables = saved.catalog_file->Read();
  if (tables.empty()) {
    saved.catalog = NewCatalog();
    CreateStores(directory);
    FinishCreation(directory, saved.catalog, *saved.catalog_file);
  } else {
    saved.catalog = FromTables(tables, path);
  }
  return saved;
}

void CleanAndSyncFolders(const DataDirectory& directory) {
  for (const std::string_view folder :
       {kCheckpointsFolder, kIndexesFolder, kSealedWalFolder, std::string_view()}) {
    if (!folder.empty() && !directory.Exists(folder)) {
      directory.file_system().CreateDirectory(directory.PathOf(folder));
      continue;  // It has nothing to sync, and the top folder comes last.
    }
    for (const std::string& name : directory.List(folder)) {
      // The top folder may hold other people's files.
      const bool ours =
          !folder.empty() || name.starts_with(kKeyFile) || name.starts_with(kDurableEpochFile);
      if (ours && name.ends_with(kTemporarySuffix)) directory.Remove(Path(folder) / name);
    }
    directory.Sync(folder);
  }
  LogWriter::FinishRotation(directory);
}

std::unique_ptr<File> OpenIfPresent(const DataDirectory& directory, FileId id) {
  return directory.Exists(FileName(id)) ? OpenPageFile(directory, id, OpenMode::kReadWrite)
                                        : nullptr;
}

void RedoCheckpoint(const DataDirectory& directory, Epoch epoch, SavedGraph& saved) {
  LogInfo(fmt::format("Finishing the checkpoint of epoch {}.", epoch));
  const CheckpointFileReader reader(directory, saved.catalog.database_id, epoch);
  Catalog catalog = FromTables(reader.tables(), reader.path());
  reader.ForEachPage([](FileId, std::string_view) {});  // Damage shows before anything is changed.

  std::map<FileId, std::unique_ptr<File>> files;
  for (const FileId id : kAllFiles) {
    if (const Path name = NewFileName(id, catalog.space.generation); directory.Exists(name)) {
      files[id] = OpenPageFile(directory, id, name, OpenMode::kReadWrite);
      continue;
    }
    std::unique_ptr<File> file = OpenIfPresent(directory, id);
    // An index's pages are changes to one particular file. Any other stays stale, and is rebuilt.
    if (!IsDerived(id) ||
        (file && (HasStampOf(*file, id, saved.catalog) || HasStampOf(*file, id, catalog)))) {
      files[id] = std::move(file);
    }
  }
  reader.ForEachPage([&](FileId id, std::string_view page) {
    if (files.contains(id)) WritePages(*files[id], page);
  });
  for (const auto& [id, file] : files) file->Sync();
  saved.catalog_file->Commit(reader.tables());
  saved.catalog = std::move(catalog);
  RenameNewFiles(directory, saved.catalog.space.generation);
}

// Replays every commit after the draft's epoch that is not lost.
LogScan ReplayLogs(const DataDirectory& directory, const SavedGraph& saved, GraphState& draft,
                   GraphWriter& graph) {
  const auto replay = [&](const std::string& path, const CommitHeader& commit, Decoder& changes) {
    graph.BeginCommit(commit.epoch);
    graph.SkipValidation();
    try {
      DecodeChanges(changes, [&](const Change& change) { Replay(change, graph); });
    } catch (const Error& error) {
      throw Error(error.code() == ErrorCode::kIoError ? error.code() : ErrorCode::kDataDamaged,
                  "Cannot replay commit {} of {}. {}", commit.epoch, path, error.what());
    }
    draft.epoch = commit.epoch;
  };
  return ScanLogs(directory, saved.catalog.database_id, draft.epoch,
                  KeepsDurableEpoch(saved.catalog_file->Read()), replay);
}

void Migrate(const DataDirectory& directory, const SavedGraph& saved, Epoch durable) {
  const Tables tables = saved.catalog_file->Read();
  if (KeepsDurableEpoch(tables)) return;
  CreateDurableEpoch(directory, saved.catalog.database_id, durable);
  saved.catalog_file->Commit(ToTables(FromTables(tables, directory.PathOf(kCatalogFile))));
  LogInfo(fmt::format("Upgraded {} to format version {}, which earlier releases do not open.",
                      directory.root().string(), kFormatVersion));
}

// Steps 4 and 5. Returns false if they must be done again, as a paged index proved damaged.
bool LoadAndReplay(const DataDirectory& directory, const std::shared_ptr<Pager>& pager,
                   const std::shared_ptr<SpillFolder>& spill_folder, OnLoss on_loss,
                   RecoveredDatabase& database) {
  Catalog& catalog = database.saved.catalog;
  const PageFileOpener open = [&](FileId id) { return OpenIfPresent(directory, id); };
  const std::shared_ptr<GraphState> stored = OpenStores(directory, catalog, open, pager);
  stored->spill_folder = spill_folder;
  const bool labels_rebuilt = LoadLabels(directory, catalog, *stored);
  database.saved.labels = stored->labels;
  bool indexes_rebuilt = false;
  for (const IndexMethod* method : IndexMethods())
    indexes_rebuilt |= method->Load(directory, catalog, *stored);
  const std::optional<std::string> index_fault =
      OpenPagedIndexes(directory, catalog, open, *stored);

  const auto draft = std::make_shared<GraphState>(GraphState::Following{*stored});
  StringWriter strings;
  GraphWriter graph(*stored, *draft, strings);
  if (index_fault) {
    if (stored->epoch > Epoch{0} && !catalog.indexes.empty()) {
      LogWarning(fmt::format("{}. Rebuilding the adjacency and range indexes.", *index_fault));
    }
    graph.pages().Recreate(directory, kDerivedFiles, [](FileId id) { return FileName(id); });
    RebuildPagedIndexes(directory, *draft, graph, [] {});
  }

  LogScan logs;
  try {
    logs = ReplayLogs(directory, database.saved, *draft, graph);
  } catch (const Error& error) {
    const auto damaged = [&](FileId id) { return draft->pages[id].file->damaged(); };
    if (index_fault || std::ranges::none_of(kDerivedFiles, damaged)) throw;
    LogWarning(error.what());
    for (const FileId id : kDerivedFiles) directory.Remove(FileName(id));
    return false;
  }
  if (!logs.fault.empty() && on_loss == OnLoss::kRefuse) {
    throw Error(ErrorCode::kDataDamaged, "{} {}", logs.DescribeLoss(),
                AdviceFor(Remedy::kAcceptLoss));
  }
  graph.indexes().Finish([] {});
  if (draft->epoch > stored->epoch) {
    LogInfo(fmt::format("Replayed commits {} to {}.", Next(stored->epoch), draft->epoch));
  }
  if (!logs.fault.empty()) {
    database.loss = {logs.DescribeLoss(), logs.reached, logs.last_known,
                     CutLogs(directory, catalog.database_id, logs)};
    logs.end = ReadLog(directory, kLogFile, catalog.database_id, [](const auto&, auto&) {});
    draft->epoch = Next(logs.last_known);
  }
  database.log = std::make_unique<LogWriter>(directory, logs.end);

  if (draft->epoch > stored->epoch || index_fault || labels_rebuilt || indexes_rebuilt) {
    draft->pages.Freeze();
    database.state = draft;
  } else {
    database.state = stored;
  }
  return true;
}

}  // namespace

RecoveredDatabase Recover(const DatabaseOptions& options, OnLoss on_loss) {
  const std::vector<Key> keys = FetchKeys(options.encryption_key);
  const DataDirectory locked(options.file_system ? options.file_system : NativeFileSystem(),
                             options.directory);
  if (!locked.Exists(kCatalogFile)) CreateDirectories(locked.file_system(), locked.root());
  const auto pager = std::make_shared<Pager>(
      options.page_pool ? options.page_pool : std::make_shared<PagePool>(options.cache_size_bytes),
      locked.file_system().Lock(locked.root()));
  RefuseUnfinishedRestore(locked);
  if (!HasCatalog(locked)) RefuseToOverwrite(locked);
  RecoveredDatabase database{std::make_unique<Keyring>(locked, options.encryption_key, keys)};
  const DataDirectory& directory = database.keyring->directory();
  database.saved = OpenCatalog(directory);
  // Early, as the rest may need the room that old spill files take.
  const auto spill_folder =
      std::make_shared<SpillFolder>(directory, options.max_spill_bytes, options.spill_bytes);
  CleanAndSyncFolders(directory);
  RenameNewFiles(directory, database.saved.catalog.space.generation);
  for (const FileId store : kStoreFiles) RequireFile(directory, FileName(store));

  for (const Epoch epoch : ListCheckpoints(directory)) {
    if (epoch > database.saved.catalog.epoch) RedoCheckpoint(directory, epoch, database.saved);
  }
  RemoveNewFiles(directory, database.saved.catalog.space.generation + 1);
  RemoveUncommittedLoadLogs(directory, database.saved.catalog.epoch);
  while (!LoadAndReplay(directory, pager, spill_folder, on_loss, database)) {
  }
  Migrate(directory, database.saved, database.state->epoch);
  return database;
}

}  // namespace nexus
