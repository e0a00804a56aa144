#include "storage/checkpoint/checkpoint_file.h"
#include "storage/checkpoint/checkpointer.h"
#include "storage/index/index_method.h"
#include "storage/keys/keyring.h"
#include "storage/verify/file_check.h"
#include "storage/verify/verify.h"
#include "storage/wal/durable_epoch.h"

namespace nexus {

VerifyReport VerifyOpen(const Keyring& keyring, const GroupCommit& commits,
                        Checkpointer& checkpointer, const Cancellation& cancellation) {
  const DataDirectory& directory = keyring.directory();
  VerifyReport report;
  Catalog catalog;
  std::optional<LogHistory> logs;
  std::optional<CheckpointFileReader> checkpoint;
  const WithoutCheckpoints without_checkpoints = [&](const std::function<void()>& work) {
    checkpointer.WithoutCheckpoints(cancellation, [&](const SavedGraph&) { work(); });
  };
  std::array<std::unique_ptr<IndexCheck>, kIndexKindCount> index_checks;
  // Large files are only opened here, so that checkpoints need not wait while they are read.
  checkpointer.WithoutCheckpoints(cancellation, [&](const SavedGraph& saved) {
    catalog = saved.catalog;
    const auto require = [&](std::string_view name, Remedy remedy) {
      report.Try(remedy, [&] {
        if (!directory.Exists(name)) throw MissingFile(directory, name);
      });
    };
    require(kCatalogFile, Remedy::kFullBackupNow);
    for (const FileId id : kAllFiles)
      require(FileName(id), IsDerived(id) ? Remedy::kRebuildIndexes : Remedy::kFullBackupNow);
    report.Try(Remedy::kFullBackupNow, [&] { keyring.CheckFile(); });
    report.Try(Remedy::kFullBackupNow,
               [&] { FromTables(saved.catalog_file->Read(), directory.PathOf(kCatalogFile)); });
    CheckLabelFiles(directory, catalog, report);
    for (const IndexMethod* method : IndexMethods()) {
      index_checks[Raw(method->kind())] =
          method->NewCheck({directory, catalog, without_checkpoints, cancellation, report});
    }
    report.Try(Remedy::kFullBackupNow, [&] {
      logs.emplace(directory, Epoch{0}, commits.durable()->epoch, commits.log().end_offset());
    });
    if (directory.Exists(CheckpointName(catalog.epoch))) {
      report.Try(Remedy::kRemove,
                 [&] { checkpoint.emplace(directory, catalog.database_id, catalog.epoch); });
    }
  });
  if (checkpoint) {
    report.Try(Remedy::kRemove, [&] {
      checkpoint->ForEachPage([&](FileId, std::string_view) { cancellation.Check(); });
    });
  }
  if (logs) CheckOpenLogs(*std::move(logs), catalog, directory.cipher(), cancellation, report);
  report.Try(Remedy::kCheckpoint, [&] { ReadDurableEpoch(directory, catalog.database_id); });

  const SharedState state = commits.durable();
  const bool trees_are_sound =
      CheckPagesAndStructure(*state, without_checkpoints, cancellation, report);
  for (const IndexMethod* method : IndexMethods()) {
    if (trees_are_sound || !method->traits().is_paged)
      index_checks[Raw(method->kind())]->Run(*state);
  }
  return report;
}

}  // namespace nexus
