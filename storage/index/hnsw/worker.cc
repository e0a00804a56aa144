#include "storage/index/hnsw/worker.h"

#include <set>

#include "base/log.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus {
namespace {

// Every search reads the backlog's vectors one by one.
constexpr uint64_t kLongBacklog = 1024;
// Work on no more changes than this is finished even at a shutdown.
constexpr uint64_t kShortWork = 8 * kLongBacklog;
constexpr std::chrono::milliseconds kMaxHoldPerChange{1};
constexpr std::chrono::milliseconds kTick{1000};
constexpr std::chrono::minutes kPauseAfterFailure{1};

template <typename Visitor>
void ForEachVectorIndex(const GraphState& state, Visitor visit) {
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    visit(VectorKeeper::Source{state, index, *state.vectors.by_index_id[index.id]});
  }
}

// A version that the head's own commit made, on top of a long backlog; or null.
const hnsw::Version* FindOverrun(const GraphState& head) {
  const hnsw::Version* found = nullptr;
  ForEachVectorIndex(head, [&](const VectorKeeper::Source& source) {
    if (source.version.epoch() != head.epoch) return;
    const hnsw::Status status = source.version.index()->StatusAt(source.version.base_end());
    if (status.is_online && status.pending > kLongBacklog) found = &source.version;
  });
  return found;
}

}  // namespace

void VectorLinker::Start(const DataDirectory& directory, GroupCommit& commits,
                         Checkpointer& checkpointer) {
  directory_ = &directory;
  commits_ = &commits;
  checkpointer_ = &checkpointer;
  task_.Start("nexus-vectors", kTick,
              [this](const Cancellation& cancellation) { Run(Round::kAll, cancellation); });
  Notice(*commits.durable());
}

void VectorLinker::Notice(const GraphState& durable) {
  const uint64_t revision = durable.vectors.revision;
  if (noticed_revision_.exchange(revision) != revision) task_.Wake();
}

bool VectorLinker::WriterMustWait(const GraphState& head) {
  const hnsw::Version* version = FindOverrun(head);
  if (version == nullptr) return false;
  if (std::exchange(held_epoch_, head.epoch) != head.epoch) {
    const uint64_t changes = std::min(version->end() - version->base_end(), kLongBacklog);
    held_until_ = Clock::now() + static_cast<int64_t>(changes) * kMaxHoldPerChange;
  }
  return Clock::now() < held_until_;
}

void VectorLinker::HoldWriter(const GraphState& head, const Cancellation& cancellation) {
  if (!WriterMustWait(head)) return;
  if (const hnsw::Version* version = FindOverrun(head)) {
    version->index()->Await(version->base_end() - kLongBacklog, held_until_, cancellation);
  }
}

void VectorLinker::Close() { Run(Round::kClosing, Cancellation::Never()); }

void VectorLinker::Run(Round round, const Cancellation& cancellation) {
  const SharedState first = commits_->durable();
  if (first->vectors.revision == 0) return;
  if (round != Round::kShortWork) ForgetDropped(*first);
  ForEachVectorIndex(*first, [&](const VectorKeeper::Source& listed) {
    // The work on the indexes before it may have been long, and may have served this one too.
    const SharedState state = commits_->durable();
    ForEachVectorIndex(*state, [&](const VectorKeeper::Source& source) {
      if (source.version.index() == listed.version.index()) Serve(source, round, cancellation);
    });
  });
  if (round != Round::kShortWork && may_have_stray_files_) RemoveStrayFiles();
}

void VectorLinker::Serve(const VectorKeeper::Source& source, Round round,
                         const Cancellation& cancellation) {
  const std::shared_ptr<hnsw::Index>& index = source.version.index();
  VectorKeeper& keeper =
      keepers_.try_emplace(index.get(), *directory_, *checkpointer_, index).first->second;
  if (index.get() == busy_) return;
  const bool may_retry = Clock::now() >= no_retry_before_[index.get()];
  if (!keeper.has_graph() && (!may_retry || round == Round::kClosing)) return;

  bool may_give_up = true;
  const hnsw::Pause pause = [&](double share) {
    index->set_share_done(share);
    if (may_give_up) cancellation.Check();
    if (round != Round::kAll) return;
    const std::shared_ptr<hnsw::Version> newest =
        commits_->durable()->vectors.by_index_id[source.definition.id];
    if (!newest || newest->index() != index) throw Error(ErrorCode::kCancelled, "It was dropped.");
    busy_ = index.get();
    Run(Round::kShortWork, cancellation);
    busy_ = nullptr;
  };
  try {
    keeper.LoadIfSaved(source, pause);
    may_give_up = keeper.Backlog(source) >= kShortWork;
    if (may_give_up && round != Round::kAll) return;
    keeper.CatchUp(source, pause);
    may_give_up = true;
    if (round == Round::kShortWork || commits_->failed() || !may_retry) return;
    keeper.SaveIfDue(source, round == Round::kClosing, pause);
  } catch (...) {
    const Error error = CurrentError();
    if (error.code() == ErrorCode::kCancelled) return;
    no_retry_before_[index.get()] = Clock::now() + kPauseAfterFailure;
    LogError(fmt::format("The upkeep of the vector index {} failed, and will be tried again. {}",
                         Quoted(source.definition.name), error.what()));
  }
}

void VectorLinker::ForgetDropped(const GraphState& state) {
  std::set<const hnsw::Index*> indexes;
  ForEachVectorIndex(state, [&](const VectorKeeper::Source& source) {
    indexes.insert(source.version.index().get());
  });
  const auto is_dropped = [&](const auto& each) { return !indexes.contains(each.first); };
  std::erase_if(no_retry_before_, is_dropped);
  may_have_stray_files_ |= std::erase_if(keepers_, is_dropped) > 0;
}

void VectorLinker::RemoveStrayFiles() {
  if (commits_->failed()) return;
  std::set<std::string> names;
  ForEachVectorIndex(*commits_->durable(), [&](const VectorKeeper::Source& source) {
    const std::string& name = source.version.index()->file_name();
    names.insert({name, StagedName(name)});
  });
  for (const std::string& file : directory_->List(kIndexesFolder)) {
    const std::string name = Path(kIndexesFolder) / file;
    if (!IsVectorFile(name) || names.contains(name)) continue;
    checkpointer_->SaveDurable();  // So that the catalog names no file that is gone.
    directory_->Remove(name);
  }
  may_have_stray_files_ = false;
}

}  // namespace nexus
