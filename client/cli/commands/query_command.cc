#include "client/cli/commands/graph_options.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_printer.h"
#include "client/cli/query/script_runner.h"

namespace nexus::cli {
namespace {

void RunQuery(Invocation& invocation) {
  PropertyMap parameters = ParametersOf(invocation.arguments());
  Session session(invocation.client(), invocation.printer(), std::move(parameters));
  const v1::QuerySummary summary =
      session.RunStatement(*invocation.arguments().Last("TEXT")).summary;
  NoteWarnings(summary);
  if (const std::string counts = DescribeCounts(summary.counts()); !counts.empty()) Note(counts);
}

}  // namespace

Command QueryCommand() {
  return {
      .name = "query",
      .summary = "Run one Cypher statement",
      .options = {{.name = "TEXT", .help = "The statement", .required = true}, ParametersOption()},
      .notes =
          "Warnings and the counts of changes go to standard error.\n"
          "EXPLAIN before a statement shows its plan; PROFILE also runs it.",
      .examples = {"nexus query 'MATCH (l:Language) RETURN l.name, l.year ORDER BY l.year'",
                   R"(nexus query 'RETURN $a + 1' --params '{"a": 41}' --format json)"},
      .run = RunQuery};
}

}  // namespace nexus::cli
