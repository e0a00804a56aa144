#include "storage/wal/commit_sequence.h"

namespace nexus {
namespace {

Error BulkLoadInHistory(Epoch epoch) {
  return Error(ErrorCode::kHistoryUnavailable,
               "Commit {} is not in the WAL: it was an import that wal_retention and "
               "wal_retention_bytes left no room for, or one by an earlier release.",
               epoch)
      .Because("BulkLoad");
}

}  // namespace

// Within files that follow one another, only a bulk load whose log was not kept leaves an epoch
// out.
void CommitSequence::Step(CommitVisitor visit) {
  const auto visit_next = [&](const CommitHeader& commit, Decoder& changes) {
    if (commit.epoch <= reached_ || done()) return;
    if (commit.epoch != Next(reached_)) throw BulkLoadInHistory(Next(reached_));
    visit(commit, changes);
    if (!commit.has_more) reached_ = commit.epoch;
  };
  if (reader_ && reader_->ReadFrame(visit_next)) return;
  if (logs_.empty()) throw BulkLoadInHistory(Next(reached_));
  reader_.reset();
  std::optional<LogFile> log = logs_.TakeNext();
  if (!log) return;
  reader_.emplace(*std::move(log), database_id_, cipher_);
  if (reader_->end().header.base_epoch > reached_) {
    throw Error(ErrorCode::kHistoryUnavailable,
                "Commit {} is no longer in the WAL: it is older than wal_retention, or "
                "was removed to keep within wal_retention_bytes.",
                Next(reached_))
        .Because("Expired");
  }
}

}  // namespace nexus
