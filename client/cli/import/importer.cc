#include "client/cli/import/importer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>

#include "base/text/printable.h"
#include "client/cli/import/loader.h"
#include "client/cli/import/outcome.h"
#include "client/cli/output/interrupt_guard.h"

namespace nexus::cli {
namespace {

constexpr const char* kSkipAdvice = "Use --skip-bad-rows to import the other rows.";

bool IsJson(const Source& source, std::string_view sample) {
  std::filesystem::path name =
      absl::AsciiStrToLower(source.files.front().path().filename().native());
  for (const char* compressed : {".gz", ".bgz", ".zst", ".bz2", ".xz", ".zip"}) {
    if (name.extension() == compressed) name = name.stem();
  }
  const std::string extension = name.extension();
  if (extension == ".csv" || extension == ".tsv") return false;
  const size_t first = sample.find_first_not_of(" \t\r\n[");
  return extension == ".jsonl" || extension == ".ndjson" || extension == ".json" ||
         (first != std::string_view::npos && sample[first] == '{');
}

std::unique_ptr<Loader> MakeLoader(const Source& source) {
  const std::string sample = source.Sample();
  if (IsJson(source, sample)) return MakeJsonLoader(source);
  if (source.kind != Source::Kind::kGraph) return MakeCsvLoader(source, sample);
  if (sample.empty()) throw BadInput("{}: the file is empty.", source.files.front().name());
  throw BadInput(
      "{}: the file is not a graph in JSON Lines.\n"
      "Give CSV as --nodes=LABEL=FILE or --relationships=TYPE=FILE.",
      source.files.front().name());
}

class Importer {
 public:
  explicit Importer(ImportPlan plan) : plan_(std::move(plan)) {
    for (const Source& source : plan_.sources) loaders_.push_back(MakeLoader(source));
    CheckColumnTypesAreUsed();
  }

  void Prepare() {
    for (const auto& loader : loaders_) loader->Prepare();
  }

  v1::ImportSummary Load(client::Client& client, bool& committing) {
    try {
      return Send(client, committing);
    } catch (const client::Error& error) {
      if (!NamesARow(error.what())) throw;
      throw client::Error(error.code(), fmt::format("{}\n{}", error.what(), kSkipAdvice));
    }
  }

 private:
  v1::ImportSummary Send(client::Client& client, bool& committing) {
    BadRows bad_rows(plan_.begin);
    client::ImportStream stream = client.BeginImport(plan_.begin, [&](const v1::SkippedRow& row) {
      const std::string& cause = row.error().message();
      bad_rows.Skip({row.source(), row.line(), row.column()},
                    cause.ends_with('.') ? cause : cause + '.');
      ++skipped_by_server_;
    });
    ProgressBar progress("Importing", BytesToRead());
    for (const Phase phase : {Phase::kNodes, Phase::kRelationships}) {
      for (const auto& loader : loaders_) {
        if (loader->ReadsIn(phase)) loader->Load(phase, {stream, bad_rows, progress});
      }
    }
    progress.Relabel("Committing");
    const InterruptGuard guard(kOutcomeUnknown);
    committing = true;
    v1::ImportSummary summary = stream.Commit();
    for (const std::string& warning : summary.warnings()) Note("Warning: " + Printable(warning));
    summary.set_skipped_rows(summary.skipped_rows() + bad_rows.count() - skipped_by_server_);
    return summary;
  }

  // A type for all files need not suit each of them, but one that suits none is a slip.
  void CheckColumnTypesAreUsed() const {
    std::map<std::string, bool> used;
    for (size_t i = 0; i < loaders_.size(); ++i) {
      for (const auto& [name, type] : plan_.sources[i].settings.column_types) {
        used[name] |= loaders_[i]->MayHaveColumn(name);
      }
    }
    for (const auto& [name, is_used] : used) {
      if (!is_used) throw BadInput("There is no column {} for --column-type.", QuotedExcerpt(name));
    }
  }

  // The server's message starts with the place, if a row is at fault.
  bool NamesARow(std::string_view message) const {
    return std::ranges::any_of(plan_.sources, [message](const Source& source) {
      return std::ranges::any_of(source.files, [message](const formats::InputFile& file) {
        return message.starts_with(file.name() + ", line ");
      });
    });
  }

  uint64_t BytesToRead() const {
    uint64_t total = 0;
    for (size_t i = 0; i < loaders_.size(); ++i) {
      const int passes =
          loaders_[i]->ReadsIn(Phase::kNodes) + loaders_[i]->ReadsIn(Phase::kRelationships);
      total += passes * plan_.sources[i].size_bytes();
    }
    return total;
  }

  ImportPlan plan_;
  std::vector<std::unique_ptr<Loader>> loaders_;
  uint64_t skipped_by_server_ = 0;
};

}  // namespace

v1::ImportSummary RunImport(client::Client& client, const std::function<ImportPlan()>& make_plan) {
  const InterruptGuard guard(kNothingImported);
  bool committing = false;
  try {
    Importer importer(make_plan());
    client.Ping();  // Before the long reading, not after it.
    importer.Prepare();
    return importer.Load(client, committing);
  } catch (const BadRow& error) {
    throw BadInput("{}\n{}", WithOutcome(error, /*committing=*/false).what(), kSkipAdvice);
  } catch (const Error& error) {
    throw WithOutcome(error, committing);
  }
}

}  // namespace nexus::cli
