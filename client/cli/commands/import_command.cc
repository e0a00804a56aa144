#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "client/cli/arguments/arguments_file.h"
#include "client/cli/arguments/parser.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/secret_input.h"
#include "client/cli/import/bolt_copy.h"
#include "client/cli/import/importer.h"

namespace nexus::cli {

Command ImportCommand();

namespace {

// The command line, or one @FILE.
struct Layer {
  Arguments arguments;
  std::filesystem::path directory;
};

Layer ReadLayer(const std::filesystem::path& path) {
  const std::vector<std::string> words = ReadArgumentsFile(path);
  Command command = ImportCommand();
  command.name = "nexus import";
  try {
    Layer layer{ParseCommandLine(command, words).arguments, path.parent_path()};
    for (const std::string& file : layer.arguments.All("FILE")) {
      if (file.starts_with('@')) throw BadInput("one @FILE cannot name another.");
    }
    return layer;
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", Printable(path.native()), error.what());
  }
}

v1::KeyBinding ParseBinding(const std::string& text) {
  const size_t equals = text.find('=');
  const size_t target = equals == std::string::npos ? 0 : equals + 1;
  const size_t dot = text.find('.', target);
  if (dot == std::string::npos || dot + 1 == text.size()) {
    throw BadInput("--match must be [SPACE=]LABEL.PROPERTY, not {}.", QuotedExcerpt(text));
  }
  v1::KeyBinding binding;
  if (target > 0) binding.set_key_space(text.substr(0, equals));
  for (const auto label :
       absl::StrSplit(text.substr(target, dot - target), ':', absl::SkipEmpty())) {
    binding.add_labels(std::string(label));
  }
  binding.set_property(text.substr(dot + 1));
  return binding;
}

void AddLayer(const Layer& layer, const FileSettings& settings, ImportPlan& plan) {
  const Arguments& arguments = layer.arguments;
  for (const char* name : {"--from", "--from-user", "--from-password-file", "--from-database"}) {
    if (arguments.Last(name))
      throw BadInput("{} needs --from on the command line, and no files.", name);
  }
  for (const auto& [name, kind] : {std::pair{"--nodes", Source::Kind::kNodes},
                                   std::pair{"--relationships", Source::Kind::kRelationships},
                                   std::pair{"FILE", Source::Kind::kGraph}}) {
    for (const std::string& text : arguments.All(name)) {
      if (kind == Source::Kind::kGraph && text.starts_with('@')) continue;
      plan.sources.push_back(ParseSource(kind, text, layer.directory, settings));
    }
  }
  for (const std::string& text : arguments.All("--match")) {
    *plan.begin.add_bindings() = ParseBinding(text);
  }
  if (arguments.Last("--upsert")) plan.begin.set_upsert(arguments.Flag("--upsert"));
  if (arguments.Last("--skip-bad-rows")) {
    plan.begin.set_skip_bad_rows(arguments.Flag("--skip-bad-rows"));
  }
  if (arguments.Last("--skip-duplicate-nodes")) {
    plan.begin.set_skip_duplicate_nodes(arguments.Flag("--skip-duplicate-nodes"));
  }
  if (arguments.Last("--skip-bad-relationships")) {
    plan.begin.set_skip_bad_relationships(arguments.Flag("--skip-bad-relationships"));
  }
}

// An @FILE's settings hold for its own sources and those on the command line, whose settings win.
ImportPlan MakePlan(const Arguments& command_line) {
  ImportPlan plan;
  FileSettings common;
  for (const std::string& file : command_line.All("FILE")) {
    if (!file.starts_with('@')) continue;
    const Layer layer = ReadLayer(file.substr(1));
    FileSettings settings;
    settings.Apply(layer.arguments);
    settings.Apply(command_line);
    AddLayer(layer, settings, plan);
    common.Apply(layer.arguments);
  }
  common.Apply(command_line);
  AddLayer({command_line, ""}, common, plan);
  if (plan.sources.empty()) throw BadInput("No file was named.\nSee `nexus import --help`.");
  return plan;
}

void RunCopy(Invocation& invocation, const std::string& uri) {
  const Arguments& arguments = invocation.arguments();
  for (const Option& option : ImportCommand().options) {
    if (!option.name.starts_with("--from") && !arguments.All(option.name).empty()) {
      throw BadInput("{} is for files, and cannot go with --from.", option.name);
    }
  }
  const auto address = client::bolt::Address::Parse(uri);
  const std::optional<std::string> file = arguments.Last("--from-password-file");
  client::bolt::Login login{.user = arguments.Last("--from-user").value_or(file ? "neo4j" : ""),
                            .database = arguments.Last("--from-database").value_or("")};
  if (!login.user.empty()) {
    login.password =
        ReadPassword("--from-password-file", file, "Password of " + login.user + " at the source");
  }
  client::bolt::Connection source(address, login);
  const CopySummary copy = CopyOverBolt(source, invocation.client());
  invocation.printer().Print(
      {{"nodes", copy.graph.nodes()},
       {"relationships", copy.graph.relationships()},
       {"indexes", copy.indexes},
       {"constraints", copy.constraints},
       {"skipped_indexes", copy.skipped_indexes},
       {"epoch", copy.graph.epoch()}},
      fmt::format("Copied {}, {}, {} and {} of {} indexes.{}",
                  FormatCount(copy.graph.nodes(), "node"),
                  FormatCount(copy.graph.relationships(), "relationship"),
                  FormatCount(copy.constraints, "constraint"), copy.indexes,
                  copy.indexes + copy.skipped_indexes,
                  copy.counts_agree ? " The counts of every label and type agree." : ""));
  if (copy.faults.empty()) return;
  invocation.printer().out().Commit();
  throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                      "The graph was imported, but the copy is not exact." + copy.faults);
}

void RunImportCommand(Invocation& invocation) {
  if (const auto uri = invocation.arguments().Last("--from")) return RunCopy(invocation, *uri);
  bool is_upsert = false;
  const v1::ImportSummary summary = RunImport(invocation.client(), [&] {
    ImportPlan plan = MakePlan(invocation.arguments());
    is_upsert = plan.begin.upsert();
    return plan;
  });
  std::string sentence = fmt::format("Imported {} and {}.", FormatCount(summary.nodes(), "node"),
                                     FormatCount(summary.relationships(), "relationship"));
  Record counts = {{"nodes", summary.nodes()},
                   {"relationships", summary.relationships()},
                   {"skipped_rows", summary.skipped_rows()},
                   {"epoch", summary.epoch()}};
  if (is_upsert) {
    sentence += fmt::format(" Updated {} and {}.", FormatCount(summary.updated_nodes(), "node"),
                            FormatCount(summary.updated_relationships(), "relationship"));
    counts.push_back({"updated_nodes", summary.updated_nodes()});
    counts.push_back({"updated_relationships", summary.updated_relationships()});
  }
  if (summary.skipped_rows() > 0) {
    sentence += fmt::format(" Skipped {}.", FormatCount(summary.skipped_rows(), "bad row"));
  }
  invocation.printer().Print(counts, sentence);
}

Option SourceOption(std::string name, std::string value, std::string help) {
  return {std::move(name),   std::move(value), std::move(help), /*required=*/false,
          /*repeated=*/true, /*is_path=*/true};
}

}  // namespace

