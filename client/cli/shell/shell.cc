#include "client/cli/shell/shell.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "client/cli/output/progress.h"
#include "client/cli/query/result_printer.h"
#include "client/cli/query/script.h"
#include "client/cli/query/script_runner.h"
#include "client/cli/shell/completion.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

using Clock = std::chrono::steady_clock;

bool IsComplete(std::string_view text) {
  while (const std::optional<ScriptPiece> piece = TakePiece(text)) {
    if (piece->end != ScriptPiece::End::kTerminator) return false;
  }
  return true;
}

class Shell {
 public:
  Shell(Session& session, const client::Client& client, Printer& printer,
        const std::filesystem::path& history_path)
      : session_(session),
        printer_(printer),
        editor_(interrupts_, history_path, [this, &client](std::string_view line) {
          Completions found = CompleteCypher(entry_ + std::string(line), session_, client);
          return found.replaced_bytes <= line.size() ? found : Completions();
        }) {}

  void Run() {
    while (!session_.has_exited()) {
      const LineEditor::Event event = editor_.Read(Prompt(), entry_);
      if (event != LineEditor::Event::kLine) {
        Note("");
        if (event == LineEditor::Event::kEnd) break;
        entry_.clear();
      } else if (entry_ == "exit\n" || entry_ == "quit\n") {
        break;
      } else if (IsComplete(entry_)) {
        RunEntry(std::exchange(entry_, ""));
      }
    }
    if (session_.state() == Session::State::kInTransaction) {
      session_.RunCommand(":rollback");
      Note("The open transaction was rolled back.");
    }
  }

 private:
  std::string Prompt() const {
    const Session::State state = session_.state();
    const char* mark = state == Session::State::kNoTransaction   ? ""
                       : state == Session::State::kInTransaction ? "*"
                                                                 : "!";
    return fmt::format("{}{}> ", entry_.empty() ? "nexus" : "  ...", mark);
  }

  // A failure drops the rest of the entry.
  void RunEntry(const std::string& entry) {
    const std::string trimmed(absl::StripTrailingAsciiWhitespace(entry));
    if (trimmed.empty()) return;
    editor_.Remember(trimmed);
    const Interrupts::Watch watch(interrupts_, [this] { session_.Cancel(); });
    for (std::string_view rest = entry; !session_.has_exited();) {
      const std::optional<ScriptPiece> piece = TakePiece(rest);
      if (!piece) return;
      const bool was_open = session_.state() == Session::State::kInTransaction;
      try {
        if (piece->is_command()) {
          session_.RunCommand(piece->text);
        } else {
          RunStatement(piece->text);
        }
      } catch (const Error& error) {
        if (formats::IsFileFault(error)) throw;  // The output is gone.
        printer_.out().Flush();
        Note(error.what());
        if (was_open && session_.state() == Session::State::kFailedTransaction) {
          Note("The transaction was rolled back. Enter :rollback to go on.");
        }
        return;
      }
    }
  }

  void RunStatement(std::string_view text) {
    const Clock::time_point start = Clock::now();
    const auto [rows, summary] = session_.RunStatement(text);
    const std::chrono::duration<double, std::milli> time = Clock::now() - start;
    NoteWarnings(summary);
    std::string report = DescribeCounts(summary.counts());
    if (!report.empty()) report += ' ';
    report += rows ? fmt::format("{} row{}", *rows, *rows == 1 ? "" : "s") : "Done";
    Note(fmt::format("{} in {:.1f} ms.", report, time.count()));
  }

  Session& session_;
  Printer& printer_;
  const Interrupts interrupts_;
  LineEditor editor_;
  std::string entry_;  // The lines of a statement that has not ended yet.
};

}  // namespace

void RunShell(Session& session, const client::Client& client, Printer& printer,
              const std::filesystem::path& history_path) {
  const v1::GetStatusResponse status = client::Client(client).GetStatus();
  Note(
      fmt::format("Nexus {}, with {} nodes and {} relationships. End a statement with a semicolon; "
                  ":help lists the commands.",
                  status.server_version(), status.nodes(), status.relationships()));
  Shell(session, client, printer, history_path).Run();
}

}  // namespace nexus::cli
