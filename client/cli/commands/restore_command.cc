#include <fmt/format.h>
#include <unistd.h>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "base/time/iso_parse.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/offline_call.h"
#include "client/cli/commands/stopped_options.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"
#include "formats/file/input_file.h"

namespace nexus::cli {
namespace {

int64_t ParseUnixMicros(const std::string& text) {
  constexpr int64_t kFarOffSeconds = int64_t{1} << 40;
  const std::optional<DateTime> time = ParseDateTime(text);
  // Taking a local time for UTC would restore the wrong hour's data.
  if (!time || ParseLocalDateTime(text) || std::abs(time->seconds) > kFarOffSeconds) {
    throw BadInput(
        "--until-time must be a time with its offset, such as 2024-01-31T21:40:00Z or "
        "2024-01-31T22:40+01:00, not {}.",
        QuotedExcerpt(text));
  }
  return time->seconds * 1'000'000 + time->nanos / 1000;
}

offline::RestoreRequest RestoreRequestOf(const Arguments& arguments) {
  offline::RestoreRequest request;
  request.set_overwrite(arguments.Flag("--overwrite"));
  request.set_decrypt(arguments.Flag("--decrypt"));
  request.set_only_checks(arguments.Flag("--check"));
  request.set_notes_stages(isatty(STDERR_FILENO) != 0);
  for (const std::string& path : arguments.All("FILE")) {
    std::error_code unknown;
    const auto status = std::filesystem::status(path, unknown);
    if (path == "-" || (exists(status) && !is_regular_file(status))) {
      throw BadInput("{} is not a plain file, and a backup has to be read twice.", Printable(path));
    }
    request.add_backups(path);
  }
  if (const auto epoch = arguments.Number("--until-epoch")) request.set_until_epoch(*epoch);
  if (const auto time = arguments.Last("--until-time")) {
    request.set_until_unix_micros(ParseUnixMicros(*time));
  }
  return request;
}

void PrintRestored(Invocation& invocation, const auto& result, std::string_view place) {
  invocation.printer().Print(
      {{"epoch", result.epoch()},
       {"nodes", result.nodes()},
       {"relationships", result.relationships()},
       {"encrypted", RawJson{result.encrypted() ? "true" : "false"}}},
      fmt::format("Restored epoch {}, with {} and {}, into {}{}.", result.epoch(),
                  FormatCount(result.nodes(), "node"),
                  FormatCount(result.relationships(), "relationship"), Printable(place),
                  result.encrypted() ? ", encrypted" : ""));
}

void RestoreIntoServer(Invocation& invocation, const offline::RestoreRequest& wanted,
                       const std::string& name) {
  constexpr size_t kPartBytes = size_t{512} << 10;
  if (wanted.overwrite() || wanted.decrypt())
    throw BadInput("--overwrite and --decrypt need --data-dir.");
  v1::RestoreRequest::Begin begin;
  begin.set_database(name);
  if (wanted.has_until_epoch()) begin.set_until_epoch(wanted.until_epoch());
  if (wanted.has_until_unix_micros()) begin.set_until_unix_micros(wanted.until_unix_micros());
  int next_file = 0;
  std::optional<formats::InputFile> file;
  std::unique_ptr<formats::ByteSource> source;
  const auto next_part = [&](v1::RestoreRequest::Part& part) {
    if (!source) {
      if (next_file == wanted.backups_size()) return false;
      source = file.emplace(wanted.backups(next_file++)).Open();
      part.set_is_first(true);
    }
    std::string& data = *part.mutable_data();
    data.resize(kPartBytes);
    data.resize(source->Read(data));
    if (data.empty()) source.reset();
    return true;
  };
  PrintRestored(invocation, invocation.client().WithDatabase("").Restore(begin, next_part),
                "the database " + name);
}

void RunRestore(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  offline::Request request = OfflineRequest(arguments, "");
  *request.mutable_restore() = RestoreRequestOf(arguments);
  if (request.restore().only_checks()) {
    const uint64_t epoch = CallOffline(request).restored().epoch();
    return invocation.printer().Print(
        {{"epoch", epoch}}, fmt::format("The backups are whole, and restore epoch {}.", epoch));
  }
  if (!arguments.Last("--data-dir") && !arguments.Last("--database")) {
    throw BadInput(
        "--data-dir is required: it names the directory to restore into. Or name a new "
        "database of a running server with --database.");
  }
  const std::optional<std::string> directory = DataDirOf(arguments);
  if (!directory)
    return RestoreIntoServer(invocation, request.restore(), *arguments.Last("--database"));
  request.set_directory(*directory);

  const InterruptGuard guard("The restore is not complete. Run it again.");
  PrintRestored(invocation, CallOffline(request).restored(), *directory);
}

}  // namespace

Command RestoreCommand() {
  std::vector<Option> options = {
      {.name = "FILE",
       .help = "A full backup, and any incremental ones, in any order",
       .required = true,
       .repeated = true,
       .is_path = true},
      {"--until-epoch", "N", "Stop after this commit"},
      {"--until-time", "TIME", "Stop after the last commit up to, say, 2024-01-31T21:40:00Z"},
      {"--overwrite", "", "Replace a database that is in the directory"},
      {"--check", "", "Only check the backups"},
      {"--decrypt", "", "Use the key for the backups alone, and not for the database"}};
  for (Option& option : StoppedOptions("The directory to restore into"))
    options.push_back(std::move(option));
  return {
      .name = "restore",
      .summary = "Make a database of backups",
      .options = options,
      .notes =
          "With --database, it sends the backups to a running server, which makes that database.\n"
          "With --data-dir, run it on the server's machine, as the user that nexusd runs as.\n"
          "The backups are checked first. With a key, the new database is encrypted.",
      .examples = {"nexus restore sunday.backup --database sunday",
                   "nexus restore sunday.backup --data-dir data",
                   "nexus restore *.backup --data-dir data --overwrite --until-epoch 41872"},
      .run = RunRestore};
}

}  // namespace nexus::cli
