#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/commands/code_commands.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

using Stats = v1::GetCodeStatsResponse;

Record RecordOf(const Stats::Repository& repository) {
  return {{"repository", repository.name()},
          {"files", repository.total().files()},
          {"lines", repository.total().lines()},
          {"bytes", repository.total().bytes()},
          {"symbols", repository.symbols()},
          {"imports", repository.imports()},
          {"root", repository.root()}};
}

std::map<std::string, Record> LanguageRecords(const Stats::Repository& repository) {
  std::map<std::string, Record> records;
  for (const auto& [name, counts] : repository.languages()) {
    records[name.empty() ? "other" : name] = {
        {"files", counts.files()}, {"lines", counts.lines()}, {"bytes", counts.bytes()}};
  }
  return records;
}

void PrintJson(const Stats& stats, Printer& printer) {
  std::vector<std::string> repositories;
  for (const Stats::Repository& repository : stats.repositories()) {
    const std::map<std::string, Record> by_name = LanguageRecords(repository);
    Record languages;
    for (const auto& [name, counts] : by_name) languages.push_back({name, RawJson{ToJson(counts)}});
    Record record = RecordOf(repository);
    record.push_back({"graph", RawJson{fmt::to_string(repository.graph())}});
    record.push_back({"languages", RawJson{ToJson(languages)}});
    repositories.push_back(ToJson(record));
  }
  printer.Print({{"repositories", RawJson{fmt::format("[{}]", fmt::join(repositories, ","))}},
                 {"index_bytes", stats.index_bytes()}});
}

void RunStats(Invocation& invocation) {
  v1::GetCodeStatsRequest request;
  request.set_repository(invocation.arguments().Last("NAME").value_or(""));
  const Stats stats = invocation.client().GetCodeStats(request);
  Printer& printer = invocation.printer();
  if (printer.format() == OutputFormat::kJson) return PrintJson(stats, printer);
  printer.BeginRows(RecordOf(Stats::Repository::default_instance()));
  for (const Stats::Repository& repository : stats.repositories())
    printer.AddRow(RecordOf(repository));
  printer.EndRows();
  if (printer.format() == OutputFormat::kCsv) return;
  if (stats.repositories_size() == 1) {
    printer.out().Write("\n");
    printer.BeginRows({{"language", ""}, {"files", 0U}, {"lines", 0U}, {"bytes", 0U}});
    for (auto& [name, record] : LanguageRecords(stats.repositories(0))) {
      record.insert(record.begin(), {"language", name});
      printer.AddRow(record);
    }
    printer.EndRows();
  }
  printer.out().Write(fmt::format("\nThe trigram index takes {} bytes.\n", stats.index_bytes()));
}

void RunCodeDrop(Invocation& invocation) {
  v1::DropCodeRequest request;
  request.set_repository(*invocation.arguments().Last("NAME"));
  const InterruptGuard guard("Some files may be gone. Run it again to drop the rest.");
  const uint64_t files = invocation.client().DropCode(request).files();
  invocation.printer().Print(
      {{"repository", request.repository()}, {"files", files}},
      fmt::format("Dropped the repository {} and its {} file{}.",
                  QuotedExcerpt(request.repository()), files, files == 1 ? "" : "s"));
}

}  // namespace

std::vector<std::string> ListedValues(const Arguments& arguments, std::string_view option) {
  std::vector<std::string> values;
  for (const std::string& given : arguments.All(option)) {
    for (const absl::string_view value : absl::StrSplit(given, ','))
      values.push_back(absl::AsciiStrToLower(value));
  }
  return values;
}

std::vector<std::string> LanguagesOf(const Arguments& arguments) {
  static constexpr std::pair<std::string_view, std::string_view> kShortNames[] = {
      {"c++", "cpp"},   {"golang", "go"}, {"js", "javascript"}, {"md", "markdown"},
      {"py", "python"}, {"rs", "rust"},   {"sh", "shell"},      {"ts", "typescript"}};
  std::vector<std::string> names = ListedValues(arguments, "--lang");
  for (std::string& name : names) {
    for (const auto& [short_name, whole] : kShortNames) {
      if (name == short_name) name = whole;
    }
  }
  return names;
}

void NoteUnparsed(std::span<const std::string> paths) {
  constexpr size_t kMaxShown = 5;
  if (paths.empty()) return;
  std::vector<std::string> shown;
  for (const std::string& path : paths.first(std::min(paths.size(), kMaxShown)))
    shown.push_back(QuotedExcerpt(path));
  Note(fmt::format(
      "Too large or too slow to parse, and so without symbols: {}{}.", fmt::join(shown, ", "),
      paths.size() > kMaxShown ? fmt::format(" and {} more", paths.size() - kMaxShown) : ""));
}

Command CodeCommand() {
  const Command stats = {.name = "stats",
                         .summary = "Count the files, lines and symbols of the repositories",
                         .options = {{.name = "NAME", .help = "Only this repository"}},
                         .examples = {"nexus code stats"},
                         .run = RunStats};
  const Command drop = {
      .name = "drop",
      .summary = "Delete a repository, with its files and symbols",
      .options = {{.name = "NAME", .help = "The repository's name", .required = true}},
      .notes = "Relationships from other nodes to these are deleted too.",
      .examples = {"nexus code drop linux"},
      .run = RunCodeDrop};
  const Command index = CodeIndexCommand();
  const Command search = CodeSearchCommand();
  return {.name = "code",
          .summary = "Index source trees, and search them by line or by symbol",
          .examples = {index.examples[0], search.examples[0], stats.examples[0]},
          .subcommands = {index, search, stats, drop}};
}

}  // namespace nexus::cli
