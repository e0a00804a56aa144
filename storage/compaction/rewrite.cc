#include "storage/compaction/rewrite.h"

#include "storage/checkpoint/label_files.h"
#include "storage/checkpoint/new_files.h"
#include "storage/checkpoint/paged_indexes.h"
#include "storage/compaction/store_copy.h"

namespace nexus {
namespace {

void Recount(GraphState& state, CheckForStop check) {
  constexpr uint64_t kSlotsPerStep = 4096;
  state.node_count = state.relationship_count = 0;
  state.type_counts = {};
  ScanRecords<NodeRecord>(state.pages, 0, [&](uint64_t, const NodeRecord&) {
    if (++state.node_count % kSlotsPerStep == 0) check();
    return true;
  });
  ScanRecords<RelRecord>(state.pages, 0, [&](uint64_t, const RelRecord& record) {
    if (++state.relationship_count % kSlotsPerStep == 0) check();
    ++state.type_counts.Mutable(Raw(record.type_id));
    return true;
  });
}

}  // namespace

Rewrite::Rewrite(WriterState& writer, std::optional<DeadTail> tail,
                 const Cancellation& cancellation)
    : writer_(writer),
      tail_(tail),
      cancellation_(cancellation),
      hold_(writer.commits.recent()),
      fork_(writer, writer.head, PageRoot::Place::kRewrite),
      pacer_(writer.commits.MakePacer()),
      reached_(writer.head->epoch),
      reached_schema_(writer.head->schema) {
  if (!tail_) return;
  // Ids past a cut would be given out again, whatever holds them.
  if (writer.head->id_holds->NoteCompaction()) tail_ = DeadTail::kKeepAsFree;
  held_ids_ = writer.ids.BeginCompaction(*writer.head);
}

Rewrite::~Rewrite() {
  if (tail_ && !has_swapped_) writer_.ids.AbandonCompaction();
}

std::span<const FileId> Rewrite::files() const {
  return tail_ ? std::span<const FileId>(kAllFiles) : kDerivedFiles;
}

void Rewrite::Check() {
  cancellation_.Check();
  if (!pacer_.Step()) return;
  // A commit's sync would wait behind all that is on its way to the disk.
  for (const FileId id : files()) fork_.state().pages[id].file->AwaitWriteback();
}

void Rewrite::Write(Progress progress) {
  GraphState& state = fork_.state();
  const auto check = [this] { Check(); };
  const uint64_t generation = ++state.space.generation;
  fork_.graph().pages().Recreate(writer_.directory, files(),
                                 [&](FileId id) { return NewFileName(id, generation); });
  if (!tail_) {
    Recount(state, check);
    RebuildLabels(state, [](LabelId) { return true; });
    RebuildPagedIndexes(writer_.directory, state, fork_.graph(), check, progress.Part(0.1, 0.6));
    return fork_.graph().indexes().Rebuild(IndexWriters::Scope::kUnpaged, check,
                                           progress.Part(0.6, 1));
  }
  for (DeadRuns& runs : state.dead_runs) runs.Clear();
  const auto may_cut_off = [&](EntityKind entity) {
    return tail_ == DeadTail::kCutOff && held_ids_[Raw(entity)].empty() &&
           !writer_.ids.HasPassedCompactedEnd(entity);
  };
  CopyStores(fork_, {held_ids_, may_cut_off, check, progress.Part(0, 0.5)});
  writer_.ids.NoteCompactedCopy(state);
  RebuildPagedIndexes(writer_.directory, state, fork_.graph(), check, progress.Part(0.5, 1));
}

std::optional<std::vector<SharedCommit>> Rewrite::MissedCommits(const GraphState& latest) const {
  return writer_.commits.recent().Read(reached_, latest.epoch);
}

bool Rewrite::IsQuick(std::span<const SharedCommit> commits, const GraphState& latest) const {
  constexpr uint64_t kFewBytes = uint64_t{32} << 10;
  uint64_t bytes = 0;
  for (const SharedCommit& commit : commits) bytes += commit->changes.size();
  return bytes <= kFewBytes && latest.schema == reached_schema_;
}

void Rewrite::CatchUp(std::span<const SharedCommit> commits, const GraphState& latest) {
  const auto check = [this] {
    fork_.graph().pages().Spill();
    cancellation_.Check();
  };
  fork_.Follow(commits, check);
  fork_.graph().SkipValidation();
  // A compaction leaves the other indexes as they are.
  if (!tail_) fork_.FinishIndexes(check);
  reached_schema_ = latest.schema;
  hold_.Advance(reached_ = latest.epoch);
}

void Rewrite::Sync() {
  fork_.graph().pages().SpillNow();
  for (const FileId id : files()) fork_.state().pages[id].file->Sync();
}

void Rewrite::Swap(TurnLock::Turn turn) {
  Draft draft(writer_, std::move(turn));
  GraphState& state = draft.state();
  const GraphState& written = fork_.state();
  state.adjacency_space = written.adjacency_space;
  state.trees = written.trees;
  if (tail_) {
    state.space = written.space;
    ++state.compaction_count;
    for (DeadRuns& runs : state.dead_runs) runs.Clear();
  } else {
    state.space.generation = written.space.generation;
    state.labels = written.labels;
    state.type_counts = written.type_counts;
    state.node_count = written.node_count;
    state.relationship_count = written.relationship_count;
    draft.graph().indexes().TakeOverUnpaged(fork_.graph().indexes());
  }
  draft.graph().pages().TakeFiles(fork_.graph().pages(), files());
  has_swapped_ = true;
  draft.Publish();
}

}  // namespace nexus
