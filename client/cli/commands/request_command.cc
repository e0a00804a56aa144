#include <fmt/format.h>

#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"

namespace nexus::cli {
namespace {

std::string_view StateOf(const v1::OpenRequest& request) {
  if (request.stopping()) return "stopping";
  if (request.writer() == v1::WRITER_USE_HOLDING) return "holds_writer";
  return request.writer() == v1::WRITER_USE_WAITING ? "awaits_writer" : "running";
}

Record RecordOf(const v1::OpenRequest& request) {
  return {{"id", request.id()},
          {"method", request.method()},
          {"state", StateOf(request)},
          {"elapsed_ms", request.elapsed_milliseconds()},
          {"user", request.user()},
          {"token", request.token_id()},
          {"peer", request.peer()},
          {"query", request.query()},
          {"database", request.database()}};
}

void RunRequestList(Invocation& invocation) {
  const v1::ListRequestsResponse response = invocation.client().ListRequests();
  Printer& printer = invocation.printer();
  printer.BeginRows(RecordOf(v1::OpenRequest::default_instance()));
  for (const v1::OpenRequest& request : response.requests()) printer.AddRow(RecordOf(request));
  printer.EndRows();
}

void RunCancel(Invocation& invocation) {
  v1::CancelRequestRequest request;
  request.set_id(*invocation.arguments().Number("ID"));
  invocation.client().CancelRequest(request);
  invocation.printer().Print({{"id", request.id()}},
                             fmt::format("Told request {} to stop.", request.id()));
}

}  // namespace

Command RequestCommand() {
  const Command list = {.name = "list",
                        .summary = "List the calls that are running or waiting, oldest first",
                        .examples = {"nexus request list"},
                        .run = RunRequestList};
  const Command cancel = {.name = "cancel",
                          .summary = "Stop a call",
                          .options = {IdOption("ID", "The call's id, from `request list`")},
                          .notes = "What it has written rolls back, unless it has begun to commit.",
                          .examples = {"nexus request cancel 42"},
                          .run = RunCancel};
  return {.name = "request",
          .summary = "List or cancel the server's running calls",
          .examples = {list.examples[0], cancel.examples[0]},
          .subcommands = {list, cancel}};
}

}  // namespace nexus::cli