Command ImportCommand() {
  Command command = {
      .name = "import",
      .summary = "Load CSV or JSON Lines files, or a Neo4j database",
      .options = {SourceOption("FILE", "",
                               "What `nexus export` wrote, or @FILE with more arguments"),
                  SourceOption("--nodes", "[LABELS=]FILES", "A table of nodes; may be repeated"),
                  SourceOption("--relationships", "[TYPE=]FILES",
                               "A table of relationships; may be repeated"),
                  {"--match", "[SPACE=]LABEL.KEY",
                   "Find endpoints among stored nodes by this property"},
                  {"--upsert", "", "Update the nodes and relationships that exist already"},
                  {"--skip-bad-rows", "", "Report bad rows and import the others"},
                  {"--skip-duplicate-nodes", "", "Likewise, for only the nodes whose key is taken"},
                  {"--skip-bad-relationships", "", "Likewise, for only those without an endpoint"}},
      .notes =
          "Headers may be neo4j-admin's (:ID, :LABEL, :START_ID, born:date) or plain names.\n"
          "Files may be gzip, zstd, bzip2, xz or ZIP, and - is standard input. FILES is a list of\n"
          "names or patterns with commas, in which only the first file needs the header. The "
          "options\n"
          "under Keys and columns, Types and Text hold for all files; put one in the list, "
          "without\n"
          "its dashes, for those files alone.",
      .examples = {"nexus import @examples/sample-graph/import.args",
                   "nexus import --nodes=City:Place=header.csv,part1.csv.gz,part2.csv.gz",
                   ("nexus import --nodes=Airport=airports.csv,id-column=code \\\n"
                    "    --relationships=ROUTE=routes.csv,start-column=origin,end-column=dest"),
                   "nexus import --relationships=ROUTE=new.csv --match Airport.code",
                   "nexus import graph.jsonl.zst",
                   "nexus import --from bolt://localhost:7687 --from-user neo4j"},
      .run = RunImportCommand};
  for (Option& option : FileOptions()) command.options.push_back(std::move(option));
  for (Option option :
       {Option{"--from", "URI", "A running Neo4j: bolt://HOST:PORT, or bolt+s:// for TLS"},
        Option{"--from-user", "NAME", "Log in there as this user"},
        Option{"--from-password-file", "FILE", "Its password (default: ask the terminal)"},
        Option{"--from-database", "NAME", "Which database (default: the user's own)"}}) {
    option.is_path = option.value == "FILE";
    option.group = "From Neo4j";
    command.options.push_back(std::move(option));
  }
  return command;
}

}  // namespace nexus::cli
