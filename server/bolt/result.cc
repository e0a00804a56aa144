#include "server/bolt/result.h"

#include "server/bolt/record_encoder.h"
#include "server/service/neo4j_codes.h"

namespace nexus::bolt {
namespace {

using service::Task;
using Access = cypher::Query::Access;
using Clock = service::Request::Clock;

// In the order of cypher::Query::Type.
constexpr std::string_view kTypeNames[] = {"r", "rw", "w", "s"};

int64_t MillisecondsSince(Clock::time_point start) {
  return std::chrono::floor<std::chrono::milliseconds>(Clock::now() - start).count();
}

}  // namespace

Result::Result(Scope& scope, Message run) : scope_(scope), message_(std::move(run)) {
  outcome_.text = message_.Text(0);
  run_.emplace(scope.database, scope.request, scope.open, outcome_.text);
}

Task<> Result::Start(int64_t id) {
  co_await run_->Start(message_.Map(1));
  const Access access = run_->query().access();
  outcome_.type = kTypeNames[Raw(run_->query().type())];
  const auto succeed = [&](const std::vector<std::string>& columns) {
    scope_.exchange.Succeed([&](Writer& out) {
      out.Map(scope_.is_explicit ? 3 : 2).String("t_first").Integer(MillisecondsSince(started_));
      if (scope_.is_explicit) out.String("qid").Integer(id);
      out.String("fields").List(columns.size());
      for (const std::string& name : columns) out.String(name);
    });
  };
  if (access == Access::kRead) {
    succeed(run_->query().column_names());
    co_return;
  }
  const std::vector<std::string> columns = run_->query().column_names();
  co_await Hold();
  succeed(columns);
}

Task<bool> Result::FindRow() {
  while (run_ && !run_->has_row_ready()) {
    const bool has_row = co_await run_->FindRow();
    if (has_row) break;
    co_await Finish();
  }
  co_return run_.has_value();
}

Task<> Result::Finish() {
  const bool is_about_server = run_->query().needs().is_about_server;
  outcome_.summary = run_->TakeSummary();
  std::erase_if(outcome_.summary.warnings, [&](const cypher::Warning& warning) {
    return scope_.notification_filter.Hides(warning);
  });
  const std::optional<Epoch> epoch = co_await run_->Commit();
  if (!epoch) {
    held_.clear();
    scope_.held_bytes -= std::exchange(held_bytes_, 0);
    co_return;
  }
  outcome_.database = is_about_server ? service::kSystemDatabase : run_->database().name();
  if (!scope_.is_explicit) outcome_.bookmark = neo4j::BookmarkOf(run_->database().id(), *epoch);
  run_.reset();
}

void Result::TakeRow(std::string* out) {
  if (out == nullptr) return run_->TakeRow(0);
  const size_t size = out->size();
  AppendRecord(run_->query(), run_->row(), scope_.exchange.dialect,
               scope_.database.settings().max_message_bytes, *out);
  run_->TakeRow(out->size() - size);
}

Task<> Result::Hold() {
  const uint64_t max_bytes = scope_.database.settings().max_query_bytes;
  for (;;) {
    const bool has_row = co_await FindRow();
    if (!has_row) co_return;
    TakeRow(&held_.emplace_back());
    const uint64_t bytes = 2 * sizeof(std::string) + held_.back().capacity();
    held_bytes_ += bytes;
    if ((scope_.held_bytes += bytes) <= max_bytes) continue;
    throw Error(ErrorCode::kLimitExceeded,
                "The rows of a statement that writes, and those not yet read when the next begins, "
                "wait in memory, and these need more than max_query_bytes ({}). Return less.",
                max_bytes);
  }
}

Task<bool> Result::Advance(Verb verb, int64_t count) {
  const Clock::time_point start = Clock::now();
  std::string* out = verb == Verb::kPull ? &scope_.exchange.out() : nullptr;
  bool has_more = false;
  for (;; count -= count > 0 ? 1 : 0) {
    const bool is_held = next_held_ < held_.size();
    has_more = is_held;
    if (!is_held) has_more = co_await FindRow();
    if (!has_more || count == 0) break;
    if (is_held) {
      const std::string record = std::move(held_[next_held_++]);
      if (out != nullptr) *out += record;
    } else if (out == nullptr && count < 0 && !run_->query().is_profiled() &&
               !run_->query().is_exhausted()) {
      co_await Finish();
    } else {
      TakeRow(out);
    }
    if (out != nullptr &&
        (out->size() >= service::QueryRun::kStepBytes || !run_ || !run_->has_row_ready())) {
      co_await MakeRoom();
    }
  }
  outcome_.milliseconds += MillisecondsSince(start);
  scope_.exchange.Succeed([&](Writer& map) {
    has_more ? void(map.Map(1).String("has_more").Boolean(true)) : WriteSummary(outcome_, map);
  });
  co_return has_more;
}

// Any pause sends what has gathered, so this must come before each that FindRow may make.
Task<> Result::MakeRoom() {
  Exchange& exchange = scope_.exchange;
  exchange.FlushIfLarge();
  if (!exchange.link().is_congested()) co_return;
  service::ClientWait wait(scope_.request, scope_.idle_limit());
  while (exchange.link().is_congested()) co_await wait.Sleep();
}

Task<> Result::Abandon() {
  if (run_) co_await run_->Abandon();
  run_.reset();
}

}  // namespace nexus::bolt
