#include "storage/checkpoint/checkpointer.h"

#include "base/log.h"
#include "storage/checkpoint/checkpoint_file.h"
#include "storage/checkpoint/label_files.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/paged_indexes.h"
#include "storage/checkpoint/saved_state.h"
#include "storage/index/index_method.h"

namespace nexus {
namespace {

constexpr size_t kPagesPerStep = Pacer::kStepBytes / kPageBytes;
// With the zeros that go ahead of its frames.
constexpr uint64_t kMinLogFileBytes = uint64_t{64} << 10;

// All that one checkpoint writes.
class Plan {
 public:
  // `catalog` is the saved one, but for the state's index files.
  Plan(const GraphState& state, const SavedGraph& saved, Catalog catalog)
      : state_(state), catalog_(std::move(catalog)) {
    DescribeState(state, catalog_);
    label_files_ = ChangedLabelFiles(state, saved.labels, catalog_);
    for (const FileId id : kAllFiles) {
      files_.push_back({id, state.pages[id], state.pages.DirtyPages(id, saved.sequence)});
      if (IsDerived(id)) files_.back().stamp = StampIndexFile(state, id, catalog_);
    }
    tables_ = ToTables(catalog_);
  }

  const Catalog& catalog() const { return catalog_; }
  const Tables& tables() const { return tables_; }

  void SyncPagedFiles() const {
    for (const FilePlan& file : files_) file.table.file->Sync();
  }

  void WriteCheckpointFile(File& out, const Cipher& cipher, Pacer& pacer) const {
    CheckpointFileWriter writer(out, cipher, catalog_.database_id, state_.epoch, tables_);
    std::string body;
    uint64_t count = 0;
    for (const FilePlan& file : files_) {
      for (const uint64_t page : file.pages) {
        body.assign(PageGuard(file.table, page).body(), kPageBodyBytes);
        writer.AddPage(file.id, page, body.data());
        if (++count % kPagesPerStep == 0) pacer.Step();
      }
      if (!file.stamp.empty()) writer.AddPage(file.id, 0, file.stamp.data());
    }
    writer.Finish();
  }

  void WriteInPlace(const DataDirectory& directory, Pacer& pacer) const {
    WriteLabelFiles(directory, label_files_);
    for (const FilePlan& file : files_) {
      for (std::span rest(file.pages); !rest.empty();) {
        const bool paced = pacer.Step();
        const size_t count = std::min(rest.size(), paced ? kPagesPerStep : 4 * kPagesPerStep);
        nexus::WriteInPlace(file.table, rest.first(count));
        if (paced) file.table.file->AwaitWriteback();
        rest = rest.subspan(count);
      }
      if (file.stamp.empty()) continue;
      std::string page;
      AppendSealedPage(page, 0, file.stamp.data());
      file.table.file->Write(page);
    }
    SyncPagedFiles();
  }

  // Returns how many pages there were.
  uint64_t MarkPagesClean() const {
    uint64_t count = 0;
    for (const FilePlan& file : files_) {
      for (const uint64_t page : file.pages)
        state_.pages.cache().SetDirty(file.table.Find(page), false);
      count += file.pages.size();
    }
    return count;
  }

 private:
  struct FilePlan {
    FileId id;
    const FileTable& table;
    std::vector<uint64_t> pages;
    std::string stamp;
  };

