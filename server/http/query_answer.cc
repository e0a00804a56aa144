#include "server/http/query_answer.h"

#include "server/http/messages/result_json.h"
#include "server/service/operations/parameters.h"
#include "server/service/query_run.h"

namespace nexus::http {
namespace {

using service::QueryRun;
using service::Task;
using Clock = service::Request::Clock;

class Answer {
 public:
  Answer(const config::Settings& settings, const QueryBody& body, QueryRun& run)
      : settings_(settings),
        body_(body),
        run_(run),
        writer_(body.style, service::MaxResultBytes(settings), out_) {}

  // The run must have started. Returns nothing if it has had to start again.
  Task<std::optional<HeldBody>> Make() {
    AppendNames(run_.query().column_names(), out_ += R"({"columns":)");
    out_ += R"(,"rows":[)";
    bool has_row = true;
    while (has_row && !(is_truncated_ && MayGiveUp())) {
      if (!run_.has_row_ready()) has_row = co_await run_.FindRow();
      if (has_row) TakeRow();
    }
    out_ += is_truncated_ ? R"(],"truncated":true)" : "]";
    std::string summary;
    AppendSummary(run_.TakeSummary(), run_.query().access() != cypher::Query::Access::kRead,
                  body_.text, summary);
    if (!has_row) {
      const std::optional<Epoch> epoch = co_await run_.Commit();
      if (!epoch) co_return std::nullopt;
      out_ += fmt::format(R"(,"epoch":{})", *epoch);
    }
    out_ += summary;
    held_.Add(std::move(out_ += "}\n"));
    co_return std::move(held_);
  }

 private:
  // A read that is cut off goes on for a little, as its summary is worth having if its end is near.
  // A profile is of the whole query.
  bool MayGiveUp() const {
    if (run_.commits() || run_.query().is_profiled()) return false;
    return skipped_rows_ >= kMaxSkippedRows ||
           (run_.is_between_batches() && Clock::now() - started_ > service::kLongestWaitForRows);
  }

  void TakeRow() {
    is_truncated_ = body_.max_rows && (rows_ == *body_.max_rows ||
                                       held_.size() + out_.size() >= settings_.max_message_bytes);
    if (is_truncated_) {
      ++skipped_rows_;
      return run_.TakeRow(0);
    }
    if (out_.size() >= HeldBody::kPieceBytes) held_.Add(std::exchange(out_, {}));
    if (rows_++ > 0) out_ += ',';
    const std::optional<uint64_t> bytes = writer_.Append(run_.query(), run_.row());
    if (body_.max_rows && !bytes) throw service::RowTooLarge(settings_.max_message_bytes);
    if (!body_.max_rows &&
        (!bytes || (result_bytes_ += *bytes) > service::MaxResultBytes(settings_))) {
      throw service::ResultTooLarge(settings_.max_message_bytes);
    }
    run_.TakeRow(*bytes);
  }

  static constexpr uint64_t kMaxSkippedRows = 16384;

  const config::Settings& settings_;
  const QueryBody& body_;
  QueryRun& run_;
  const Clock::time_point started_ = Clock::now();
  HeldBody held_;
  std::string out_;
  RowWriter writer_;
  uint64_t rows_ = 0;
  uint64_t result_bytes_ = 0;  // As RowWriter counts them.
  bool is_truncated_ = false;
  uint64_t skipped_rows_ = 0;
};

}  // namespace

Task<HeldBody> AnswerQuery(service::Database& database, service::Request& request, QueryBody body) {
  using service::Transaction;
  std::optional<Transaction> snapshot;
  if (body.read_only)
    snapshot.emplace(co_await Transaction::Begin(database, request, Transaction::Mode::kRead));
  QueryRun run(database, request, snapshot ? &*snapshot : nullptr, body.text);
  std::exception_ptr failure;
  try {
    cypher::Datum parameters = service::ReadParameters(std::move(body.parameters),
                                                       database.limits(), request.cancellation());
    co_await run.Start(std::move(parameters));
    for (;;) {
      Answer answer(database.settings(), body, run);
      std::optional<HeldBody> made = co_await answer.Make();
      if (made) co_return *std::move(made);
    }
  } catch (...) {
    failure = std::current_exception();
  }
  co_await run.Abandon();
  std::rethrow_exception(failure);
}

}  // namespace nexus::http
