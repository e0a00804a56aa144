#include "storage/compaction/rewrite.h"

#include "base/memory.h"
#include "base/scheduler/job.h"
#include "storage/checkpoint/label_files.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/paged_indexes.h"

namespace nexus {
namespace {

constexpr uint64_t kSlotsPerStep = 4096;

void BeginGeneration(Draft& draft, std::span<const FileId> files) {
  const uint64_t generation = ++draft.state().space.generation;
  draft.graph().pages().Recreate(draft.writer().directory, files,
                                 [&](FileId id) { return NewFileName(id, generation); });
}

void BuildPagedIndexes(Draft& draft, const Cancellation& cancellation) {
  RebuildPagedIndexes(draft.writer().directory, draft.state(), draft.graph(),
                      [&] { cancellation.Check(); });
}

class Compaction {
 public:
  Compaction(Draft& draft, DeadTail tail, const Cancellation& cancellation)
      : old_(draft.base()->pages),
        space_(draft.state().space),
        pages_(draft.graph().pages()),
        tail_(tail),
        cancellation_(cancellation),
        strings_(BatchBytes(draft.writer().limits.max_transaction_bytes / 2)),
        properties_(pages_, strings_, space_.dead_bytes) {
    RequireMemory(SlotCount<NodeRecord>(old_) * sizeof(uint64_t));
    heads_.resize(SlotCount<NodeRecord>(old_), kNoPointer);
  }

  // Relationships first, so that each node's record is written once, with its chain's head.
  void Run() {
    space_.dead_bytes = 0;
    Copy<RelRecord>([&](uint64_t slot, RelRecord& record) {
      record.next_src_ptr = Head(slot, record.src_id);
      record.next_dst_ptr = Head(slot, record.dst_id);
      Head(slot, record.src_id) = Head(slot, record.dst_id) = PointerTo(RelId{slot});
    });
    Copy<NodeRecord>(
        [&](uint64_t slot, NodeRecord& record) { record.first_rel_ptr = heads_[slot]; });
  }

 private:
  template <typename Record, typename Relink>
  void Copy(Relink relink) {
    uint64_t& first_free = space_.first_free[Raw(Record::kFile)] = kNoPointer;
    uint64_t last_free = 0;
    for (uint64_t slot = 0, end = End<Record>(); slot < end; ++slot) {
      auto record = ReadRecord<Record>(old_, slot);
      if (record.deleted()) {
        record = FreeRecord<Record>(kNoPointer);
        if (first_free == kNoPointer) {
          first_free = slot * sizeof(Record);
        } else {
          WriteRecord(pages_, last_free, FreeRecord<Record>(slot * sizeof(Record)));
        }
        last_free = slot;
      } else {
        relink(slot, record);
        record.prop_ptr = properties_.Copy(old_, record.prop_ptr);
      }
      WriteRecord(pages_, slot, record);
      pages_.Spill();
      if (slot % kSlotsPerStep == 0) cancellation_.Check();
    }
  }

  template <typename Record>
  static Record FreeRecord(uint64_t next) {
    Record record;
    record.flags = kDeletedFlag | kFreeFlag;
    record.prop_ptr = next;
    return record;
  }

  template <typename Record>
  uint64_t End() const {
    uint64_t end = SlotCount<Record>(old_);
    if (tail_ == DeadTail::kKeepAsFree) return end;
    while (end > 0 && ReadRecord<Record>(old_, end - 1).deleted()) --end;
    return end;
  }

  uint64_t& Head(uint64_t relationship, NodeId node) {
    if (Raw(node) >= heads_.size()) {
      throw Error(ErrorCode::kDataDamaged,
                  "rels.store is damaged: relationship {} joins node {}, which does not exist. "
                  "Restore the database from a backup.",
                  relationship, node);
    }
    return heads_[Raw(node)];
  }

  const PageRoot& old_;
  StoreSpace& space_;
  PageWriter& pages_;
  const DeadTail tail_;
  const Cancellation& cancellation_;
  StringWriter strings_;
  PropertyWriter properties_;
  std::vector<uint64_t> heads_;
};

void Recount(GraphState& state, const Cancellation& cancellation) {
  state.node_count = state.relationship_count = 0;
  state.type_counts = {};
  ScanRecords<NodeRecord>(state.pages, 0, [&](uint64_t, const NodeRecord&) {
    if (++state.node_count % kSlotsPerStep == 0) cancellation.Check();
    return true;
  });
  ScanRecords<RelRecord>(state.pages, 0, [&](uint64_t, const RelRecord& record) {
    if (++state.relationship_count % kSlotsPerStep == 0) cancellation.Check();
    ++state.type_counts.Mutable(Raw(record.type_id));
    return true;
  });
}

}  // namespace

void CompactStores(Draft& draft, DeadTail tail, const Cancellation& cancellation) {
  // Ids past a cut would be given out again, whatever holds them.
  if (draft.state().id_holds->NoteCompaction()) tail = DeadTail::kKeepAsFree;
  BeginGeneration(draft, kAllFiles);
  draft.writer().strings = {};  // What it remembers is in the old file.
  for (DeadRuns& runs : draft.state().dead_runs) runs.Clear();
  Compaction(draft, tail, cancellation).Run();
  BuildPagedIndexes(draft, cancellation);
}

void RewriteIndexes(Draft& draft, const Cancellation& cancellation) {
  BeginGeneration(draft, kDerivedFiles);
  Recount(draft.state(), cancellation);
  RebuildLabels(draft.state(), [](LabelId) { return true; });
  BuildPagedIndexes(draft, cancellation);
  draft.graph().indexes().Rebuild(IndexWriters::Scope::kUnpaged, [&] { cancellation.Check(); });
}

}  // namespace nexus
