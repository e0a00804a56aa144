#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "base/text/number_text.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/import/graph_lines.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

// Returns how many there were.
uint64_t WriteLines(auto items, formats::OutputFile& out, ProgressBar* progress) {
  constexpr uint64_t kProgressStep = 4096;
  uint64_t count = 0;
  std::string line;
  for (const auto& item : items) {
    line.clear();
    AppendLine(item, line);
    out.Write(line);
    if (++count % kProgressStep == 0 && progress != nullptr) progress->Advance(kProgressStep);
  }
  return count;
}

// No file gets JSON Lines under a name that promises another format.
void RefuseOtherFormat(const std::string& path) {
  constexpr std::string_view kTable = "Write the rows of a query with `nexus query --format csv`.";
  constexpr std::string_view kFrame =
      "Write the rows of a query from Python: client.query(...).to_parquet(FILE), or .to_arrow().";
  constexpr std::string_view kGraph = "The procedures apoc.export.* write GraphML and Cypher.";
  constexpr std::string_view kArchive = "It compresses a file that ends in .gz or .zst.";
  constexpr std::pair<std::string_view, std::string_view> kAdvice[] = {
      {".csv", kTable},     {".tsv", kTable},    {".xlsx", kTable},  {".xls", kTable},
      {".parquet", kFrame}, {".pq", kFrame},     {".arrow", kFrame}, {".feather", kFrame},
      {".ipc", kFrame},     {".orc", kFrame},    {".avro", kFrame},  {".graphml", kGraph},
      {".gexf", kGraph},    {".cypher", kGraph}, {".xml", kGraph},   {".zip", kArchive},
      {".bz2", kArchive},   {".xz", kArchive}};
  std::filesystem::path name = absl::AsciiStrToLower(path);
  if (name.extension() == ".gz" || name.extension() == ".zst") name = name.stem();
  for (const auto& [extension, advice] : kAdvice) {
    if (name.extension() != extension) continue;
    throw Error(ErrorCode::kInvalidArgument,
                "`nexus export` writes JSON Lines, not {} files, so give it a name such as "
                "graph.jsonl.\n{}",
                extension, advice);
  }
}

void RunExport(Invocation& invocation) {
  const std::string path = invocation.arguments().Last("FILE").value_or("-");
  RefuseOtherFormat(path);
  const v1::GetStatusResponse status = invocation.client().GetStatus();
  formats::OutputFile out(path, formats::CompressionFor(path));
  const InterruptGuard guard("The export is not complete.", out.temporary_path());
  std::optional<ProgressBar> progress;
  if (!out.is_terminal()) progress.emplace("Exporting", status.nodes() + status.relationships());
  ProgressBar* bar = progress ? &*progress : nullptr;

  client::Transaction snapshot = invocation.client().BeginRead();
  std::string begin;
  AppendBeginLine(begin);
  out.Write(begin);
  const uint64_t nodes = WriteLines(snapshot.ScanNodes(), out, bar);
  const uint64_t relationships = WriteLines(snapshot.ScanRelationships(), out, bar);
  std::string end;
  AppendEndLine(nodes, relationships, end);
  out.Write(end);
  out.Commit();
  progress.reset();

  if (path == "-") return;
  invocation.printer().Print(
      {{"nodes", nodes}, {"relationships", relationships}, {"epoch", snapshot.epoch()}},
      fmt::format("Exported {} and {} to {}.", FormatCount(nodes, "node"),
                  FormatCount(relationships, "relationship"), path));
}

}  // namespace

Command ExportCommand() {
  return {.name = "export",
          .summary = "Write one snapshot of the graph as JSON Lines",
          .options = {{.name = "FILE",
                       .help = "Compressed if it ends in .gz or .zst (default: standard output)",
                       .is_path = true}},
          .notes = "`nexus import FILE` makes an equal graph of it, with ids of its own.",
          .examples = {"nexus export graph.jsonl.zst",
                       "nexus export | nexus import --server 127.0.0.1:7691 -"},
          .run = RunExport};
}

}  // namespace nexus::cli
