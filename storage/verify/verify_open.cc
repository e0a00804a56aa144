#include "storage/checkpoint/checkpoint_file.h"
#include "storage/checkpoint/checkpointer.h"
#include "storage/index/hnsw/check.h"
#include "storage/index/text/check.h"
#include "storage/keys/keyring.h"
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
  std::optional<TextCheck> texts;
  // Large files are only opened here, so that checkpoints need not wait while they are read.
  checkpointer.WhileAtRest(cancellation, [&](const SavedGraph& saved) {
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
    texts.emplace(directory, catalog, report);
    report.Try(Remedy::kFullBackupNow,
               [&] { logs.emplace(directory, Epoch{0}, commits.log().end_offset()); });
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

  const AtRest at_rest = [&](const std::function<void()>& work) {
    checkpointer.WhileAtRest(cancellation, [&](const SavedGraph&) { work(); });
  };
  const SharedState state = commits.durable();
  CheckPagesAndStructure(*state, at_rest, cancellation, report);
  CheckVectorFiles(directory, *state, at_rest, cancellation, report);
  texts->Run(*state, cancellation);
  return report;
}

}  // namespace nexus
