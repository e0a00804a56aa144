#include <fmt/format.h>

#include "client/cli/code/match_printer.h"
#include "client/cli/commands/code_commands.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

v1::SearchCodeRequest CodeSearchOf(const Arguments& arguments) {
  v1::SearchCodeRequest request;
  request.set_pattern(*arguments.Last("PATTERN"));
  request.set_regex(arguments.Flag("--regex"));
  request.set_ignore_case(arguments.Flag("--ignore-case"));
  request.set_whole_word(arguments.Flag("--word"));
  for (const std::string& name : arguments.All("--repo")) request.add_repositories(name);
  for (const std::string& name : LanguagesOf(arguments)) request.add_languages(name);
  for (const std::string& path : arguments.All("--path")) request.add_paths(path);
  for (const std::string& kind : ListedValues(arguments, "--kind")) request.add_kinds(kind);
  request.set_symbols(arguments.Flag("--symbols") || !request.kinds().empty());
  request.set_limit(arguments.Number("--limit", 1).value_or(0));
  const uint64_t around = arguments.Number("--context", 0, UINT32_MAX).value_or(0);
  const uint64_t before = arguments.Number("--before-context", 0, UINT32_MAX).value_or(around);
  const uint64_t after = arguments.Number("--after-context", 0, UINT32_MAX).value_or(around);
  if (arguments.Flag("--files-with-matches")) {
    request.set_limit_per_file(1);
  } else {
    request.set_lines_before(static_cast<uint32_t>(before));
    request.set_lines_after(static_cast<uint32_t>(after));
  }
  return request;
}

void RunCodeSearch(Invocation& invocation) {
  const v1::SearchCodeRequest request = CodeSearchOf(invocation.arguments());
  MatchPrinter printer(invocation.printer(),
                       {.only_paths = request.limit_per_file() > 0,
                        .has_context = request.lines_before() > 0 || request.lines_after() > 0,
                        .has_symbols = request.symbols()});
  bool is_truncated = false;
  std::vector<std::string> unparsed;
  invocation.client().SearchCode(request, [&](const v1::SearchCodeResponse& part) {
    if (part.repository_count() == 0) Note("No code is indexed. `nexus code index DIR` adds some.");
    printer.Print(part);
    is_truncated = part.truncated();
    unparsed.insert(unparsed.end(), part.unparsed().begin(), part.unparsed().end());
  });
  printer.End(is_truncated);
  NoteUnparsed(unparsed);
  if (is_truncated && invocation.printer().format() != OutputFormat::kJson) {
    Note(fmt::format("There are more matches than --limit {}.", request.limit()));
  }
}

}  // namespace

Command CodeSearchCommand() {
  return {
      .name = "search",
      .summary = "Print the lines, or the definitions, that match a pattern",
      .options =
          {{.name = "PATTERN", .help = "A literal, unless --regex is given", .required = true},
           {.name = "--regex",
            .help = "PATTERN is a regular expression, in RE2's syntax",
            .letter = 'E'},
           {.name = "--ignore-case", .help = "Upper and lower case are alike", .letter = 'i'},
           {.name = "--word", .help = "Match only whole words", .letter = 'w'},
           {.name = "--symbols",
            .help = "Match the names of functions, types and the like",
            .letter = 's'},
           {.name = "--kind",
            .value = "KIND",
            .help = "Only such symbols: function, method, class, struct, ...",
            .repeated = true},
           {.name = "--repo", .value = "NAME", .help = "Only this repository", .repeated = true},
           {.name = "--lang",
            .value = "LANGUAGE",
            .help = "Only files in this language",
            .repeated = true},
           {.name = "--path",
            .value = "GLOB",
            .help = "Only these files or folders, written as in .gitignore",
            .repeated = true},
           {.name = "--context",
            .value = "N",
            .help = "Also print N lines around each match",
            .letter = 'C'},
           {.name = "--before-context", .value = "N", .help = "Or before it", .letter = 'B'},
           {.name = "--after-context", .value = "N", .help = "Or after it", .letter = 'A'},
           {.name = "--files-with-matches", .help = "Print only paths", .letter = 'l'},
           {.name = "--limit", .value = "N", .help = "Stop after N matches"}},
      .notes =
          "Lines come as PATH:LINE:TEXT, by path. Finding nothing is no failure.\n"
          "Put -- before a pattern that starts with a dash.",
      .examples = {"nexus code search kmalloc_array --lang c --path drivers/net -C 2",
                   "nexus code search --regex -i 'spin_(un)?lock_irq\\('",
                   "nexus code search --kind function -w schedule"},
      .run = RunCodeSearch};
}

}  // namespace nexus::cli
