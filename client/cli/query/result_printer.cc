#include "client/cli/query/result_printer.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cli/output/message_json.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_text.h"

namespace nexus::cli {
namespace {

using Counts = v1::UpdateCounts;

struct CountKind {
  std::string_view verb;
  std::string_view one;
  std::string_view many;
  uint64_t (Counts::*get)() const;
  void (Counts::*set)(uint64_t);
};

#define NEXUS_COUNT(field, verb, one, many) {verb, one, many, &Counts::field, &Counts::set_##field}
constexpr CountKind kCountKinds[] = {
    NEXUS_COUNT(nodes_created, "created", "node", "nodes"),
    NEXUS_COUNT(nodes_deleted, "deleted", "node", "nodes"),
    NEXUS_COUNT(relationships_created, "created", "relationship", "relationships"),
    NEXUS_COUNT(relationships_deleted, "deleted", "relationship", "relationships"),
    NEXUS_COUNT(properties_set, "set", "property", "properties"),
    NEXUS_COUNT(labels_added, "added", "label", "labels"),
    NEXUS_COUNT(labels_removed, "removed", "label", "labels"),
    NEXUS_COUNT(indexes_added, "added", "index", "indexes"),
    NEXUS_COUNT(indexes_removed, "removed", "index", "indexes"),
    NEXUS_COUNT(constraints_added, "added", "constraint", "constraints"),
    NEXUS_COUNT(constraints_removed, "removed", "constraint", "constraints"),
    NEXUS_COUNT(system_updates, "made", "system update", "system updates"),
};
#undef NEXUS_COUNT

// On one line, so that a script's results are JSON Lines.
uint64_t PrintJson(client::RowStream& rows, formats::OutputFile& out) {
  std::string json = R"({"columns":)";
  AppendJson(rows.columns(), json);
  json += R"(,"rows":[)";
  uint64_t count = 0;
  for (const v1::Row& row : rows) {
    if (count++ > 0) json += ',';
    AppendJson(row, JsonStyle::kPlain, json);
    out.Write(json);
    json.clear();
  }
  json += ']';
  const v1::QuerySummary& summary = rows.Finish();
  if (summary.has_counts()) AppendJson(summary.counts(), json += R"(,"counts":)");
  if (summary.has_plan()) AppendJson(summary.plan(), json += R"(,"plan":)");
  out.Write(json + "}\n");
  return count;
}

uint64_t PrintRows(client::RowStream& rows, Printer& printer) {
  // Columns that begin with a number are aligned to the right.
  Record record;
  for (int i = 0; i < rows.columns().size(); ++i) {
    const bool is_number =
        rows.begin() != rows.end() && rows.begin()->values().at(i).value().has_int_value();
    record.push_back({rows.columns()[i], is_number ? Cell(uint64_t{0}) : Cell(std::string_view())});
  }
  printer.BeginRows(record);
  std::vector<std::string> texts(record.size());
  uint64_t count = 0;
  for (const v1::Row& row : rows) {
    for (int i = 0; i < rows.columns().size(); ++i) {
      record[i].cell = CellOf(row.values().at(i), printer.format(), texts[i]);
    }
    printer.AddRow(record);
    ++count;
  }
  printer.EndRows();
  return count;
}

void PrintPlan(const v1::QueryPlan& plan, Printer& printer) {
  const std::string text(absl::StripTrailingAsciiWhitespace(plan.text()));
  if (printer.format() == OutputFormat::kCsv) return Note(text);
  for (const auto line : absl::StrSplit(text, '\n')) {
    printer.out().Write(Printable({line.data(), line.size()}) + '\n');
  }
}

}  // namespace

Cell CellOf(const v1::ResultValue& value, OutputFormat format, std::string& text) {
  text.clear();
  if (value.has_value()) {
    return format == OutputFormat::kCsv && value.value().has_null_value() ? nullptr
                                                                          : &value.value();
  }
  if (format == OutputFormat::kCsv) {
    AppendJson(value, JsonStyle::kPlain, text);
    return RawJson{text};
  }
  AppendResultPattern(value, text);
  return text;
}

uint64_t PrintResult(client::RowStream& rows, Printer& printer) {
  if (printer.format() == OutputFormat::kJson) return PrintJson(rows, printer.out());
  const bool is_only_a_plan = rows.begin() == rows.end() && rows.Finish().has_plan();
  const uint64_t count = rows.columns().empty() || is_only_a_plan ? 0 : PrintRows(rows, printer);
  if (const v1::QuerySummary& summary = rows.Finish(); summary.has_plan()) {
    if (count > 0 && printer.format() == OutputFormat::kTable) printer.out().Write("\n");
    PrintPlan(summary.plan(), printer);
  }
  return count;
}

std::string DescribeCounts(const Counts& counts) {
  std::string text;
  for (const CountKind& kind : kCountKinds) {
    const uint64_t count = (counts.*kind.get)();
    if (count == 0) continue;
    text += fmt::format("{}{} {} {}", text.empty() ? "" : ", ", kind.verb, count,
                        count == 1 ? kind.one : kind.many);
  }
  if (text.empty()) return text;
  text[0] = absl::ascii_toupper(text[0]);
  return text + '.';
}

void AddCounts(const Counts& counts, Counts& total) {
  for (const CountKind& kind : kCountKinds) {
    (total.*kind.set)((total.*kind.get)() + (counts.*kind.get)());
  }
}

}  // namespace nexus::cli
