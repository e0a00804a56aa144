#include "client/cli/query/script_runner.h"

#include <fmt/format.h>

#include "base/bad_input.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_printer.h"
#include "client/cli/query/script.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

class ScriptRunner {
 public:
  ScriptRunner(Session& session, std::string_view name, std::string_view script)
      : session_(session), name_(name), script_(script), lines_(script) {}

  void RunPieces(bool is_included) {
    RequireClosed();
    std::string_view rest = script_;
    while (!session_.has_exited()) {
      const std::optional<ScriptPiece> piece = TakePiece(rest);
      if (!piece) break;
      try {
        Run(*piece);
      } catch (const Error& error) {
        if (formats::IsFileFault(error)) throw;
        throw Error(error.code(), "{}{}", Locate(error, *piece),
                    is_included ? "" : "\n" + DescribeWhatStays());
      }
    }
  }

  void Run() {
    RunPieces(/*is_included=*/false);
    if (session_.state() != Session::State::kNoTransaction) {
      throw client::Error(
          v1::ERROR_CODE_INVALID_STATE,
          fmt::format("{}: this transaction has no :commit, and was rolled back.\n{}",
                      PlaceOf(begin_), DescribeWhatStays()));
    }
    const std::string counts = DescribeCounts(session_.committed().counts);
    if (!counts.empty()) Note(counts);
  }

 private:
  // One stray quote turns all that follows inside out, so nothing should run.
  void RequireClosed() {
    std::string_view rest = script_;
    while (const std::optional<ScriptPiece> piece = TakePiece(rest)) {
      if (piece->end != ScriptPiece::End::kUnclosed) continue;
      const char* opener = piece->text.data() + piece->unclosed_offset;
      throw BadInput("{}: this {} never ends. Nothing was run.", PlaceOf(opener),
                     *opener == '/' ? "comment" : (*opener == '`' ? "name" : "string"));
    }
  }

  void Run(const ScriptPiece& piece) {
    if (piece.is_command()) {
      if (session_.state() == Session::State::kNoTransaction) begin_ = piece.text.data();
      return session_.RunCommand(piece.text);
    }
    const Session::Outcome outcome = session_.RunStatement(piece.text);
    for (const v1::QueryWarning& warning : outcome.summary.warnings()) {
      Note(fmt::format("{}: warning: {}", PlaceOf(piece.text.data() + warning.position().offset()),
                       warning.message()));
    }
  }

  // The server counts lines from the start of the statement.
  std::string Locate(const Error& error, const ScriptPiece& piece) {
    std::string_view message = error.what();
    size_t offset = 0;
    if (const auto& position = error.position()) {
      const std::string own = fmt::format("Line {}, column {}: ", position->line, position->column);
      if (message.starts_with(own)) message.remove_prefix(own.size());
      if (!piece.is_command()) offset = std::min<size_t>(position->offset, piece.text.size());
    }
    return fmt::format("{}: {}", PlaceOf(piece.text.data() + offset), message);
  }

  std::string PlaceOf(const char* at) {
    const auto [line, column] = lines_.Find(at);
    return fmt::format("{}, line {}, column {}", name_, line, column);
  }

  std::string DescribeWhatStays() const {
    const Session::Writes& writes = session_.committed();
    if (writes.statements == 0) return "Nothing was committed before this.";
    const std::string counts = DescribeCounts(writes.counts);
    return fmt::format("Before this, {} {} committed.{}{}", writes.statements,
                       writes.statements == 1 ? "write was" : "writes were",
                       counts.empty() ? "" : " ", counts);
  }

  Session& session_;
  const std::string_view name_;
  const std::string_view script_;
  LineCounter lines_;
  const char* begin_ = script_.data();  // Of the open transaction.
};

}  // namespace

void RunScript(Session& session, std::string_view name, std::string_view script) {
  ScriptRunner(session, name, script).Run();
}

void RunIncludedScript(Session& session, std::string_view name, std::string_view script) {
  ScriptRunner(session, name, script).RunPieces(/*is_included=*/true);
}

void NoteWarnings(const v1::QuerySummary& summary) {
  for (const v1::QueryWarning& warning : summary.warnings()) {
    const v1::TextPosition& position = warning.position();
    Note(warning.has_position() ? fmt::format("Warning, line {}, column {}: {}", position.line(),
                                              position.column(), warning.message())
                                : "Warning: " + warning.message());
  }
}

}  // namespace nexus::cli
