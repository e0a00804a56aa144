#include "server/grpc/methods/change_feed.h"

#include "server/grpc/methods/read.h"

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
  part.set_database_id(database_.GetStatus().database_id);
  if (!message_.database_id().empty() && message_.database_id() != part.database_id()) {
    throw Error(ErrorCode::kHistoryUnavailable,
                "This is database {}, not {}. Begin again, with a snapshot.", part.database_id(),
                Quoted(message_.database_id()))
        .Because("OtherDatabase");
  }
  watcher_ =
      database_.WatchCommits(request_, InterestOf(message_), CommitWatcher::Detail::kLatestOnly);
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
  const bool is_filtered = !message_.labels().empty() || !message_.types().empty();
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
  std::optional<std::vector<SharedCommit>> read = reader_->ReadRecent();
  if (!read) {
    co_await database_.server().query_threads().TurnFor(request_);
    read = reader_->ReadFromFiles(request_.cancellation());
  }
  commits_.assign(read->begin(), read->end());
  co_return !commits_.empty();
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
    if (!out.changes().empty() || (changes.at_end() && (is_begun_ || filter.takes_all()))) {
      out.set_epoch(Raw(commit.epoch));
      out.set_time_unix_micros(commit.time_micros);
      out.set_more(!changes.at_end());
      is_begun_ = out.more();
    } else {
      part.mutable_commits()->RemoveLast();
    }
    if (!changes.at_end()) break;
    whole_ = commit.epoch;
    offset_ = 0;
    commits_.pop_front();
  }
}

}  // namespace nexus::rpc
