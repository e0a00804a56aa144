#include "storage/restore/restore.h"

#include "storage/catalog/catalog_file.h"
#include "storage/database.h"
#include "storage/file/database_folders.h"
#include "storage/keys/key_source.h"
#include "storage/page/page_file.h"
#include "storage/recovery/creation.h"
#include "storage/restore/backup_chain.h"
#include "storage/verify/verify.h"
#include "storage/wal/durable_epoch.h"

namespace nexus {
namespace {

constexpr std::array kFolders = {kCheckpointsFolder, kIndexesFolder, kSealedWalFolder};
constexpr uint64_t kStagingCacheBytes = uint64_t{256} << 20;

bool IsDatabaseFile(std::string_view name) {
  const auto named = [&](std::string_view start) { return name.starts_with(start); };
  return named(kCatalogFile) || named(kKeyFile) || name == kLogFile || name == kNextLogFile ||
         named(kDurableEpochFile) || NumberInName(name, "wal_", ".log") ||
         std::ranges::any_of(kStoreFiles, [&](FileId store) { return named(FileName(store)); });
}

// Leaves what is not a database's, which may be the very backups.
void RemoveDatabase(const DataDirectory& directory) {
  for (const std::string_view folder : kFolders) {
    if (!directory.Exists(folder)) continue;
    for (const std::string& name : directory.List(folder)) directory.Remove(Path(folder) / name);
    directory.Sync(folder);
    directory.Remove(folder);
  }
  for (const std::string& name : directory.List()) {
    if (IsDatabaseFile(name)) directory.Remove(name);
  }
  directory.Sync();
}

void RequireSound(const VerifyReport& report) {
  if (report.findings.empty()) return;
  const Finding& first = report.findings.front();
  if (first.remedy == Remedy::kCheckDisk) throw Error(ErrorCode::kIoError, "{}", first.problem);
  throw Error(ErrorCode::kDataDamaged, "The backup is of a damaged database. {}", first.problem);
}

class Restoration {
 public:
  explicit Restoration(const RestoreOptions& options)
      : options_(options),
        file_system_(options.file_system ? options.file_system : NativeFileSystem()),
        directory_(file_system_, options.directory),
        staging_(file_system_, options.directory / kStagingFolder),
        keys_(FetchKeys(options.key)) {}

  RestoreResult Run() {
    if (directory_.Exists({})) Claim();
    options_.on_stage("Checking the backups");
    BackupChain chain(*file_system_, options_, keys_);
    if (!lock_) {
      CreateDirectories(*file_system_, directory_.root());
      Claim();
    }
    // Or a server could take the directory for a new one, and serve an empty database.
    const bool was_empty = !HoldsDatabase() && !directory_.Exists(kRestoreMarker);
    if (was_empty) Mark();
    RestoreResult result;
    try {
      RemoveStaging();
      result = Build(chain);
    } catch (...) {
      CleanUp(was_empty);
      throw;
    }
    MoveIntoPlace();
    return result;
  }

 private:
  bool HoldsDatabase() const {
    return std::ranges::any_of(directory_.List(), [](const std::string& name) {
      return IsDatabaseFile(name) || std::ranges::count(kFolders, name) > 0;
    });
  }

  void Claim() {
    lock_ = file_system_->Lock(directory_.root());
    if (HoldsDatabase() && !options_.overwrite && !directory_.Exists(kRestoreMarker)) {
      throw Error(
          ErrorCode::kInvalidState,
          "{} already holds a database. Choose another directory, or replace it with --overwrite.",
          directory_.root().string());
    }
  }

  void Mark() const {
    directory_.Open(kRestoreMarker, OpenMode::kCreate)->Sync();
    directory_.Sync();
  }

  void RemoveStaging() const {
    if (!directory_.Exists(kStagingFolder)) return;
    RemoveDatabase(staging_);
    staging_.Remove(kLockFile);
    directory_.Remove(kStagingFolder);
  }

  void CleanUp(bool unmark) const noexcept {
    try {
      RemoveStaging();
      if (unmark) directory_.Remove(kRestoreMarker);
    } catch (...) {
      // The first failure is the one to report, and the next restore removes the rest.
    }
  }