  const GraphState& state_;
  Catalog catalog_;
  Tables tables_;
  LabelFiles label_files_;
  std::vector<FilePlan> files_;
};

}  // namespace

Checkpointer::Checkpointer(DataDirectory directory, SavedGraph saved, GroupCommit& commits,
                           LogRetention retention)
    : directory_(std::move(directory)),
      commits_(commits),
      retention_(retention),
      saved_(std::move(saved)),
      epoch_(saved_.catalog.epoch),
      generation_(saved_.catalog.space.generation) {}

CheckpointResult Checkpointer::SaveDurable(const Cancellation& cancellation,
                                           const std::function<bool()>& wanted) {
  const TurnLock::Turn turn = lock_.Take(cancellation);
  uint64_t pages_written = 0;
  StoppingAtFailedSync([&] {
    if (wanted()) pages_written = SaveDurableLocked();
  });
  return {epoch_, pages_written};
}

uint64_t Checkpointer::SaveDurableLocked() {
  uint64_t pages_written = 0;
  AfterClosingLog([&](const GraphState& state) {
    // It is behind the files for a moment after a draft is saved.
    if (state.pages.sequence() < saved_.sequence) return;
    if (state.pages.sequence() == saved_.sequence) return SaveWorkerFileRecords(state);
    pages_written = Save(state);
    if (unfinished_) throw Error(*unfinished_);
  });
  return pages_written;
}

void Checkpointer::SaveDraft(const GraphState& draft) {
  const TurnLock::Turn turn = lock_.Take();
  StoppingAtFailedSync([&] { AfterClosingLog([&](const GraphState&) { Save(draft); }); });
}

void Checkpointer::AfterClosingLog(const std::function<void(const GraphState&)>& save) {
  const uint64_t log_bytes = commits_.log_bytes();
  const SharedState durable = commits_.RotateLog();
  try {
    save(*durable);
  } catch (...) {
    if (log_bytes > 0) unsaved_closed_log_bytes_ += std::max(log_bytes, kMinLogFileBytes);
    throw;
  }
}

void Checkpointer::Resume(bool wanted) {
  const TurnLock::Turn turn = lock_.Take();
  try {
    commits_.ResumeLog();
    if (unfinished_) RenameNewFiles(directory_, saved_.catalog.space.generation);
    // Then only the names of new files were left to change.
    if (commits_.durable()->pages.sequence() == saved_.sequence) unfinished_.reset();
    if (wanted || unfinished_) SaveDurableLocked();
  } catch (const SyncFailure& failure) {
    commits_.Fail(failure);
    throw;
  }
  commits_.Resume();
}

void Checkpointer::WithoutCheckpoints(const Cancellation& cancellation,
                                      const std::function<void(const SavedGraph&)>& work) {
  const TurnLock::Turn turn = lock_.Take(cancellation);
  work(saved_);
}

CommitSequence Checkpointer::History(Epoch after, Epoch last) const {
  return {LogHistory(directory_, after, last, commits_.log().end_offset()),
          saved_.catalog.database_id, directory_.cipher(), after, last};
}

void Checkpointer::RemoveOldFiles() {
  const TurnLock::Turn turn = lock_.Take();
  if (!commits_.failed_for_good()) RemoveOldFilesLocked();
}

void Checkpointer::StoppingAtFailedSync(const std::function<void()>& work) {
  if (commits_.failed()) throw commits_.ReadOnlyError();
  try {
    work();
  } catch (const SyncFailure& failure) {
    commits_.Fail(failure);
    throw;
  }
}

uint64_t Checkpointer::Save(const GraphState& state) {
  // The files never go back in time.
  NEXUS_ASSERT(state.pages.sequence() > saved_.sequence && state.epoch >= saved_.catalog.epoch);
  NEXUS_ASSERT(state.space.generation >= saved_.catalog.space.generation);
  const auto start = std::chrono::steady_clock::now();
  Pacer pacer = commits_.MakePacer();
  Catalog catalog = saved_.catalog;
  for (const IndexMethod* method : IndexMethods()) {
    method->Save(state, directory_, catalog, pacer);
    method->RecordWorkerFiles(state, catalog);
  }
  const Plan plan(state, saved_, std::move(catalog));
  const uint64_t generation = state.space.generation;
  const bool swaps_files = generation != saved_.catalog.space.generation;
  const bool only_swaps_files = swaps_files && state.epoch == saved_.catalog.epoch;
  const Path name = CheckpointName(state.epoch);
  if (only_swaps_files) {
    saved_.labels = {};  // If this fails, the label files may be of neither state.
    plan.WriteInPlace(directory_, pacer);
    FailingUnlessOutOfRoom([&] { saved_.catalog_file->Commit(plan.tables()); });
  } else {
    plan.SyncPagedFiles();
    const Path temporary = directory_.WriteTemporary(
        name, [&](File& file) { plan.WriteCheckpointFile(file, directory_.cipher(), pacer); });
    FailingUnlessOutOfRoom([&] { directory_.RenameDurably(temporary, name); });
  }
  unfinished_.reset();
  try {
    FailingUnlessOutOfRoom([&] {
      if (!only_swaps_files) {
        plan.WriteInPlace(directory_, pacer);
        saved_.catalog_file->Commit(plan.tables());
      }
      if (swaps_files) RenameNewFiles(directory_, generation);
    });
  } catch (const Error& error) {
    if (!CaughtLackOfRoom()) throw;
    commits_.Pause(unfinished_.emplace(error));
    if (!only_swaps_files) return 0;
  }
  saved_.catalog = plan.catalog();
  saved_.labels = state.labels;
  unsaved_closed_log_bytes_ = 0;
  saved_.sequence = state.pages.sequence();
  epoch_ = state.epoch;
  generation_ = generation;
  const uint64_t pages_written = plan.MarkPagesClean();
  ++count_;
  micros_ += (std::chrono::steady_clock::now() - start) / std::chrono::microseconds(1);
  RemoveOldFilesLocked();
  return pages_written;
}

void Checkpointer::SaveWorkerFileRecords(const GraphState& state) {
  Catalog catalog = saved_.catalog;
  for (const IndexMethod* method : IndexMethods()) method->RecordWorkerFiles(state, catalog);
  if (catalog.indexes == saved_.catalog.indexes) return;
  FailingUnlessOutOfRoom([&] { saved_.catalog_file->Commit(ToTables(catalog)); });
  saved_.catalog = std::move(catalog);
}

void Checkpointer::FailingUnlessOutOfRoom(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    if (!CaughtLackOfRoom()) commits_.Fail(CurrentError());
    throw;
  }
}

void Checkpointer::RemoveOldFilesLocked() {
  try {
    for (const Epoch epoch : ListCheckpoints(directory_)) {
      if (epoch < epoch_) directory_.Remove(CheckpointName(epoch));
    }
    // An unfinished checkpoint may name files that the catalog does not.
    if (!unfinished_) {
      RemoveStaleLabelFiles(directory_, saved_.catalog);
      for (const IndexMethod* method : IndexMethods())
        method->RemoveStaleFiles(directory_, saved_.catalog);
    }
    Pacer pacer = commits_.MakePacer();
    RetireLogs(directory_, epoch_, retention_, pacer);
  } catch (const SyncFailure& failure) {
    commits_.Fail(failure);
  } catch (...) {
    LogWarning(fmt::format("Old WAL and checkpoint files stay for now. {}", CurrentError().what()));
  }
}

}  // namespace nexus
