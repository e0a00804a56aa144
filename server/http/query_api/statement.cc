#include "server/http/query_api/statement.h"

#include <absl/strings/match.h>

#include "cypher/syntax/diagnostics.h"
#include "formats/json/writer.h"
#include "server/http/messages/json_body.h"
#include "server/http/messages/result_json.h"
#include "server/http/query_api/values.h"
#include "server/service/neo4j_codes.h"
#include "server/service/operations/parameters.h"
#include "server/service/query_run.h"

namespace nexus::http::query_api {
namespace {

void AppendCounters(const cypher::UpdateCounts& counts, std::string& out) {
  const std::pair<const char*, uint64_t> counters[] = {
      {"nodesCreated", counts.nodes_created},
      {"nodesDeleted", counts.nodes_deleted},
      {"propertiesSet", counts.properties_set},
      {"relationshipsCreated", counts.relationships_created},
      {"relationshipsDeleted", counts.relationships_deleted},
      {"labelsAdded", counts.labels_added},
      {"labelsRemoved", counts.labels_removed},
      {"indexesAdded", counts.indexes_added},
      {"indexesRemoved", counts.indexes_removed},
      {"constraintsAdded", counts.constraints_added},
      {"constraintsRemoved", counts.constraints_removed}};
  out +=
      fmt::format(R"("counters":{{"containsUpdates":{},)",
                  std::ranges::any_of(counters, [](const auto& each) { return each.second > 0; }));
  for (const auto& [name, count] : counters) out += fmt::format(R"("{}":{},)", name, count);
  out += fmt::format(R"("containsSystemUpdates":{},"systemUpdates":{}}},)",
                     counts.system_updates > 0, counts.system_updates);
}

void AppendNotification(const cypher::Warning& warning, std::string_view text, std::string& out) {
  const neo4j::Notification notification(warning);
  out += fmt::format(
      R"({{"code":"{0}","title":{1},"description":{1},"severity":"{2}","category":"{3}")",
      notification.code, JsonString(warning.message), notification.severity, notification.category);
  if (warning.offset) AppendPosition(cypher::PositionOf(text, *warning.offset), out);
  out += '}';
}

// The steps are in pre-order, so each one's children can follow it without recursion.
void AppendPlan(const std::vector<cypher::PlanStep>& steps, std::string& out) {
  out += steps[0].rows ? R"("profiledQueryPlan":)" : R"("queryPlan":)";
  std::vector<const cypher::PlanStep*> open;
  for (const cypher::PlanStep& step : steps) {
    for (; !open.empty() && open.back()->depth + (step.begins_subplan ? 1 : 0) > step.depth;
         open.pop_back()) {
      out += "]}";
    }
    if (out.back() == '}') out += ',';
    out += fmt::format(R"({{"operatorType":{},"identifiers":[],"arguments":{{"Details":{},)",
                       JsonString(step.name), JsonString(step.details));
    if (open.empty())
      out += R"("string-representation":)" + JsonString(cypher::PlanText(steps)) + ',';
    AppendJson(Value(step.estimated_rows), JsonStyle::kPlain, out += R"("EstimatedRows":)");
    out += "},";
    if (step.rows)
      out += fmt::format(R"("records":{},"dbHits":0,"time":{},)", *step.rows,
                         step.time_nanos.value_or(0));
    out += R"("children":[)";
    open.push_back(&step);
  }
  for (; !open.empty(); open.pop_back()) out += "]}";
  out += ',';
}

// Returns false if the statement has had to start again.
service::Task<bool> Answer(service::QueryRun& run, Statement& statement, bool commits,
                           std::string& out) {
  AppendNames(run.query().column_names(), out += R"("data":{"fields":)");
  out += R"(,"values":[)";
  ValueWriter writer(statement.wants_types, run.database().settings().max_message_bytes, out);
  while (run.has_row_ready() || co_await run.FindRow()) {
    const size_t start = out.size();
    out += out.back() == ']' ? ",[" : "[";
    for (size_t i = 0; i < run.query().column_names().size(); ++i) {
      if (i > 0) out += ',';
      writer.Write(run.query().column(i)[run.row()], run.query().context());
    }
    out += ']';
    run.TakeRow(out.size() - start);
  }
  out += "]},";
  const cypher::Summary summary = run.TakeSummary();
  if (statement.wants_counters) AppendCounters(summary.counts, out);
  if (!summary.warnings.empty()) {
    AppendEach(
        summary.warnings, "[]", ",", out += R"("notifications":)",
        [&](const cypher::Warning& warning) { AppendNotification(warning, statement.text, out); });
    out += ',';
  }
  if (!summary.plan.empty()) AppendPlan(summary.plan, out);
  const std::optional<Epoch> epoch = co_await run.Commit();
  if (epoch && commits) AppendBookmarks(run.database(), *epoch, out);
  co_return epoch.has_value();
}

}  // namespace

Statement ReadStatement(std::string_view json, bool is_typed) {
  Statement statement;
  if (json.empty()) return statement;
  ForEachMember(
      json, "statement, parameters, includeCounters, accessMode, txMetadata and bookmarks",
      [&](std::string_view key, const Json& value) {
        if (key == "statement") {
          statement.text = StringOf(key, value);
        } else if (key == "parameters") {
          statement.parameters = is_typed ? ReadTypedMap(value) : ReadPlainMap(value);
        } else if (key == "includeCounters") {
          statement.wants_counters = FlagOf(key, value);
        } else if (key == "txMetadata") {
          statement.metadata = ReadPlainMap(value);
        } else if (key == "accessMode") {
          const std::string mode = StringOf(key, value);
          statement.is_read_only = absl::EqualsIgnoreCase(mode, "READ");
          if (!statement.is_read_only && !absl::EqualsIgnoreCase(mode, "WRITE"))
            throw Error(ErrorCode::kInvalidArgument, "\"accessMode\" must be READ or WRITE.");
        } else {
          return key == "bookmarks";
        }
        return true;
      });
  return statement;
}

service::Task<> RunStatement(service::Database& database, service::Request& request,
                             service::Transaction* open, Statement& statement, std::string& out) {
  service::QueryRun run(database, request, open, statement.text);
  std::exception_ptr failure;
  try {
    cypher::Datum parameters = service::ReadParameters(std::move(statement.parameters),
                                                       database.limits(), request.cancellation());
    co_await run.Start(std::move(parameters));
    for (const size_t start = out.size();; out.resize(start)) {
      const bool is_final = co_await Answer(run, statement, open == nullptr, out);
      if (is_final) co_return;
    }
  } catch (...) {
    failure = std::current_exception();
  }
  co_await run.Abandon();
  std::rethrow_exception(failure);
}

void AppendBookmarks(const service::Database& database, Epoch epoch, std::string& out) {
  out += fmt::format(R"("bookmarks":["{}"],)", neo4j::BookmarkOf(database.id(), epoch));
}

}  // namespace nexus::http::query_api
