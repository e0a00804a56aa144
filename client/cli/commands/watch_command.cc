#include "base/bad_input.h"
#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/watch/feed_printer.h"
#include "client/cli/watch/update_printer.h"

namespace nexus::cli {
namespace {

void Refuse(const Arguments& arguments, std::initializer_list<std::string_view> names,
            std::string_view why) {
  for (const std::string_view name : names) {
    if (!arguments.All(name).empty()) throw BadInput("{} {}.", name, why);
  }
}

uint64_t CountOf(const Arguments& arguments) {
  return arguments.Number("--count", 1).value_or(UINT64_MAX);
}

void WatchQuery(Invocation& invocation, const std::string& text) {
  const Arguments& arguments = invocation.arguments();
  Refuse(arguments, {"--label", "--type", "--after", "--snapshot", "--database-id"},
         "cannot go with --query");
  v1::SubscribeRequest request;
  request.mutable_query()->set_text(text);
  *request.mutable_query()->mutable_parameters() = ParametersOf(arguments);
  request.set_every_commit(arguments.Flag("--every-commit"));
  UpdatePrinter printer(invocation.printer(), CountOf(arguments));
  invocation.client().Subscribe(request, [&](const auto& part) { return printer.Print(part); });
}

void WatchFeed(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  Refuse(arguments, {"--params", "--every-commit"}, "needs --query");
  v1::WatchRequest request;
  if (arguments.Flag("--snapshot")) {
    Refuse(arguments, {"--after"}, "cannot go with --snapshot");
    request.set_snapshot(true);
  }
  if (const auto after = arguments.Number("--after")) request.set_after_epoch(*after);
  request.set_database_id(arguments.Last("--database-id").value_or(""));
  CopyAll(arguments, "--label", *request.mutable_labels());
  CopyAll(arguments, "--type", *request.mutable_types());
  FeedPrinter printer(invocation.printer(), CountOf(arguments));
  try {
    invocation.client().Watch(request, [&](const auto& part) { return printer.Print(part); });
  } catch (const client::Error& error) {
    if (error.code() == v1::ERROR_CODE_HISTORY_UNAVAILABLE || !printer.epoch()) throw;
    throw client::Error(error.code(),
                        fmt::format("{}\nGo on with --after {}.", error.what(), *printer.epoch()));
  }
}

void RunWatch(Invocation& invocation) {
  const std::optional<std::string> text = invocation.arguments().Last("--query");
  text ? WatchQuery(invocation, *text) : WatchFeed(invocation);
}

}  // namespace

Command WatchCommand() {
  std::vector<Option> feed = {{"--after", "EPOCH", "Begin after this commit (default: the latest)"},
                              {"--snapshot", "", "Begin with the whole graph"},
                              RepeatedOption("--label", "LABEL", "Only nodes with this label"),
                              RepeatedOption("--type", "TYPE", "Only relationships of this type"),
                              {"--database-id", "ID", "Fail if the server has another database"}};
  std::vector<Option> options = {
      {"--count", "N", "End after so many commits, a first result or snapshot included"},
      {.name = "--query",
       .value = "TEXT",
       .help = "Follow this query's result",
       .group = "Live query"},
      ParametersOption(),
      {.name = "--every-commit",
       .help = "Show commits that change no row, too",
       .group = "Live query"}};
  options[2].group = "Live query";
  for (Option& option : feed) {
    option.group = "Change feed";
    options.push_back(std::move(option));
  }
  return {
      .name = "watch",
      .summary = "Show commits as they happen, or how they change a query's result",
      .options = options,
      .notes =
          "In JSON, each line is one commit. A row's weight says how many more times the result\n"
          "has it.",
      .examples =
          {"nexus watch --label Language",
           "nexus watch --query 'MATCH (l:Language) RETURN l.year / 10 * 10 AS decade, count(*)'",
           "nexus watch --after 41 --format json"},
      .run = RunWatch};
}

}  // namespace nexus::cli