  RestoreResult Build(BackupChain& chain) const {
    options_.on_stage("Writing the stores");
    CreateDirectories(*file_system_, staging_.root());
    const KeySource key = options_.decrypt ? KeySource{} : options_.key;
    const Keyring keyring(staging_, key, options_.decrypt ? std::span<const Key>() : keys_);
    const DataDirectory& staging = keyring.directory();
    WriteStores(chain, staging);
    // Before the engine follows any of its pointers.
    RequireSound(VerifyFiles(staging, VerifyScope::kWithoutIndexes));

    options_.on_stage("Building the indexes");
    Database database({.directory = staging.root(),
                       .cache_size_bytes = kStagingCacheBytes,
                       .wal_retention = {},
                       .compaction_dead_percent = 0,
                       .encryption_key = key,
                       .file_system = file_system_,
                       .page_pool = options_.page_pool});
    if (chain.target() > chain.full().header().epoch) options_.on_stage("Replaying the commits");
    chain.ForEachCommit([&](const CommitHeader& commit, Decoder& changes) {
      database.Replay(commit.epoch, changes.rest(), commit.has_more);
    });
    database.AwaitDurable(chain.target());
    database.Checkpoint();  // Unlike Close, it also tells of an earlier failure.
    database.Close();

    options_.on_stage("Verifying");
    const VerifyReport report = database.Verify();
    RequireSound(report);
    NEXUS_ASSERT(report.epoch == chain.target());
    return {report.epoch, report.nodes, report.relationships, staging.cipher().enabled()};
  }

  static void WriteStores(BackupChain& chain, const DataDirectory& staging) {
    for (const std::string_view folder : kFolders)
      staging.file_system().CreateDirectory(staging.PathOf(folder));
    CreateStores(staging);
    std::vector<std::unique_ptr<File>> stores;
    for (const FileId id : kStoreFiles)
      stores.push_back(OpenPageFile(staging, id, OpenMode::kReadWrite));
    Catalog catalog = chain.full().ReadStores(
        [&](FileId id, std::string_view pages) { WritePages(*stores[Raw(id)], pages); });
    for (const auto& store : stores) store->Sync();
    const Catalog fresh = NewCatalog();
    catalog.database_id = fresh.database_id;
    catalog.created_at = fresh.created_at;
    catalog.indexes.clear();
    for (const auto& [name, text] : chain.attached()) catalog.definitions[name] = text;
    FinishCreation(staging, catalog, *OpenCatalogFile(staging, OpenMode::kReadWrite));
  }

  void MoveIntoPlace() const {
    Mark();
    RemoveDatabase(directory_);
    // So that the users are the backup's, as its graph is.
    DatabaseFolders(directory_).RemoveSystemIfAlone();
    const auto move = [&](const Path& name) {
      file_system_->Rename(staging_.PathOf(name), directory_.PathOf(name));
    };
    for (const std::string_view folder : kFolders) {
      file_system_->CreateDirectory(directory_.PathOf(folder));
      for (const std::string& name : staging_.List(folder)) move(Path(folder) / name);
      directory_.Sync(folder);
    }
    for (const std::string& name : staging_.List()) {
      if (IsDatabaseFile(name)) move(name);
    }
    directory_.Sync();
    RemoveStaging();
    directory_.Remove(kRestoreMarker);
    directory_.Sync();
  }

  const RestoreOptions& options_;
  const std::shared_ptr<FileSystem> file_system_;
  const DataDirectory directory_;
  const DataDirectory staging_;
  const std::vector<Key> keys_;
  std::unique_ptr<DirectoryLock> lock_;
};

}  // namespace

RestoreResult Restore(const RestoreOptions& options) { return Restoration(options).Run(); }

Epoch CheckBackups(const RestoreOptions& options) {
  const auto file_system = options.file_system ? options.file_system : NativeFileSystem();
  return BackupChain(*file_system, options, FetchKeys(options.key)).target();
}

}  // namespace nexus
