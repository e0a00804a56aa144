// Compaction and reindexing, which write the next generation of files (see new_files.h) while
// commits go on:
//
//  1. A fork of a durable state fills the new files.
//  2. It makes the commits that have come since, in rounds, until few are left.
//  3. Under the writer, it makes the rest, and a commit records that the work was done. The files
//     then replace the old ones in memory.
//  4. The next checkpoint replaces them on disk. Until then a crash leaves the old files and the
//     WAL.
#pragma once

#include "storage/txn/draft.h"

namespace nexus {

enum class DeadTail : uint8_t {
  kCutOff,
  // For a restore, where later commits may name any slot that the original database had.
  kKeepAsFree,
};

// One attempt. Destroying it before Swap gives it up, and leaves its files for the caller to
// remove.
class Rewrite {
 public:
  // For the holder of the writer, whose last commit must be durable. With no `tail` it reindexes.
  Rewrite(WriterState& writer, std::optional<DeadTail> tail, const Cancellation& cancellation);
  Rewrite(const Rewrite&) = delete;
  Rewrite& operator=(const Rewrite&) = delete;
  ~Rewrite();

  // Step 1. A compaction copies the live records, with their ids. Dead ones leave the chains, and
  // their slots become free. Properties and strings are laid out in the order of their owners.
  // Reindexing rebuilds the indexes and the counts; an index's worker may finish that later.
  void Write(Progress progress);

  // The commits that it lacks, up to that state's. Nothing if they are no longer all kept.
  std::optional<std::vector<SharedCommit>> MissedCommits(const GraphState& latest) const;
  // Whether making those, on the way to that state, is little work.
  bool IsQuick(std::span<const SharedCommit> commits, const GraphState& latest) const;
  void CatchUp(std::span<const SharedCommit> commits, const GraphState& latest);
  // Puts what it has written on disk, so that little is left for the checkpoint.
  void Sync();

  // It must have caught up with the last commit, which must be durable.
  void Swap(TurnLock::Turn turn);

 private:
  std::span<const FileId> files() const;
  void Check();

  WriterState& writer_;
  std::optional<DeadTail> tail_;
  const Cancellation& cancellation_;
  RecentCommits::Hold hold_;
  Draft fork_;
  Pacer pacer_;
  IdAllocator::RangesByEntity held_ids_;
  Epoch reached_;
  std::shared_ptr<const Schema> reached_schema_;
  bool has_swapped_ = false;
};

}  // namespace nexus
