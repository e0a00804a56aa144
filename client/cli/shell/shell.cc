#include "client/cli/shell/shell.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <re2/re2.h>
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

// Someone who cannot use the home database can still go to another, or start it.
std::string Greeting(client::Client client) {
  try {
    const v1::GetStatusResponse status = client.GetStatus();
    return fmt::format("Nexus {}, with {} nodes and {} relationships.", status.server_version(),
                       status.nodes(), status.relationships());
  } catch (const client::Error& error) {
    if (!client.database().empty()) throw;
    client.WithDatabase("system").GetStatus();
    return fmt::format("{} :use chooses a database.", error.what());
  }
}

class Shell {
 public:
  Shell(Session& session, Printer& printer, const std::filesystem::path& history_path)
      : session_(session),
        printer_(printer),
        editor_(interrupts_, history_path, [this](std::string_view line) {
          Completions found =
              CompleteCypher(entry_ + std::string(line), session_, session_.client());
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
    const std::string& database = session_.client().database();
    const std::string place = database.empty() ? "nexus" : database;
    return fmt::format("{}{}> ", entry_.empty() ? place : "  ...", mark);
  }

  // A failure drops the rest of the entry.
  void RunEntry(const std::string& entry) {
    const std::string trimmed(absl::StripTrailingAsciiWhitespace(entry));
    if (trimmed.empty()) return;
    // The history is a plain file.
    static const RE2 kSetsPassword(R"((?i)\bSET\s+(\w+\s+)?PASSWORD\s+(FROM\s+)?['"])");
    if (!RE2::PartialMatch(trimmed, kSetsPassword)) editor_.Remember(trimmed);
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

void RunShell(Session& session, Printer& printer, const std::filesystem::path& history_path) {
  Note(Greeting(session.client()) + " End a statement with a semicolon; :help lists the commands.");
  Shell(session, printer, history_path).Run();
}

}  // namespace nexus::cli
