#include "server/service/operations/subscription.h"

#include "server/service/restartable.h"
#include "server/service/result_limits.h"

namespace nexus::service {
namespace {

using Sink = cypher::LiveQuery::Sink;

// Updates share a response while commits are waiting, for up to this long.
constexpr std::chrono::milliseconds kLongestGathering{5};
// What a row, or an update, adds to its response besides its content, at most.
constexpr size_t kFrameBytes = 32;

}  // namespace

Subscription::Header Subscription::Begin() {
  request_.set_query(asked_.text);
  const cypher::LiveQuery& live =
      query_.emplace(database_.engine(), asked_.text, asked_.read_parameters(),
                     database_.GetSnapshot(), request_.cancellation());
  const bool is_incremental = live.rerun_reason().empty();
  watcher_ = database_.WatchCommits(
      request_, asked_.every_commit ? Interest{.in_everything = true} : live.interest(),
      is_incremental ? CommitWatcher::Detail::kEachCommit : CommitWatcher::Detail::kLatestOnly);
  return {live.column_names(), live.rerun_reason()};
}

Task<Subscription::Part> Subscription::Next() {
  if (failure_) std::rethrow_exception(failure_);
  co_await database_.server().query_threads().TurnFor(request_);
  Part part;
  if (!query_) part.header = Begin();
  auto due = Request::Clock::now() + kLongestGathering;
  for (size_t bytes = 0;;) {
    database_.server().CheckStillWanted(request_);
    if (update_) Send(*update_, part, bytes);
    const bool is_late = Request::Clock::now() >= due;
    if (update_ || bytes >= kChunkBytes || (is_late && bytes > 0)) co_return part;
    std::optional<CommitWatcher::News> news = is_late ? std::nullopt : watcher_->Take();
    if (!news) {
      if (bytes > 0) co_return part;
      if (!is_late) co_await Idle();
      co_await database_.server().query_threads().TurnFor(request_);
      due = Request::Clock::now() + kLongestGathering;
      continue;
    }
    Snapshot& oldest = news->before ? *news->before : news->after;
    // A restricted view is run again for each update, so this applies its rules to all that it
    // reads.
    NEXUS_ASSERT(!database_.is_restricted() || !news->before);
    oldest = database_.Track(std::move(oldest), request_);
    // Returns false if the job was told to start again.
    const auto try_to_follow = [&] {
      const auto start = Request::Clock::now();
      const bool is_done = TryRestartable(request_.job(), [&] { Follow(*news); });
      last_update_time_ = Request::Clock::now() - start;
      return is_done;
    };
    try {
      while (!try_to_follow()) {
        news->before.reset();  // An update that was cut short can only be run afresh.
        co_await database_.server().query_threads().TurnFor(request_);
      }
    } catch (const Error&) {
      if (bytes == 0) throw;
      failure_ = std::current_exception();
      co_return part;
    }
  }
}

// A query whose last update was costly waits with the long ones for its next.
Request::Sleeper Subscription::Idle() {
  constexpr std::chrono::milliseconds kCheapUpdate{1};
  if (last_update_time_ < kCheapUpdate) {
    request_.job().Reset();
  } else {
    request_.job().MarkLong();
  }
  return request_.Sleep();
}

WeightedRows Subscription::Collect(absl::FunctionRef<void(Sink)> produce) const {
  const config::Settings& settings = database_.settings();
  const uint64_t max_bytes = MaxResultBytes(settings) - 2 * kFrameBytes;
  WeightedRows rows(settings.max_query_bytes);
  std::string bytes;
  produce([&](std::span<const cypher::Datum> row, int sign, const cypher::Context& context) {
    if (!encode_row_(row, context, max_bytes, bytes)) throw RowTooLarge(settings.max_message_bytes);
    rows.Add(bytes, sign);
  });
  return rows;
}

void Subscription::Follow(const CommitWatcher::News& news) {
  const Cancellation& cancellation = request_.cancellation();
  cypher::LiveQuery& query = query_.value();
  std::optional<WeightedRows> changes;
  if (news.before) {
    try {
      changes = Collect([&](Sink sink) {
        query.Advance(*news.before, *news.commit, news.after, sink, cancellation);
      });
    } catch (const Error&) {
      // If the fault is the query's own, running it again meets it too.
      request_.Check();
    }
  }
  const bool is_rerun = !changes;
  if (is_rerun) {
    changes = Collect([&](Sink sink) { query.Run(news.after, sink, cancellation); });
    changes->Add(result_, -1);
  }
  result_.Add(*changes, 1);
  const bool is_first = !std::exchange(has_result_, true);
  if (changes->entries().empty() && !is_first && !asked_.every_commit) return;
  Update& update = update_.emplace(Update{news.after.epoch(), is_rerun, *std::move(changes)});
  update.unsent = update.changes.entries().begin();
}

void Subscription::Send(Update& update, Part& part, size_t& bytes) {
  Changes& out = part.updates.emplace_back(Changes{update.epoch, update.is_rerun});
  for (; update.unsent != update.changes.entries().end(); ++update.unsent) {
    const auto& [row, weight] = *update.unsent;
    // A large row travels alone, so it has a whole message to fit in.
    out.more = bytes > 0 && bytes + row.size() > kChunkBytes;
    if (out.more) return;
    bytes += row.size() + kFrameBytes;
    out.weighted_rows.emplace_back(row, weight);
  }
  bytes += kFrameBytes;
  update_.reset();
}

}  // namespace nexus::service
