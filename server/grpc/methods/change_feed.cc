#include "server/grpc/methods/change_feed.h"

#include "server/grpc/methods/read.h"
#include "storage/feed/visible_commits.h"

namespace nexus::rpc {
namespace {

// How often a consumer hears of commits that its filter leaves out.
constexpr std::chrono::seconds kProgressInterval{1};

Interest InterestOf(const v1::WatchRequest& message) {
  return {.in_everything = message.labels().empty() && message.types().empty(),
          .labels = {message.labels().begin(), message.labels().end()},
          .types = {message.types().begin(), message.types().end()}};
}

void CheckFilter(const v1::WatchRequest& message, const Limits& limits) {
  constexpr int kMaxNames = 1024;
  if (message.labels_size() + message.types_size() > kMaxNames) {
    throw Error(ErrorCode::kLimitExceeded, "A feed's filter may have at most {} names.", kMaxNames);
  }
  for (const std::string& label : message.labels()) CheckName("label", label, limits);
  for (const std::string& type : message.types()) CheckName("relationship type", type, limits);
}

}  // namespace

void ChangeFeed::Begin(Part& part) {
  CheckFilter(message_, database_.limits());
  part.set_database_id(database_.id());
  if (!message_.database_id().empty() && message_.database_id() != part.database_id()) {
    throw Error(ErrorCode::kHistoryUnavailable,
                "This is database {}, not {}. Begin again, with a snapshot.", part.database_id(),
                Quoted(message_.database_id()))
        .Because("OtherDatabase");
  }
  // Under access rules, a change to a node can show or hide relationships of any type.
  const Interest interest =
      database_.is_restricted() ? Interest{.in_everything = true} : InterestOf(message_);
  watcher_ = database_.WatchCommits(request_, interest, CommitWatcher::Detail::kLatestOnly);
  Snapshot latest = database_.GetSnapshot(request_);
  whole_ = message_.has_after_epoch() ? Epoch{message_.after_epoch()} : latest.epoch();
  if (whole_ > latest.epoch()) {
    throw Error(ErrorCode::kInvalidArgument, "There is no epoch {} yet: the latest is {}.", whole_,
                latest.epoch());
  }
  reader_.emplace(database_.ReadCommits(whole_));
  if (message_.snapshot()) snapshot_.emplace(std::move(latest), message_);
}

Task<bool> ChangeFeed::Next(Part& part) {
  const bool is_filtered =
      !message_.labels().empty() || !message_.types().empty() || database_.is_restricted();
  bool is_due = !reader_;
  if (is_due) Begin(part);
  if (snapshot_) {
    co_await request_.Yield();
    database_.server().CheckStillWanted(request_);
    if (snapshot_->Next(*part.mutable_snapshot())) co_return true;
    snapshot_.reset();
    is_due = true;
  }
  while (!is_due) {
    database_.server().CheckStillWanted(request_);
    const bool has_commits = co_await Fetch();
    if (has_commits) {
      co_await request_.Yield();
      Encode(part);
    }
    const auto now = Request::Clock::now();
    is_due = !part.commits().empty() || (whole_ > told_ && now >= told_at_ + kProgressInterval);
    if (is_due || has_commits) continue;
    co_await request_.Sleep(is_filtered ? now + kProgressInterval : Request::kNoAlarm);
  }
  part.set_epoch(Raw(told_ = whole_));
  told_at_ = Request::Clock::now();
  co_return true;
}

Task<bool> ChangeFeed::Fetch() {
  if (!commits_.empty()) co_return true;
  watcher_->Take();  // From here on, a commit wakes the request again.
  if (database_.is_restricted()) co_return co_await FetchVisible();
  std::optional<std::vector<SharedCommit>> read = reader_->ReadRecent();
  if (!read) {
    co_await database_.server().query_threads().TurnFor(request_);
    read = reader_->ReadFromFiles(request_.cancellation());
  }
  commits_.assign(read->begin(), read->end());
  co_return !commits_.empty();
}

Task<bool> ChangeFeed::FetchVisible() {
  const Snapshot latest = database_.GetSnapshot(request_);
  if (latest.epoch() == whole_) co_return false;
  request_.job().Reset();
  co_await database_.server().query_threads().TurnFor(request_);
  // Their entities take several times as much while they are undone.
  const uint64_t max_bytes = database_.settings().max_query_bytes / 8;
  const auto has_all = [&] {
    if (unfiltered_.empty()) return false;
    const LoggedCommit& last = *unfiltered_.back();
    return last.epoch > latest.epoch() || (last.epoch == latest.epoch() && !last.has_more);
  };
  for (uint64_t bytes = 0; !has_all();) {
    std::optional<std::vector<SharedCommit>> read = reader_->ReadRecent();
    if (!read) read = reader_->ReadFromFiles(request_.cancellation());
    if (read->empty()) co_return false;  // The watcher is about to hear of them.
    for (const SharedCommit& commit : *read)
      bytes += unfiltered_.emplace_back(commit)->changes.size();
    request_.Check();
    if (bytes <= max_bytes) continue;
    throw Error(ErrorCode::kHistoryUnavailable,
                "A feed under access rules cannot be further behind than an eighth of "
                "max_query_bytes. Begin again, with a snapshot.");
  }
  const auto end = std::ranges::find_if(
      unfiltered_, [&](const SharedCommit& commit) { return commit->epoch > latest.epoch(); });
  const std::vector<SharedCommit> visible =
      VisibleCommits({unfiltered_.begin(), end}, latest, request_.cancellation());
  unfiltered_.erase(unfiltered_.begin(), end);
  commits_.assign(visible.begin(), visible.end());
  co_return true;
}

void ChangeFeed::Encode(Part& part) {
  const Snapshot names = database_.GetSnapshot();
  const FeedFilter filter(names, message_);
  constexpr size_t kFrameBytes = 32;
  for (size_t bytes = 0; !commits_.empty() && bytes < service::kChunkBytes;) {
    const LoggedCommit& commit = *commits_.front();
    v1::Commit& out = *part.add_commits();
    Decoder changes(std::string_view(commit.changes).substr(offset_), "a commit");
    for (bytes += kFrameBytes; !changes.at_end() && bytes < service::kChunkBytes;
         bytes += kFrameBytes) {
      DecodeOneChange(changes, [&](const Change& change) {
        v1::Change& encoded = *out.add_changes();
        if (EncodeChange(change, filter, names, encoded)) {
          bytes += encoded.ByteSizeLong();
        } else {
          out.mutable_changes()->RemoveLast();
        }
      });
    }
    offset_ = commit.changes.size() - changes.rest().size();
    const bool is_whole = changes.at_end() && !commit.has_more;
    if (!out.changes().empty() ||
        (is_whole && (is_begun_ || (filter.takes_all() && !names.is_restricted())))) {
      out.set_epoch(Raw(commit.epoch));
      out.set_time_unix_micros(commit.time_micros);
      out.set_more(!is_whole);
      is_begun_ = out.more();
    } else {
      part.mutable_commits()->RemoveLast();
    }
    if (!changes.at_end()) break;
    if (is_whole) whole_ = commit.epoch;
    offset_ = 0;
    commits_.pop_front();
  }
}

}  // namespace nexus::rpc
