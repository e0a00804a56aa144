#include <fmt/format.h>

#include <ranges>

#include "base/bad_input.h"
#include "base/error.h"
#include "base/text/printable.h"
#include "client/cli/code/tree_upload.h"
#include "client/cli/commands/code_commands.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"
#include "config/setting_text.h"

namespace nexus::cli {
namespace {

uint64_t MaxFileBytesOf(const Arguments& arguments) {
  try {
    return config::ParseSize(arguments.Last("--max-file-size").value_or("10MiB"), "1B", "1GiB");
  } catch (const Error& error) {
    throw BadInput("--max-file-size: {}.", error.what());
  }
}

std::filesystem::path RootOf(const std::string& given) {
  std::error_code error;
  std::filesystem::path root = std::filesystem::canonical(given, error);
  if (error) throw BadInput("Cannot index {}: {}.", QuotedExcerpt(given), error.message());
  if (!is_directory(root, error))
    throw BadInput("Cannot index {}: it is not a folder.", QuotedExcerpt(given));
  return root;
}

WalkOptions WalkOptionsOf(const Arguments& arguments, const StoredRepository& stored) {
  WalkOptions options{.reads_ignore_files = !arguments.Flag("--no-ignore"),
                      .takes_hidden = arguments.Flag("--hidden"),
                      .included = formats::ParsePatterns(arguments.All("--include")),
                      .excluded = formats::ParsePatterns(arguments.All("--exclude")),
                      .max_file_bytes = MaxFileBytesOf(arguments)};
  for (const std::string& language : LanguagesOf(arguments)) {
    const auto known = stored.file_names.find(language);
    if (known == stored.file_names.end()) {
      throw BadInput("{} is no known language. These are: {}.", QuotedExcerpt(language),
                     fmt::join(std::views::keys(stored.file_names), ", "));
    }
    std::ranges::copy(known->second, std::back_inserter(options.file_names));
  }
  return options;
}

std::string_view NameOf(SkipReason reason) { return kSkipReasonNames[static_cast<size_t>(reason)]; }

void Report(Invocation& invocation, const std::string& name, const UploadCounts& counts,
            std::span<const Skipped> skipped) {
  std::map<std::string_view, uint64_t> by_reason;
  for (const Skipped& one : skipped) ++by_reason[NameOf(one.reason)];
  Record reasons;
  std::string reasons_text;
  for (const auto& [reason, count] : by_reason) {
    reasons.push_back({reason, count});
    reasons_text +=
        fmt::format("{}{} {}", reasons_text.empty() ? " Skipped: " : ", ", count, reason);
  }
  std::ranges::replace(reasons_text, '_', ' ');
  Record record = {{"repository", name},
                   {"files", counts.files()},
                   {"added", counts.added},
                   {"changed", counts.changed},
                   {"unchanged", counts.unchanged},
                   {"removed", counts.removed},
                   {"sent_bytes", counts.sent_bytes},
                   {"unparsed", counts.unparsed.size()},
                   {"skipped", skipped.size()},
                   {"skipped_by_reason", RawJson{ToJson(reasons)}}};
  Printer& printer = invocation.printer();
  if (invocation.arguments().Flag("--list-skipped")) {
    std::vector<std::string> listed;
    for (const auto& [raw_path, reason] : skipped) {
      const std::string path = Printable(raw_path);
      listed.push_back(ToJson({{"path", reason == SkipReason::kBadName ? path : raw_path},
                               {"reason", NameOf(reason)}}));
      if (printer.format() == OutputFormat::kTable)
        printer.out().Write(fmt::format("{}: {}\n", path, NameOf(reason)));
    }
    record.emplace_back("skipped_paths", RawJson{fmt::format("[{}]", fmt::join(listed, ","))});
  }
  printer.Print(record, fmt::format("{} has {} file{}: {} added, {} changed, {} removed.{}{}",
                                    QuotedExcerpt(name), counts.files(),
                                    counts.files() == 1 ? "" : "s", counts.added, counts.changed,
                                    counts.removed, reasons_text, skipped.empty() ? "" : "."));
  NoteUnparsed(counts.unparsed);
  if (counts.files() == 0 && by_reason.contains(NameOf(SkipReason::kIgnored))) {
    Note("No file is left to index. --no-ignore takes those that .gitignore names too.");
  }
}

void RunCodeIndex(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const std::filesystem::path root = RootOf(*arguments.Last("DIR"));
  const std::string name = arguments.Last("--repo").value_or(Printable(root.filename().string()));
  if (name.empty()) throw BadInput("The repository needs a name. Give one with --repo.");
  StoredRepository stored = StoredRepository::Fetch(invocation.client(), name);
  if (!arguments.Last("--repo") && !stored.root.empty() &&
      stored.root != Printable(root.string())) {
    throw BadInput(
        "The repository {} was indexed from {}. Choose another name with --repo, or give this one "
        "to replace its files.",
        QuotedExcerpt(name), QuotedExcerpt(stored.root));
  }
  stored.has_graph = stored.has_graph || arguments.Flag("--graph");
  const WalkOptions options = WalkOptionsOf(arguments, stored);
  Tree tree = WalkTree(root, options);
  const InterruptGuard guard("The files sent so far are stored. Run it again to go on.");
  const UploadCounts counts =
      UploadTree(invocation.client(), root, tree, std::move(stored), options.max_file_bytes);
  std::ranges::sort(tree.skipped, {}, &Skipped::path);
  Report(invocation, name, counts, tree.skipped);
}

}  // namespace

Command CodeIndexCommand() {
  return {
      .name = "index",
      .summary = "Store the files of a source tree, or bring them up to date",
      .options = {{.name = "DIR", .help = "The tree's root", .required = true, .is_path = true},
                  {"--repo", "NAME", "The repository's name (default: the folder's)"},
                  {"--graph", "", "Also store symbols and imports, from now on"},
                  {.name = "--include",
                   .value = "GLOB",
                   .help = "Only these files or folders, written as in .gitignore",
                   .repeated = true},
                  {.name = "--exclude", .value = "GLOB", .help = "Not these", .repeated = true},
                  {.name = "--lang",
                   .value = "LANGUAGE",
                   .help = "Only files in this language",
                   .repeated = true},
                  {"--max-file-size", "SIZE", "Skip larger files (default: 10MiB)"},
                  {"--hidden", "", "Also files and folders whose names start with a dot"},
                  {"--no-ignore", "", "Also what .gitignore files name"},
                  {"--list-skipped", "", "List what was skipped, and why"}},
      .notes =
          "Only files that have changed are sent. Stored files that this run does not find, or\n"
          "skips, are removed. Binary files are skipped, and links are not followed.",
      .examples = {"nexus code index ~/src/linux",
                   "nexus code index . --repo nexus --graph --exclude tests --list-skipped"},
      .run = RunCodeIndex};
}

}  // namespace nexus::cli
