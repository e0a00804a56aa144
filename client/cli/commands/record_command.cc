#include <fmt/format.h>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/record_lines.h"
#include "client/cli/output/interrupt_guard.h"

namespace nexus::cli {
namespace {

std::string TableOf(const Invocation& invocation) { return *invocation.arguments().Last("TABLE"); }

v1::Value IdOf(const Arguments& arguments, const std::string& text) {
  if (!arguments.Flag("--integer-id")) return client::Value(text).message();
  const std::optional<int64_t> number = ParseNumber<int64_t>(text);
  if (!number) throw BadInput("The id {} is not a 64-bit integer.", QuotedExcerpt(text));
  return client::Value(*number).message();
}

Record RowOf(const v1::Record& record) {
  return {
      {"id", &record.id()}, {"version", uint64_t{record.version()}}, {"fields", &record.fields()}};
}

template <typename Request>
Request ReadOf(const Invocation& invocation) {
  Request request;
  request.set_table(TableOf(invocation));
  if (!invocation.arguments().All("--field").empty()) {
    CopyAll(invocation.arguments(), "--field", *request.mutable_projection()->mutable_keys());
  }
  return request;
}

void RunRecordGet(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  auto request = ReadOf<v1::GetRecordsRequest>(invocation);
  for (const std::string& id : arguments.All("ID")) *request.add_ids() = IdOf(arguments, id);
  const v1::GetRecordsResponse response = invocation.client().GetRecords(request);
  for (const v1::Record& record : response.records()) {
    if (record.version() != 0) continue;
    std::string id;
    AppendJson(record.id(), JsonStyle::kPlain, id);
    const bool may_be_number = ParseNumber<int64_t>(record.id().string_value()).has_value();
    throw client::Error(
        v1::ERROR_CODE_NOT_FOUND,
        fmt::format("There is no record {} of {}.{}", id, QuotedExcerpt(request.table()),
                    may_be_number ? " If the id is a number, add --integer-id." : ""));
  }
  Printer& printer = invocation.printer();
  if (response.records_size() == 1) return printer.Print(RowOf(response.records(0)));
  printer.BeginRows(RowOf(v1::Record::default_instance()));
  for (const v1::Record& record : response.records()) printer.AddRow(RowOf(record));
  printer.EndRows();
}

void RunExists(Invocation& invocation) {
  v1::HasRecordsRequest request;
  request.set_table(TableOf(invocation));
  *request.add_ids() = IdOf(invocation.arguments(), *invocation.arguments().Last("ID"));
  const std::string answer =
      invocation.client().HasRecords(request).found().at(0) ? "true" : "false";
  invocation.printer().Print({{"exists", RawJson{answer}}}, answer);
}

void RunCount(Invocation& invocation) {
  const uint64_t count = invocation.client().CountRecords(TableOf(invocation));
  invocation.printer().Print({{"count", count}}, std::to_string(count));
}

void RunRecordScan(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  auto request = ReadOf<v1::ScanRecordsRequest>(invocation);
  request.set_limit(LimitOf(arguments));
  if (const auto after = arguments.Last("--after"))
    *request.mutable_after() = IdOf(arguments, *after);
  Printer& printer = invocation.printer();
  bool is_begun = false;
  invocation.client().ScanRecords(request, [&](const v1::ScanRecordsResponse& part) {
    if (!std::exchange(is_begun, true)) printer.BeginRows(RowOf(v1::Record::default_instance()));
    for (const v1::Record& record : part.records()) printer.AddRow(RowOf(record));
  });
  printer.EndRows();
}

void RunTables(Invocation& invocation) {
  const v1::ListTablesResponse response = invocation.client().ListTables();
  Printer& printer = invocation.printer();
  printer.BeginRows({{"table", ""}, {"records", uint64_t{0}}});
  for (const auto& table : response.tables()) {
    printer.AddRow({{"table", table.name()}, {"records", table.count()}});
  }
  printer.EndRows();
}

template <v1::RecordOperation kOperation>
void RunWrite(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  v1::WriteRecordsRequest request;
  v1::RecordWrite& write = *request.add_writes();
  write.set_operation(kOperation);
  write.set_table(TableOf(invocation));
  *write.mutable_record() =
      client::MakeRecord(IdOf(arguments, *arguments.Last("ID")), ObjectOf(arguments, "--fields"));
  CopyAll(arguments, "--remove", *write.mutable_remove_fields());
  write.set_detach(arguments.Flag("--detach"));
  if (const auto version = arguments.Number("--if-version", 0, UINT32_MAX)) {
    write.set_expected_version(static_cast<uint32_t>(*version));
  }
  const v1::WriteRecordsResponse response = invocation.client().WriteRecords(request);
  const std::string_view outcome = response.tables().empty()                   ? "unchanged"
                                   : response.tables(0).deltas().empty()       ? "updated"
                                   : kOperation == v1::RECORD_OPERATION_DELETE ? "deleted"
                                                                               : "created";
  invocation.printer().Print({{"id", &write.record().id()},
                              {"outcome", outcome},
                              {"version", uint64_t{response.versions().at(0)}},
                              {"epoch", response.epoch()}});
}

void RunLoad(Invocation& invocation) {
  const formats::InputFile file(*invocation.arguments().Last("FILE"));
  client::RecordLoad load = invocation.client().BeginRecordLoad(TableOf(invocation));
  {
    const InterruptGuard guard("Nothing was loaded.");
    ReadRecordLines(file, invocation.arguments().Last("--encoding").value_or(""),
                    [&](v1::Record record) { load.Add(std::move(record)); });
  }
  const v1::LoadRecordsResponse response = load.Commit();
  invocation.printer().Print(
      {{"loaded", response.count()}, {"epoch", response.epoch()}},
      fmt::format("Loaded {} record{}.", response.count(), response.count() == 1 ? "" : "s"));
}

}  // namespace

Command RecordCommand() {
  const Option table = IdOption("TABLE", "The table, which is a label");
  const Option id = IdOption("ID", "The record's id");
  const Option integer = {"--integer-id", "", "The id is a number, not a string"};
  const Option field = RepeatedOption("--field", "NAME", "Show only this field");
  const Option fields = {"--fields", "JSON", "Its fields: a JSON object, or @FILE"};
  const Option if_version = {"--if-version", "N", "Fail unless it has this version; 0 means none"};
  const std::vector<Command> commands = {
      {.name = "create",
       .summary = "Create a record; fail if its id is taken",
       .options = {table, id, fields, integer},
       .examples = {R"(nexus record create Task t1 --fields '{"title": "Write", "done": false}')"},
       .run = RunWrite<v1::RECORD_OPERATION_CREATE>},
      {.name = "put",
       .summary = "Create a record, or replace all its fields",
       .options = {table, id, fields, if_version, integer},
       .examples = {R"(nexus record put Task t1 --fields '{"title": "Write"}')"},
       .run = RunWrite<v1::RECORD_OPERATION_PUT>},
      {.name = "update",
       .summary = "Replace all the fields of a record",
       .options = {table, id, fields, if_version, integer},
       .examples = {R"(nexus record update Task t1 --fields '{"title": "Read"}' --if-version 1)"},
       .run = RunWrite<v1::RECORD_OPERATION_UPDATE>},
      {.name = "patch",
       .summary = "Set or remove some fields of a record",
       .options = {table, id, fields, RepeatedOption("--remove", "NAME", "A field to remove"),
                   if_version, integer},
       .examples = {R"(nexus record patch Task t1 --fields '{"done": true}')"},
       .run = RunWrite<v1::RECORD_OPERATION_PATCH>},
      {.name = "delete",
       .summary = "Delete a record",
       .options =
           {table, id, {"--detach", "", "Delete its relationships too"}, if_version, integer},
       .examples = {"nexus record delete Task t1"},
       .run = RunWrite<v1::RECORD_OPERATION_DELETE>},
      {.name = "get",
       .summary = "Show records by id",
       .options = {table,
                   {.name = "ID", .help = "Their ids", .required = true, .repeated = true},
                   field,
                   integer},
       .examples = {"nexus record get Task t1 --format json"},
       .run = RunRecordGet},
      {.name = "exists",
       .summary = "Say whether there is a record with an id",
       .options = {table, id, integer},
       .examples = {"nexus record exists Task t1"},
       .run = RunExists},
      {.name = "count",
       .summary = "Count the records of a table",
       .options = {table},
       .examples = {"nexus record count Task"},
       .run = RunCount},
      {.name = "scan",
       .summary = "List a table's records in the order of their ids",
       .options = {table, field, {"--after", "ID", "Start past this id"}, LimitOption(), integer},
       .examples = {"nexus record scan Task --field title --limit 10"},
       .run = RunRecordScan},
      {.name = "tables",
       .summary = "List the tables",
       .examples = {"nexus record tables"},
       .run = RunTables},
      {.name = "load",
       .summary = "Create records from a file, as one commit",
       .options = {table,
                   {.name = "FILE",
                    .help = "JSON Lines, perhaps compressed, or - for standard input",
                    .required = true,
                    .is_path = true},
                   {"--encoding", "NAME", "The file's encoding (default: detect it)"}},
       .notes = "Each line is an object: its member `id`, and its fields.\n"
                "A load is one commit, and other writes wait for it.",
       .examples = {"nexus record load Task tasks.jsonl"},
       .run = RunLoad},
  };
  return {.name = "record",
          .summary = "Read and write records: nodes of one label, by a unique id",
          .examples = {commands[0].examples[0], "nexus record scan Task"},
          .subcommands = commands};
}

}  // namespace nexus::cli
