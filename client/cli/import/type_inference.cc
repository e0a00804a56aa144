#include "client/cli/import/type_inference.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/printable.h"
#include "client/cli/import/type_guess.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

struct OpenColumn {
  size_t index;
  TypeGuess guess;
  std::string reason;  // Where it became a column of strings.
};

bool AllSettled(const std::vector<OpenColumn>& columns) {
  return std::ranges::all_of(columns, [](const OpenColumn& each) { return each.guess.settled(); });
}

void Observe(const CsvTable& table, const formats::InputFile& file,
             std::vector<OpenColumn>& columns, ProgressBar& progress) {
  CsvRows rows(table, file, [&progress](size_t bytes) { progress.Advance(bytes); });
  while (!AllSettled(columns) && rows.Next()) {
    if (rows.FindFault()) continue;
    for (OpenColumn& column : columns) {
      const std::string_view text = formats::TrimSpaces(rows.fields()[column.index].text);
      if (text.empty() || !column.guess.Observe(text)) continue;
      column.reason = fmt::format("{}, line {}, column {}: {}", file.name(), rows.line(),
                                  QuotedExcerpt(table.header.columns[column.index].heading),
                                  QuotedExcerpt(text));
    }
  }
}

}  // namespace

void InferTypes(CsvTable& table) {
  const Source& source = table.source;
  std::vector<OpenColumn> open;
  for (size_t i = 0; i < table.header.columns.size(); ++i) {
    const CsvColumn& column = table.header.columns[i];
    if (column.type || (column.role != Role::kProperty && column.role != Role::kId)) continue;
    open.push_back({i, TypeGuess(source.settings, column.role == Role::kId)});
  }
  if (open.empty()) return;

  ProgressBar progress("Finding column types", source.size_bytes());
  for (const formats::InputFile& file : source.files) {
    try {
      Observe(table, file, open, progress);
    } catch (const Error& error) {
      RethrowPlaced(error, file);
    }
  }

  std::vector<std::string> choices;
  for (const OpenColumn& each : open) {
    CsvColumn& column = table.header.columns[each.index];
    column.type = ColumnType{.kind = each.guess.kind()};
    choices.push_back(fmt::format("{}:{}", Printable(column.name), NameOf(column.type->kind)));
  }
  Note(fmt::format("{}: reading {}", source.files.front().name(), fmt::join(choices, ", ")));
  for (const OpenColumn& each : open) {
    if (!each.guess.surprising()) continue;
    Note(each.reason +
         " keeps the column as strings. To convert it, see --column-type, "
         "--decimal-comma and --date-format.");
  }
}

}  // namespace nexus::cli
