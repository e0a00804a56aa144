#include <absl/strings/ascii.h>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/vector_options.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/vectors/vector_exporter.h"

namespace nexus::cli {
namespace {

constexpr const char* kIncomplete = "The export is not complete.";

std::string FileFormatOf(const Arguments& arguments, const std::string& path) {
  if (const std::optional<std::string> given = arguments.Last("--as")) return *given;
  std::filesystem::path name = absl::AsciiStrToLower(path);
  if (formats::CompressionFor(path) != formats::Compression::kNone) name = name.stem();
  if (name.extension() == ".npy") return "npy";
  if (name.extension() == ".evec") return "evec";
  throw BadInput("{} does not end in .npy or .evec, so --as must name the format.",
                 QuotedExcerpt(path));
}

IndexDefinition SourceOf(const Arguments& arguments, client::Graph& graph) {
  const std::optional<std::string> name = arguments.Last("--index");
  const bool names_property =
      arguments.Last("--label") || arguments.Last("--type") || arguments.Last("--property");
  if (name.has_value() == names_property) {
    throw BadInput("Give either --index, or --property with --label or --type.");
  }
  if (name) return GetVectorIndex(graph, *name).definition;
  return {.property = VectorPropertyOf(arguments)};
}

bool IsSameFile(const std::string& first, const std::string& second) {
  std::error_code unresolved;
  const auto resolve = [&unresolved](const std::string& path) {
    return std::filesystem::weakly_canonical(std::filesystem::path(".") / path, unresolved);
  };
  return resolve(first) == resolve(second) && !unresolved;
}

void RunVectorExport(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments();
  const std::string path = *arguments.Last("FILE");
  const std::optional<std::string> ids_path = arguments.Last("--ids");
  const auto write = FileFormatOf(arguments, path) == "npy" ? ExportNpy : ExportEdgeVec;
  if (ids_path && IsSameFile(path, *ids_path)) throw BadInput("--ids needs a file of its own.");

  formats::OutputFile out(path, formats::CompressionFor(path));
  if (out.is_terminal()) throw BadInput("The export is binary. Send it to a file or a pipe.");
  const InterruptGuard guard(kIncomplete, out.temporary_path());
  std::optional<formats::OutputFile> ids;
  if (ids_path) ids.emplace(*ids_path, formats::CompressionFor(*ids_path));
  const InterruptGuard ids_guard(kIncomplete, ids ? ids->temporary_path() : "");

  client::Transaction snapshot = invocation.client().BeginRead();
  const IndexDefinition source = SourceOf(arguments, snapshot);
  VectorScan scan(snapshot, source.property, source.dimensions);
  write(scan, out, ids ? &*ids : nullptr);
  if (ids) ids->Flush();  // A full disk shows before either file takes its name.
  out.Commit();
  if (ids) ids->Commit();

  if (path == "-" || ids_path == "-") return;
  invocation.printer().Print(
      {{"exported", scan.count()},
       {"dimensions", uint64_t{scan.dimensions()}},
       {"epoch", snapshot.epoch()}},
      fmt::format("Exported {} of {} to {}.", FormatCount(scan.count(), "vector"),
                  FormatCount(scan.dimensions(), "dimension"), path));
}

}  // namespace

Command VectorExportCommand() {
  return {.name = "export",
          .summary = "Write one snapshot of some vectors as .npy or an EdgeVec snapshot",
          .options = {{.name = "FILE",
                       .help = "Ends in .npy or .evec, and perhaps .gz or .zst",
                       .required = true,
                       .is_path = true},
                      {"--index", "NAME", "The vectors of this index"},
                      {"--label", "LABEL", "Those of the nodes with this label"},
                      {"--type", "TYPE", "Those of the relationships of this type"},
                      {"--property", "KEY", "The property that holds them"},
                      {.name = "--ids",
                       .value = "FILE",
                       .help = "Also write whose each vector is, as CSV",
                       .is_path = true},
                      {.name = "--as",
                       .value = "FORMAT",
                       .help = "For a FILE with another name, or - for standard output",
                       .choices = {"npy", "evec"}}},
          .notes = "An EdgeVec snapshot also holds the other properties, as metadata.",
          .examples = {"nexus vector export chunks.npy --index chunks --ids chunks.csv",
                       "nexus vector export chunks.evec --label Chunk --property embedding"},
          .run = RunVectorExport};
}

}  // namespace nexus::cli
