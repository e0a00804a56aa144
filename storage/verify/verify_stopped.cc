#include "storage/catalog/catalog_file.h"
#include "storage/checkpoint/checkpoint_file.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/paged_indexes.h"
#include "storage/checkpoint/saved_state.h"
#include "storage/index/index_method.h"
#include "storage/recovery/stopped_database.h"
#include "storage/verify/file_check.h"
#include "storage/verify/verify.h"
#include "storage/wal/change.h"
#include "storage/wal/durable_epoch.h"
#include "storage/wal/log_scan.h"

namespace nexus {
namespace {

constexpr uint64_t kCacheBytes = uint64_t{128} << 20;

using Pages = std::map<uint64_t, std::string>;

// A paged file as it will be once an interrupted checkpoint has been finished.
class PatchedFile final : public File {
 public:
  PatchedFile(std::unique_ptr<File> file, Pages pages)
      : file_(std::move(file)), pages_(std::move(pages)) {}

  size_t Read(uint64_t offset, std::span<char> out) const override {
    out = out.first(std::min(out.size(), Size() - std::min(Size(), offset)));
    std::ranges::fill(out.subspan(file_->Read(offset, out)), '\0');
    for (auto page = pages_.lower_bound(offset / kPageBytes);
         page != pages_.end() && page->first * kPageBytes < offset + out.size(); ++page) {
      page->second.copy(&out[page->first * kPageBytes - offset], kPageBytes);
    }
    return out.size();
  }

  uint64_t Size() const override {
    return std::max(file_->Size(), (pages_.rbegin()->first + 1) * kPageBytes);
  }
  void Write(uint64_t, std::string_view) override { NEXUS_ASSERT(false); }
  void Resize(uint64_t) override { NEXUS_ASSERT(false); }
  void Sync() override {}

 private:
  const std::unique_ptr<File> file_;
  const Pages pages_;
};

class StoppedCheck {
 public:
  StoppedCheck(const DataDirectory& directory, VerifyScope scope)
      : directory_(directory), scope_(scope) {}

  VerifyReport Run() {
    report_.Try(Remedy::kRestore, [&] {
      if (!directory_.Exists(kCatalogFile)) throw MissingFile(directory_, kCatalogFile);
      const Tables tables = OpenCatalogFile(directory_, OpenMode::kRead)->Read();
      catalog_ = committed_ = FromTables(tables, directory_.PathOf(kCatalogFile));
      // A start makes the folders that are missing.
      if (directory_.Exists(kCheckpointsFolder)) ReadCheckpoints();
      report_.Try(Remedy::kRestore, [&] { CheckWal(KeepsDurableEpoch(tables)); });
      CheckState();
    });
    return std::move(report_);
  }

 private:
  // The later logs are judged just as a start would judge them.
  void CheckWal(bool keeps_durable_epoch) {
    if (directory_.Exists(kSealedWalFolder)) CheckSavedLogs(directory_, catalog_, report_);
    const auto decode = [&](const std::string&, const CommitHeader&, Decoder& changes) {
      DecodeChanges(changes, [](const Change&) {});
      ++report_.commits;
    };
    const LogScan logs =
        ScanLogs(directory_, catalog_.database_id, catalog_.epoch, keeps_durable_epoch, decode);
    if (!logs.fault.empty()) report_.Add(logs.DescribeLoss(), Remedy::kAcceptLoss);
  }

  void ReadCheckpoints() {
    for (const Epoch epoch : ListCheckpoints(directory_)) {
      const bool unfinished = epoch > committed_.epoch;
      const auto read = [&] {
        const CheckpointFileReader reader(directory_, catalog_.database_id, epoch);
        reader.ForEachPage([&](FileId id, std::string_view page) {
          if (unfinished) patches_[Raw(id)][Load<PageHeader>(page.data()).page_id] = page;
        });
        if (unfinished) catalog_ = FromTables(reader.tables(), reader.path());
      };
      unfinished ? read() : static_cast<void>(report_.Try(Remedy::kRemove, read));
    }
  }

  std::unique_ptr<File> Open(FileId id) {
    Path name = NewFileName(id, catalog_.space.generation);
    if (!directory_.Exists(name)) name = FileName(id);
    if (!directory_.Exists(name)) return nullptr;
    std::unique_ptr<File> file = OpenPageFile(directory_, id, name, OpenMode::kRead);
    const bool foreign =
        IsDerived(id) && !HasStampOf(*file, id, committed_) && !HasStampOf(*file, id, catalog_);
    if (foreign || patches_[Raw(id)].empty()) return file;
    return std::make_unique<PatchedFile>(std::move(file), std::move(patches_[Raw(id)]));
  }

  void CheckState() {
    const PageFileOpener open = [&](FileId id) { return Open(id); };
    const std::shared_ptr<GraphState> state =
        OpenStores(directory_, catalog_, open,
                   std::make_shared<Pager>(std::make_shared<PagePool>(kCacheBytes), nullptr));
    if (scope_ == VerifyScope::kEverything) {
      // After a crash in a checkpoint, the next start rebuilds the indexes that it had not
      // finished.
      VerifyReport expected;
      VerifyReport& indexes = catalog_.epoch > committed_.epoch ? expected : report_;
      state->labels = CheckLabelFiles(directory_, catalog_, indexes);
      const auto fault = OpenPagedIndexes(directory_, catalog_, open, *state);
      if (fault && !HasOlderPagedIndexes(catalog_)) {
        indexes.Add(*fault + '.', Remedy::kRebuildIndexes);
      }
    }
    const WithoutCheckpoints at_once = [](const auto& work) { work(); };
    const Cancellation& never = Cancellation::Never();
    const bool trees_are_sound = CheckPagesAndStructure(*state, at_once, never, report_);
    // An earlier release also has label files that this one does not read.
    const bool has_all_files = scope_ == VerifyScope::kEverything &&
                               catalog_.epoch == committed_.epoch &&
                               !HasOlderPagedIndexes(catalog_);
    for (const IndexMethod* method : IndexMethods()) {
      if (!(method->traits().is_paged ? trees_are_sound : has_all_files)) continue;
      method->NewCheck({directory_, catalog_, at_once, never, report_})->Run(*state);
    }
  }

  const DataDirectory& directory_;
  const VerifyScope scope_;
  VerifyReport report_;
  Catalog committed_;
  Catalog catalog_;  // That of an unfinished checkpoint, if there is one.
  std::array<Pages, kFileCount> patches_;
};

}  // namespace

VerifyReport VerifyFiles(const DataDirectory& directory, VerifyScope scope) {
  return StoppedCheck(directory, scope).Run();
}

VerifyReport VerifyStopped(const std::filesystem::path& directory, const KeySource& key) {
  return VerifyFiles(StoppedDatabase(NativeFileSystem(), directory, key).directory,
                     VerifyScope::kEverything);
}

}  // namespace nexus
