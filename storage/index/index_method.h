// The interface of a kind of index, like an index access method of PostgreSQL. Commits,
// checkpoints, recovery, compaction and verification reach indexes through it alone.
//
// To add a kind: give it a number in IndexKind, implement IndexMethod in a folder of its own, and
// list that in storage/index_methods.cc.
//
//  1. An index is derived from the stores, and never changes a result.
//  2. What it keeps in an IndexedState never changes once that state is shared. Dropping a draft
//     rolls its changes back.
//  3. Its files are in indexes/, and are trusted only if they match their records in the catalog.
#pragma once

#include <span>

#include "base/scheduler/cancellation.h"
#include "base/scheduler/pacer.h"
#include "base/scheduler/progress.h"
#include "storage/btree/writer.h"
#include "storage/catalog/catalog.h"
#include "storage/file/data_directory.h"
#include "storage/file/verify_report.h"
#include "storage/index/indexed_state.h"
#include "storage/schema/index_rules.h"

namespace nexus {

// What the index writers of one draft share.
struct IndexDraft {
  IndexedState& state;
  btree::Writer trees;
  // What a writer may hold in memory before it writes that out.
  uint64_t max_batch_bytes = UINT64_MAX;
  uint64_t max_vector_dimensions = UINT64_MAX;
  // A bulk load neither reads nor removes entries, so new ones may wait until Finish.
  bool is_bulk_load = false;
  // Why an index has left out a value that it covers, for the first few.
  std::vector<std::string> skipped;
  Progress progress;  // Of the index that is being built.
};

// Applies the changes of one draft to the indexes of one kind. An entity may be unfit for an index
// for a while, so a writer notes such entities, and Validate looks at them again.
class IndexWriter {
 public:
  virtual ~IndexWriter() = default;

  // Fills a new index from the stores, and may complete its definition. It throws kInvalidArgument
  // before it changes anything, or kConstraintViolation.
  virtual void Build(IndexDefinition& index, CheckForStop check) = 0;
  // Fills an index of the schema again, trusting nothing of it and refusing no entity.
  virtual void Rebuild(const IndexDefinition& index, CheckForStop check) = 0;
  virtual void Drop(const IndexDefinition& index) = 0;
  // Moves in an index that a fork has built. The fork has the same entities, and has finished.
  virtual void TakeOver(const IndexDefinition& index, IndexDraft& fork) = 0;

  // Before and after each change to an entity that may affect the index. A new entity has no
  // Before, and a deleted one no After.
  virtual void Before(const IndexDefinition& index, const StoredEntity& entity) = 0;
  virtual void After(const IndexDefinition& index, const StoredEntity& entity) = 0;

  // Throws kConstraintViolation or kInvalidArgument for what was written since it last passed.
  virtual void Validate() {}
  // For replayed commits, which were validated when they were first made.
  virtual void SkipValidation() {}

  virtual uint64_t memory_bytes() const { return 0; }
  // Between the rows of a bulk load.
  virtual void FlushIfFull(CheckForStop) {}
  // Before a commit. If the indexes have grown in memory or will, it returns the bytes that are
  // still to be allocated for them.
  virtual std::optional<uint64_t> Finish(CheckForStop) { return std::nullopt; }
};

// Verifies the indexes of one kind. It is made while no checkpoint runs, so that it can open the
// files that the catalog names, and is run afterwards.
class IndexCheck {
 public:
  // All outlive the check.
  struct Context {
    const DataDirectory& directory;
    const Catalog& catalog;
    // Runs its argument while no checkpoint does.
    const std::function<void(const std::function<void()>&)>& without_checkpoints;
    const Cancellation& cancellation;
    VerifyReport& report;
  };

  virtual ~IndexCheck() = default;

  // Reports files that are not whole, and indexes that disagree with the stores. If the state's
  // indexes are not loaded, it is the catalog's state, and the files stand for them.
  virtual void Run(const IndexedState& state) = 0;
};

// What a database offers to the background work of its indexes. Thread-safe.
class IndexHost {
 public:
  virtual ~IndexHost() = default;

  virtual const DataDirectory& directory() const = 0;
  // The last durable commit.
  virtual std::shared_ptr<const IndexedState> Durable() const = 0;
  virtual bool IsReadOnly() const = 0;
  virtual Pacer MakePacer() const = 0;

  virtual void Checkpoint() = 0;
  // Runs `work` on the catalog of the last checkpoint, while no other runs.
  virtual void WithSavedCatalog(const std::function<void(const Catalog&)>& work) = 0;
  // Runs `work`, and makes the database read-only if a sync fails in it.
  virtual void StoppingAtFailedSync(const std::function<void()>& work) = 0;
};

// The background work of one kind, in one database.
class IndexWorker {
 public:
  virtual ~IndexWorker() = default;

  // The host outlives Close.
  virtual void Start(IndexHost& host) = 0;
  // For each state that becomes durable. Quick, and usable from any thread, even after Close.
  virtual void Notice(const IndexedState& durable) = 0;

  // Back-pressure, for the holder of the writer.
  virtual bool WriterMustWait(const IndexedState& /*head*/) { return false; }
  virtual void HoldWriter(const IndexedState& /*head*/, const Cancellation&) {}

  // Gives up long work, and ends its thread.
  virtual void Stop() = 0;
  // After Stop and the last commit, and before the last checkpoint.
  virtual void Close() {}
};

struct IndexStatus {
  bool is_online = true;
  double share_done = 1;  // Of its build, from 0 to 1.
};

// One kind of index. It has no state of its own, and is usable from any thread.
class IndexMethod : public IndexRules {
 public:
  using IndexRules::IndexRules;

  virtual std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const = 0;
  virtual std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const = 0;
  // Null if it has no background work.
  virtual std::unique_ptr<IndexWorker> NewWorker() const { return nullptr; }

  // For a checkpoint: writes and syncs the files that the catalog lacks, under names that it does
  // not use, and makes the kind's records in it those of the state.
  virtual void Save(const IndexedState&, const DataDirectory&, Catalog&, Pacer&) const {}
  // Likewise for the files that its worker has written, which a saved state may gain.
  virtual void RecordWorkerFiles(const IndexedState&, Catalog&) const {}
  // After that catalog is committed.
  virtual void RemoveStaleFiles(const DataDirectory&, const Catalog&) const {}

  // Gives a first state, which has its labels, its indexes. One whose files cannot be trusted is
  // rebuilt from the stores. Returns whether that calls for a checkpoint.
  virtual bool Load(const DataDirectory&, const Catalog&, IndexedState&) const { return false; }

  // For a kind that records the keys that were read: the entity's key, if it has an entry.
  virtual std::optional<std::string> KeyOf(const IndexDefinition&, const StoredEntity&) const {
    return std::nullopt;
  }

  virtual IndexStatus StatusOf(const IndexedState&, const IndexDefinition&) const { return {}; }
};

// In the order of IndexKind.
std::span<const IndexMethod* const, kIndexKindCount> IndexMethods();

inline const IndexMethod& MethodOf(IndexKind kind) { return *IndexMethods()[Raw(kind)]; }

}  // namespace nexus
