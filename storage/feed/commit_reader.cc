#include "storage/feed/commit_reader.h"

#include <algorithm>

namespace nexus {
namespace {

constexpr size_t kBatchBytes = size_t{256} << 10;

}  // namespace

std::optional<std::vector<SharedCommit>> CommitReader::ReadRecent() {
  std::optional<std::vector<SharedCommit>> commits = tail_.Read(reached_, kBatchBytes);
  if (!commits) return std::nullopt;
  const auto load = std::ranges::find_if(*commits, &LoggedCommit::is_only_in_files);
  if (load != commits->end() && load == commits->begin()) return std::nullopt;
  history_.reset();
  commits->erase(load, commits->end());
  if (!commits->empty()) reached_ = commits->back()->epoch;
  return commits;
}

std::vector<SharedCommit> CommitReader::ReadFromFiles(const Cancellation& cancellation) {
  if (failure_) std::rethrow_exception(failure_);
  if (!history_ || history_->done()) history_.emplace(open_history_(reached_, cancellation));
  std::vector<SharedCommit> commits;
  size_t bytes = 0;
  const auto add = [&](const CommitHeader& header, Decoder& changes) {
    commits.push_back(
        std::make_shared<LoggedCommit>(LoggedCommit{.epoch = header.epoch,
                                                    .time_micros = header.time_micros,
                                                    .changes = std::string(changes.rest()),
                                                    .has_more = header.has_more != 0}));
    bytes += sizeof(LoggedCommit) + header.changes_size;
    if (!header.has_more) reached_ = header.epoch;
  };
  try {
    while (!history_->done() && bytes < kBatchBytes) {
      cancellation.Check();
      history_->Step(add);
    }
  } catch (const Error&) {
    // What came before a gap is given first.
    history_.reset();
    failure_ = std::current_exception();
    if (commits.empty()) throw;
  }
  return commits;
}

}  // namespace nexus
