#include <fmt/format.h>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/offline_call.h"
#include "client/cli/commands/stopped_options.h"

namespace nexus::cli {
namespace {

Record RecordOf(const v1::Finding& finding) {
  return {{"problem", finding.problem()}, {"advice", finding.advice()}};
}

// A run of findings with the same advice gets it once.
std::string ForPeople(const v1::VerifyResponse& report) {
  std::string text;
  for (int i = 0; i < report.findings_size(); ++i) {
    const v1::Finding& finding = report.findings(i);
    text += Printable(finding.problem()) + '\n';
    if (i + 1 == report.findings_size() || report.findings(i + 1).advice() != finding.advice()) {
      text += fmt::format("  {}\n", Printable(finding.advice()));
    }
  }
  if (!report.checked_structure())
    return text + "Records, chains and indexes could not be checked.";
  return text + fmt::format("Checked epoch {}: {}, {}, {} and {} in the WAL.{}", report.epoch(),
                            FormatCount(report.pages(), "page"),
                            FormatCount(report.nodes(), "node"),
                            FormatCount(report.relationships(), "relationship"),
                            FormatCount(report.commits(), "commit"),
                            report.finding_count() == 0 ? " No damage." : "");
}

v1::VerifyResponse ReportOf(Invocation& invocation) {
  const std::optional<std::string> directory = DataDirOf(invocation.arguments());
  if (!directory) return invocation.client().Verify();
  offline::Request request = OfflineRequest(invocation.arguments(), *directory);
  request.mutable_verify();
  return CallOffline(request).verified();
}

void RunVerify(Invocation& invocation) {
  const v1::VerifyResponse report = ReportOf(invocation);
  std::vector<std::string> findings;
  for (const v1::Finding& finding : report.findings())
    findings.push_back(ToJson(RecordOf(finding)));
  Printer& printer = invocation.printer();
  if (printer.format() == OutputFormat::kTable) {
    printer.out().Write(ForPeople(report) + '\n');
  } else {
    printer.Print({{"finding_count", report.finding_count()},
                   {"findings", RawJson{fmt::format("[{}]", fmt::join(findings, ","))}},
                   {"epoch", report.epoch()},
                   {"pages", report.pages()},
                   {"nodes", report.nodes()},
                   {"relationships", report.relationships()},
                   {"commits", report.commits()},
                   {"checked_structure", RawJson{report.checked_structure() ? "true" : "false"}}});
  }
  if (report.finding_count() == 0) return;
  printer.out().Commit();
  throw client::Error(
      v1::ERROR_CODE_DATA_DAMAGED,
      fmt::format("The database is damaged: {}{}.", FormatCount(report.finding_count(), "finding"),
                  report.finding_count() > findings.size()
                      ? fmt::format(", of which {} are shown", findings.size())
                      : ""));
}

}  // namespace

Command VerifyCommand() {
  return {.name = "verify",
          .summary = "Check every checksum, pointer, count and index",
          .options = StoppedOptions("Check a stopped database's files, and ask no server"),
          .notes =
              "It changes nothing. If it finds damage, it says what to do, and the exit code is 8.",
          .examples = {"nexus verify", "nexus verify --data-dir data"},
          .run = RunVerify};
}

}  // namespace nexus::cli
