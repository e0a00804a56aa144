#include "storage/index/hnsw/worker.h"

#include <set>

#include "base/log.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus::hnsw {
namespace {

// Every search reads the backlog's vectors one by one.
constexpr uint64_t kLongBacklog = 1024;
// Work on no more changes than this is finished even at a shutdown.
constexpr uint64_t kShortWork = 8 * kLongBacklog;
constexpr std::chrono::milliseconds kMaxHoldPerChange{1};
constexpr std::chrono::milliseconds kTick{1000};
constexpr std::chrono::minutes kPauseAfterFailure{1};

template <typename Visitor>
void ForEachVectorIndex(const IndexedState& state, Visitor visit) {
  state.ForEachIndex(IndexKind::kVector, [&](const IndexDefinition& index) {
    visit(Maintainer::Source{state, index, VersionOf(state, index)});
  });
}

// A version that the head's own commit made, on top of a long backlog; or null.
const Version* FindOverrun(const IndexedState& head) {
  const Version* found = nullptr;
  ForEachVectorIndex(head, [&](const Maintainer::Source& source) {
    if (source.version.epoch() != head.epoch) return;
    const Status status = source.version.index()->StatusAt(source.version.base_end());
    if (status.is_online && status.pending > kLongBacklog) found = &source.version;
  });
  return found;
}

}  // namespace

void VectorWorker::Start(IndexHost& host) {
  host_ = &host;
  task_.Start(kTick, [this](const Cancellation& cancellation) { Run(Round::kAll, cancellation); });
  Notice(*host.Durable());
}

void VectorWorker::Notice(const IndexedState& durable) {
  const uint64_t revision = VersionsOf(durable).revision;
  if (noticed_revision_.exchange(revision) != revision) task_.Wake();
}

bool VectorWorker::WriterMustWait(const IndexedState& head) {
  const Version* version = FindOverrun(head);
  if (version == nullptr) return false;
  if (std::exchange(held_epoch_, head.epoch) != head.epoch) {
    const uint64_t changes = std::min(version->end() - version->base_end(), kLongBacklog);
    held_until_ = Clock::now() + static_cast<int64_t>(changes) * kMaxHoldPerChange;
  }
  return Clock::now() < held_until_;
}

void VectorWorker::HoldWriter(const IndexedState& head, const Cancellation& cancellation) {
  if (!WriterMustWait(head)) return;
  if (const Version* version = FindOverrun(head)) {
    version->index()->Await(version->base_end() - kLongBacklog, held_until_, cancellation);
  }
}

void VectorWorker::Close() { Run(Round::kClosing, Cancellation::Never()); }

void VectorWorker::Run(Round round, const Cancellation& cancellation) {
  const auto first = host_->Durable();
  if (VersionsOf(*first).revision == 0) return;
  if (round != Round::kShortWork) RemoveDropped(*first);
  ForEachVectorIndex(*first, [&](const Maintainer::Source& listed) {
    // The work on the indexes before it may have been long, and may have served this one too.
    const auto state = host_->Durable();
    ForEachVectorIndex(*state, [&](const Maintainer::Source& source) {
      if (source.version.index() == listed.version.index()) Serve(source, round, cancellation);
    });
  });
  if (round != Round::kShortWork && may_have_stray_files_) RemoveStrayFiles();
}

void VectorWorker::Serve(const Maintainer::Source& source, Round round,
                         const Cancellation& cancellation) {
  const std::shared_ptr<Index>& index = source.version.index();
  Maintainer& maintainer = maintainers_.try_emplace(index.get(), *host_, index).first->second;
  if (index.get() == busy_) return;
  const bool may_retry = Clock::now() >= no_retry_before_[index.get()];
  if (!maintainer.has_graph() && (!may_retry || round == Round::kClosing)) return;

  bool may_give_up = true;
  const Pause pause = [&](double share) {
    index->set_share_done(share);
    if (may_give_up) cancellation.Check();
    if (round != Round::kAll) return;
    const std::shared_ptr<Version> newest =
        VersionsOf(*host_->Durable()).by_index_id[source.definition.id];
    if (!newest || newest->index() != index) throw Error(ErrorCode::kCancelled, "It was dropped.");
    busy_ = index.get();
    Run(Round::kShortWork, cancellation);
    busy_ = nullptr;
  };
  try {
    maintainer.LoadIfSaved(source, pause);
    may_give_up = maintainer.Backlog(source) >= kShortWork;
    if (may_give_up && round != Round::kAll) return;
    maintainer.CatchUp(source, pause);
    may_give_up = true;
    if (round == Round::kShortWork || host_->IsReadOnly() || !may_retry) return;
    maintainer.SaveIfDue(source, round == Round::kClosing, pause);
  } catch (...) {
    const Error error = CurrentError();
    if (error.code() == ErrorCode::kCancelled) return;
    no_retry_before_[index.get()] = Clock::now() + kPauseAfterFailure;
    LogError(
        fmt::format("The maintenance of the vector index {} failed, and will be tried again. {}",
                    Quoted(source.definition.name), error.what()));
  }
}

void VectorWorker::RemoveDropped(const IndexedState& state) {
  std::set<const Index*> indexes;
  ForEachVectorIndex(state, [&](const Maintainer::Source& source) {
    indexes.insert(source.version.index().get());
  });
  const auto is_dropped = [&](const auto& each) { return !indexes.contains(each.first); };
  std::erase_if(no_retry_before_, is_dropped);
  may_have_stray_files_ |= std::erase_if(maintainers_, is_dropped) > 0;
}

void VectorWorker::RemoveStrayFiles() {
  if (host_->IsReadOnly()) return;
  std::set<std::string> names;
  ForEachVectorIndex(*host_->Durable(), [&](const Maintainer::Source& source) {
    const std::string& name = source.version.index()->file_name();
    names.insert({name, StagedName(name)});
  });
  for (const std::string& file : host_->directory().List(kIndexesFolder)) {
    const std::string name = Path(kIndexesFolder) / file;
    if (!IsVectorFile(name) || names.contains(name)) continue;
    host_->Checkpoint();  // So that the catalog names no file that is gone.
    host_->directory().Remove(name);
  }
  may_have_stray_files_ = false;
}

}  // namespace nexus::hnsw
