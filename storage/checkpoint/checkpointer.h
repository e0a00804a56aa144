// Moves a state's changed pages into the stores.
//
//  1. Close the WAL, so that later commits go to a new file.
//  2. Sync what a bulk load wrote past the stores' ends, and the new files of indexes.
//  3. Write the changed pages and the catalog to a checkpoint file, and make that durable. This
//     commits a bulk load. A failure before it harms nothing, and the work can be tried again.
//  4. Write the pages in place, and the label files, and sync them.
//  5. Commit the catalog. After a crash between 3 and here, recovery repeats 4 and 5 from the file.
//  6. Let the cache drop the pages. Remove older checkpoint files and seal the closed WAL.
//
// A state of a new generation has some of its pages in new files (see new_files.h), which take
// their names after step 5. If it has the epoch that is saved already, those are all its changed
// pages, and nothing relies on them yet. So it needs no step 3, and step 5 commits it.
//
// If the disk fills once a state is committed, writes pause, and the pages stay dirty. The next
// checkpoint then does all that this one has left undone.
//
// Thread-safe; one checkpoint runs at a time.
#pragma once

#include <atomic>
#include <chrono>

#include "base/scheduler/turn_lock.h"
#include "storage/checkpoint/checkpoint_result.h"
#include "storage/txn/group_commit.h"
#include "storage/wal/commit_sequence.h"
#include "storage/wal/segments.h"

namespace nexus {

// What the files hold.
struct SavedGraph {
  std::unique_ptr<TableFile> catalog_file;
  Catalog catalog;
  LabelIndex labels;
  uint64_t sequence = 0;  // Of the page root.
};

class Checkpointer {
 public:
  Checkpointer(DataDirectory directory, SavedGraph saved, GroupCommit& commits,
               LogRetention retention);

  Epoch epoch() const { return epoch_; }
  uint64_t generation() const { return generation_; }
  // How many it has made, and how long they took in all.
  uint64_t count() const { return count_; }
  std::chrono::microseconds time() const { return std::chrono::microseconds(micros_); }

  // What failed checkpoints have closed of the WAL, which the stores still lack.
  uint64_t unsaved_closed_log_bytes() const { return unsaved_closed_log_bytes_; }

  // Saves the last durable state. Once its turn has come, it does nothing unless `wanted`.
  CheckpointResult SaveDurable(
      const Cancellation& cancellation = Cancellation::Never(),
      const std::function<bool()>& wanted = [] { return true; });

  // Saves a draft whose base is durable. If it throws, the draft is not committed, unless the
  // database has failed for good.
  void SaveDraft(const GraphState& draft);

  // For the holder of the writer, in a pause. It makes sure that the WAL has room, saves the last
  // durable state if that is `wanted` or a checkpoint is unfinished, and lets writes resume.
  void Resume(bool wanted);

  // Runs `work` while no checkpoint does, so that only wal.log changes, and only by growing.
  void WithoutCheckpoints(const Cancellation& cancellation,
                          const std::function<void(const SavedGraph&)>& work);
  // Call it within WithoutCheckpoints. `last` must be durable.
  CommitSequence History(Epoch after, Epoch last) const;

  // Step 6's work on files, which time alone can make due.
  void RemoveOldFiles();

  // Runs `work`, and makes the database read-only if a sync fails in it.
  void StoppingAtFailedSync(const std::function<void()>& work);

 private:
  uint64_t SaveDurableLocked();
  // Step 1, and then `save` with the state that the closed logs lead to.
  void AfterClosingLog(const std::function<void(const GraphState&)>& save);
  // Once the state is committed, a lack of room sets `unfinished_` and is not thrown.
  uint64_t Save(const GraphState& state);
  // For steps after which only the next start can tell what is in force.
  void FailingUnlessOutOfRoom(const std::function<void()>& work);
  // For a state that is saved already: an index's worker may have written a file since.
  void SaveWorkerFileRecords(const GraphState& state);
  void RemoveOldFilesLocked();

  const DataDirectory directory_;
  GroupCommit& commits_;
  const LogRetention retention_;
  TurnLock lock_;
  SavedGraph saved_;
  std::optional<Error> unfinished_;  // Why the last checkpoint is.
  std::atomic<uint64_t> unsaved_closed_log_bytes_ = 0;
  std::atomic<Epoch> epoch_;
  std::atomic<uint64_t> generation_;
  std::atomic<uint64_t> count_ = 0;
  std::atomic<int64_t> micros_ = 0;
};

}  // namespace nexus
