#include "server/http/json_api.h"

#include <absl/strings/match.h>

#include "base/sorted_entries.h"
#include "client/cli/output/message_json.h"
#include "proto/error_codec.h"
#include "proto/error_table.h"
#include "proto/parse.h"
#include "server/grpc/methods/admin.h"
#include "server/grpc/methods/query_answer.h"
#include "server/http/json_body.h"
#include "server/service/operations/subscription.h"
#include "server/service/query_threads.h"

namespace nexus::http {
namespace {

using service::Request;
using service::Service;
using service::Task;

constexpr std::string_view kJson = "application/json";
// A longer answer to a query goes out in parts.
constexpr size_t kPartBytes = size_t{4} << 20;
constexpr std::string_view kJsonLines = "application/x-ndjson";

// At most what parsing takes: the parser's copy and index of the text, and a message for each
// value.
uint64_t BytesToParse(std::string_view json) {
  constexpr uint64_t kBytesPerValue = 72;
  const auto count = [&](char letter) -> uint64_t { return std::ranges::count(json, letter); };
  return 3 * json.size() +
         kBytesPerValue * (count(',') + 2 * count('[') + 2 * count(':') + 4 * count('{'));
}

// Leaves the caller on a worker or a query thread, with the memory to parse it.
Task<std::string> ReceiveJson(Service& service, Request& request, Exchange& exchange) {
  // A browser sends this type to another site only after asking, and the answer is no.
  if (!absl::StartsWithIgnoreCase(exchange.head().content_type, "application/json")) {
    throw Error(ErrorCode::kInvalidArgument,
                "The Content-Type must be application/json. With curl, use --json.");
  }
  std::string body = co_await exchange.TakeBody(service.settings().max_message_bytes);
  co_await service.queries().TurnToDecode(request, body.size());
  request.Check(BytesToParse(body));
  co_return body;
}

// Ends an object with the position, if there is one.
void EndWithPosition(const auto& message, std::string& out) {
  if (message.has_position()) {
    const v1::TextPosition& at = message.position();
    out += fmt::format(R"(,"position":{{"line":{},"column":{},"offset":{}}})", at.line(),
                       at.column(), at.offset());
  }
  out += '}';
}

void AppendSummary(const v1::QuerySummary& summary, std::string& out) {
  out += fmt::format(R"(,"epoch":{})", summary.epoch());
  if (summary.has_counts()) AppendJson(summary.counts(), out += R"(,"counts":)");
  if (summary.has_plan()) AppendJson(summary.plan(), out += R"(,"plan":)");
  if (summary.warnings().empty()) return;
  out += R"(,"warnings":)";
  AppendEach(summary.warnings(), "[]", ",", out, [&](const v1::QueryWarning& warning) {
    out += fmt::format(R"({{"code":{},"message":{})", JsonString(warning.code()),
                       JsonString(warning.message()));
    EndWithPosition(warning, out);
  });
}

void AppendCounts(const auto& counts_by_name, std::string& out) {
  AppendEach(SortedEntries(counts_by_name), "{}", ",", out, [&](const auto* entry) {
    out += fmt::format("{}:{}", JsonString(entry->first), entry->second);
  });
}

std::string LinesOf(const v1::SubscribeResponse& sent, JsonStyle style) {
  // Its rows are bytes, which only parsing turns into fields.
  v1::SubscribeResponse part;
  const grpc::Slice slice(sent.SerializeAsString());
  grpc::ByteBuffer bytes(&slice, 1);
  if (const auto fault = proto::Parse(bytes, part)) throw proto::DecodeError(*fault);
  std::string out;
  if (part.mode() != v1::LIVE_MODE_UNSPECIFIED) {
    AppendJson(part.columns(), out += R"({"columns":)");
    out += part.mode() == v1::LIVE_MODE_INCREMENTAL
               ? R"(,"mode":"incremental")"
               : R"(,"mode":"rerun","rerun_reason":)" + JsonString(part.rerun_reason());
    out += "}\n";
  }
  for (const v1::ResultUpdate& update : part.updates()) {
    out += fmt::format(R"({{"epoch":{},"changes":)", update.epoch());
    AppendEach(update.changes(), "[]", ",", out, [&](const v1::WeightedRow& change) {
      out += fmt::format(R"({{"weight":{},"row":)", change.weight());
      AppendJson(change.row(), style, out);
      out += '}';
    });
    out += update.more() ? ",\"more\":true}\n" : "}\n";
  }
  return out;
}

// An update that changes nothing, which every reader understands. Within an update it would end
// that, so there it is a space, which JSON allows before the next line.
std::string HeartbeatAfter(const v1::SubscribeResponse& part) {
  if (part.updates().empty() || part.updates().rbegin()->more()) return " ";
  return fmt::format("{{\"epoch\":{},\"changes\":[]}}\n", part.updates().rbegin()->epoch());
}

}  // namespace

Task<Page> ServeLogin(Service& service, Request& request, Exchange& exchange) {
  if (!exchange.has_small_body()) {
    throw Error(ErrorCode::kLimitExceeded, "The body of a login may take at most {} bytes.",
                service::kSmallMessageBytes);
  }
  const std::string json = co_await ReceiveJson(service, request, exchange);
  const v1::LoginRequest login = ReadLoginBody(json);
  const service::Session session =
      co_await service.access().Login(request, login.user(), login.password());
  co_return Page{
      200,
      fmt::format(R"({{"token":{},"lifetime_seconds":{},"role":"{}"}})"
                  "\n",
                  JsonString(session.token), session.lifetime.count(), NameOf(session.role)),
      kJson};
}

Task<Page> ServeLogout(Service& service, Request& request, Exchange&) {
  service.access().Logout(request);
  co_return Page{200, "{}\n", kJson};
}

Task<Page> ServeStatus(Service& service, Request& request, Exchange&) {
  const v1::GetStatusRequest message;
  v1::GetStatusResponse status;
  co_await service::GetStatus(service, request, message, status);
  std::string out = fmt::format(
      R"({{"nodes":{},"relationships":{},"epoch":{},"server_version":{},"read_only_reason":{},)"
      R"("user":{},"role":"{}")",
      status.nodes(), status.relationships(), status.epoch(), JsonString(status.server_version()),
      JsonString(status.read_only_reason()), JsonString(request.caller().user),
      NameOf(request.caller().role));
  AppendCounts(status.labels(), out += R"(,"labels":)");
  AppendCounts(status.types(), out += R"(,"types":)");
  co_return Page{200, out + "}\n", kJson};
}

Task<Page> ServeQuery(Service& service, Request& request, Exchange& exchange) {
  using Parts = service::QueryAnswer::Parts;
  const std::string json = co_await ReceiveJson(service, request, exchange);
  const QueryBody body = ReadQueryBody(json);
  std::optional<service::Transaction> snapshot;
  if (body.read_only) {
    snapshot.emplace(
        co_await service::Transaction::Begin(service, request, service::Transaction::Mode::kRead));
  }
  // In one part, a result that is too large fails before its statement commits.
  service::QueryAnswer answer(service, request, snapshot ? &*snapshot : nullptr, body.query,
                              body.max_rows ? Parts::kMany : Parts::kOne);
  std::string out;
  uint64_t rows = 0;
  bool is_first = true;
  bool is_truncated = false;
  v1::QueryResponse part;
  for (bool more = true; more && (!is_truncated || answer.has_committed());) {
    part.Clear();
    more = co_await answer.Next(part);
    const bool has_written = answer.has_committed() || part.summary().has_counts();
    if (std::exchange(is_first, false)) {
      AppendJson(part.columns(), out += R"({"columns":)");
      out += R"(,"rows":[)";
    }
    for (const v1::Row& row : part.rows()) {
      is_truncated = body.max_rows &&
                     (rows == *body.max_rows || out.size() >= service.settings().max_message_bytes);
      if (is_truncated) break;
      if (rows++ > 0) out += ',';
      // A text may take six times its size as JSON, and the buffer doubles.
      const auto row_bytes = static_cast<uint64_t>(row.GetCachedSize());
      if (!has_written && out.size() + row_bytes > kPartBytes)
        request.Check(out.size() + 12 * row_bytes);
      AppendJson(row, body.style, out);
      // With max_rows, an error may yet take the place of the whole answer.
      if (body.max_rows || out.size() < kPartBytes) continue;
      Page page{200, std::exchange(out, {}), kJson};
      Task<> sending = exchange.SendPart(std::move(page));
      co_await sending;
    }
  }
  out += is_truncated ? R"(],"truncated":true)" : "]";
  if (part.has_summary()) AppendSummary(part.summary(), out);
  out += "}\n";
  co_return Page{200, std::move(out), kJson};
}

Task<Page> ServeSubscribe(Service& service, Request& request, Exchange& exchange) {
  const std::string json = co_await ReceiveJson(service, request, exchange);
  QueryBody body = ReadQueryBody(json);
  if (body.max_rows) {
    throw Error(ErrorCode::kInvalidArgument, "A live query has no \"max_rows\". Use LIMIT.");
  }
  v1::SubscribeRequest message;
  message.mutable_query()->Swap(&body.query);
  service::Subscription subscription(service, request, message);
  for (v1::SubscribeResponse part;; part.Clear()) {
    co_await subscription.Next(part);
    Page page{200, LinesOf(part, body.style), kJsonLines};
    page.heartbeat = HeartbeatAfter(part);
    Task<> sending = exchange.SendPart(std::move(page));
    co_await sending;
  }
}

Page ErrorPage(const Error& error) {
  const v1::Error encoded = proto::EncodeError(error);
  const proto::ErrorMapping& mapping = proto::MappingOf(encoded.code());
  std::string out = fmt::format(R"({{"error":{{"code":"{}","message":{})", mapping.name,
                                JsonString(encoded.message()));
  if (!encoded.reason().empty()) out += R"(,"reason":)" + JsonString(encoded.reason());
  EndWithPosition(encoded, out);
  return {mapping.http_status, out + "}\n", kJson};
}

}  // namespace nexus::http
