#include "storage/verify/file_check.h"

#include "storage/checkpoint/label_files.h"
#include "storage/verify/structure_check.h"
#include "storage/wal/change.h"
#include "storage/wal/sealed_log.h"
#include "storage/wal/segments.h"

namespace nexus {
namespace {

constexpr uint64_t kPagesPerRead = 64;

// Any version of the page will do: a checkpoint may have written a later one than the table's.
std::optional<std::string> ReadAgain(const FileTable& table, uint64_t page) {
  std::string bytes(kPageBytes, '\0');
  return FindPageFault({bytes.data(), table.file->ReadRaw(page, bytes)}, page);
}

// Returns whether all are good.
bool CheckPages(const FileTable& table, const WithoutCheckpoints& without_checkpoints,
                const Cancellation& cancellation, VerifyReport& report) {
  const uint64_t earlier_findings = report.finding_count;
  const Remedy remedy = IsDerived(table.file->id()) ? Remedy::kRebuildIndexes : Remedy::kRestore;
  std::string buffer(kPagesPerRead * kPageBytes, '\0');
  for (uint64_t first = 0; first < table.page_count; first += kPagesPerRead) {
    cancellation.Check();
    size_t size = 0;
    if (!report.Try(remedy, [&] { size = table.file->ReadRaw(first, buffer); })) continue;
    for (uint64_t page = first; page < std::min(first + kPagesPerRead, table.page_count); ++page) {
      ++report.pages;
      const size_t offset = std::min<size_t>(size, (page - first) * kPageBytes);
      const auto bytes = std::string_view(buffer.data(), size).substr(offset, kPageBytes);
      // A dirty page is still only in memory and the WAL.
      if (!FindPageFault(bytes, page) || table.Find(page).dirty) continue;
      bool past_end = false;
      without_checkpoints([&] {
        report.Try(remedy, [&] {
          if (const auto fault = ReadAgain(table, page)) {
            past_end = bytes.empty();
            throw table.file->Damage(page, *fault);
          }
        });
      });
      if (past_end) return false;
    }
  }
  return report.finding_count == earlier_findings;
}

// For a log that no crash can have torn.
void CheckWholeLog(LogReader& reader, absl::FunctionRef<void(Epoch)> visit,
                   const Cancellation& cancellation, VerifyReport& report) {
  const auto check = [&](const CommitHeader& commit, Decoder& changes) {
    visit(commit.epoch);
    DecodeChanges(changes, [](const Change&) {});
    ++report.commits;
  };
  while (reader.ReadFrame(check)) cancellation.Check();
  if (reader.end().torn) {
    throw Error(ErrorCode::kDataDamaged, "{} is damaged at offset {}: the frame there is bad.",
                reader.path(), reader.end().end_offset);
  }
}

}  // namespace

bool CheckPagesAndStructure(const GraphState& state, const WithoutCheckpoints& without_checkpoints,
                            const Cancellation& cancellation, VerifyReport& report) {
  report.epoch = state.epoch;
  bool stores_are_good = true;
  bool indexes_are_good = true;
  for (const FileId id : kAllFiles) {
    const FileTable& table = state.pages[id];
    (IsDerived(id) ? indexes_are_good : stores_are_good) &=
        table.file && CheckPages(table, without_checkpoints, cancellation, report);
  }
  return stores_are_good && CheckStructure(state, indexes_are_good, cancellation, report);
}

void CheckOpenLogs(LogHistory logs, const Catalog& catalog, const Cipher& cipher,
                   const Cancellation& cancellation, VerifyReport& report) {
  std::optional<Epoch> reached = catalog.epoch;  // Unknown after a damaged log.
  while (!logs.empty()) {
    const bool sealed = logs.next_is_sealed();
    const bool passed = report.Try(sealed ? Remedy::kFullBackup : Remedy::kCheckpoint, [&] {
      std::optional<LogFile> log = logs.TakeNext();
      if (!log) return;
      LogReader reader(*std::move(log), catalog.database_id, cipher);
      const auto require_reached = [&](Epoch epoch) {
        if (sealed || !reached || epoch <= *reached) return;
        throw Error(ErrorCode::kDataDamaged,
                    "Commits {} to {} are in neither the stores nor the WAL, as {} shows.",
                    Next(*reached), epoch, reader.path());
      };
      require_reached(reader.end().header.base_epoch);
      const auto follow = [&](Epoch epoch) {
        require_reached(Epoch{Raw(epoch) - 1});
        if (reached) reached = std::max(*reached, epoch);
      };
      CheckWholeLog(reader, follow, cancellation, report);
    });
    if (!passed && !sealed) reached.reset();
  }
}

void CheckSavedLogs(const DataDirectory& directory, const Catalog& catalog, VerifyReport& report) {
  const auto check = [&](absl::FunctionRef<LogFile()> open) {
    report.Try(Remedy::kFullBackup, [&] {
      LogReader reader(open(), catalog.database_id, directory.cipher());
      CheckWholeLog(reader, [](Epoch) {}, Cancellation::Never(), report);
    });
  };
  for (const auto& log : ListSealedLogs(directory)) {
    check([&] { return OpenSealedLog(directory, log.second); });
  }
  for (const Epoch epoch : ListClosedLogs(directory)) {
    if (epoch <= catalog.epoch)
      check([&] { return LogFile::Open(directory, ClosedLogName(epoch)); });
  }
}

LabelIndex CheckLabelFiles(const DataDirectory& directory, const Catalog& catalog,
                           VerifyReport& report) {
  LabelIndex labels;
  for (const LabelRange range : LabelsByFile(catalog.names[Raw(NameKind::kLabel)].size())) {
    const std::string name = LabelFileName(range.first);
    // Format version 1 has no shared files. The next start makes them.
    if (range.shares_file() && !catalog.indexes.contains(name)) continue;
    report.Try(Remedy::kRebuildIndexes, [&] {
      if (ReadLabelFile(directory, catalog, range, labels)) return;
      throw Error(ErrorCode::kDataDamaged, "{} is missing, stale or damaged.",
                  directory.PathOf(name).string());
    });
  }
  return labels;
}

}  // namespace nexus
