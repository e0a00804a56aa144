// Each subcommand sends one of Cypher's administration commands.
#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/query/session.h"

namespace nexus::cli {
namespace {

constexpr std::pair<const char*, const char*> kDatabaseOptions[] = {
    {"--clone-of", "cloneOf"},
    {"--max-disk-bytes", "maxDiskBytes"},
    {"--max-memory-bytes", "maxMemoryBytes"},
    {"--max-queries", "maxQueries"}};

void Administer(Invocation& invocation, std::string text, std::string_view outcome) {
  const std::string name = *invocation.arguments().Last("NAME");
  v1::QueryRequest request;
  request.set_text(std::move(text));
  PropertyMap& parameters = *request.mutable_parameters();
  parameters["name"].set_string_value(name);
  PropertyMap& options = *parameters["options"].mutable_map_value()->mutable_entries();
  for (const auto& [flag, key] : kDatabaseOptions) {
    if (const auto value = invocation.arguments().Last(flag)) options[key].set_string_value(*value);
  }
  const v1::QueryResponse response = invocation.client().WithDatabase("system").Query(request);
  const bool has_changed = response.summary().counts().system_updates() > 0;
  invocation.printer().Print({{"name", name}, {"changed", RawJson{has_changed ? "true" : "false"}}},
                             has_changed
                                 ? fmt::format("{} the database {}.", outcome, Printable(name))
                                 : "There was nothing to do.");
}

void RunDatabaseList(Invocation& invocation) {
  Session(invocation.client().WithDatabase("system"), invocation.printer(), {})
      .RunStatement("SHOW DATABASES YIELD name, aliases, access, currentStatus, default, home");
}

void RunDatabaseCreate(Invocation& invocation) {
  const bool is_conditional = invocation.arguments().Flag("--if-not-exists");
  Administer(invocation,
             fmt::format("CREATE DATABASE $name {}OPTIONS $options",
                         is_conditional ? "IF NOT EXISTS " : ""),
             "Created");
}

void RunDatabaseDrop(Invocation& invocation) {
  const bool is_conditional = invocation.arguments().Flag("--if-exists");
  Administer(invocation, is_conditional ? "DROP DATABASE $name IF EXISTS" : "DROP DATABASE $name",
             "Dropped");
}

void RunDatabaseStart(Invocation& invocation) {
  Administer(invocation, "START DATABASE $name", "Started");
}

void RunDatabaseStop(Invocation& invocation) {
  Administer(invocation, "STOP DATABASE $name", "Stopped");
}

}  // namespace

Command DatabaseCommand() {
  const Option name = {.name = "NAME", .help = "The database's name", .required = true};
  const Command list = {.name = "list",
                        .summary = "List the databases that you may see",
                        .examples = {"nexus database list"},
                        .run = RunDatabaseList};
  const Command create = {
      .name = "create",
      .summary = "Create a database, empty or as a copy of another",
      .options = {name,
                  {"--clone-of", "NAME", "The database to copy"},
                  {"--max-disk-bytes", "SIZE", "Its quota of disk space, such as 1GiB"},
                  {"--max-memory-bytes", "SIZE", "Its quota of memory"},
                  {"--max-queries", "N", "How many of its requests may run at once"},
                  {"--if-not-exists", "", "Do nothing if the name is taken"}},
      .examples = {"nexus database create acme --max-disk-bytes 1GiB",
                   "nexus database create trial --clone-of acme"},
      .run = RunDatabaseCreate};
  const Command drop = {.name = "drop",
                        .summary = "Delete a database and its files",
                        .options = {name, {"--if-exists", "", "Do nothing if there is none"}},
                        .examples = {"nexus database drop trial"},
                        .run = RunDatabaseDrop};
  const Command start = {.name = "start",
                         .summary = "Serve a stopped database again",
                         .options = {name},
                         .examples = {"nexus database start acme"},
                         .run = RunDatabaseStart};
  const Command stop = {.name = "stop",
                        .summary = "End a database's requests, and refuse new ones",
                        .options = {name},
                        .examples = {"nexus database stop acme"},
                        .run = RunDatabaseStop};
  return {.name = "database",
          .summary = "List, create, drop, start or stop databases",
          .examples = {list.examples[0], create.examples[0]},
          .subcommands = {list, create, drop, start, stop}};
}

}  // namespace nexus::cli
