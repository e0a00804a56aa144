#include "client/cli/import/type_inference.h"

#include <fmt/format.h>

#include <algorithm>

#include <absl/strings/ascii.h>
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

// Such a row, as one of units below the header, is never imported.
bool LacksKey(const CsvHeader& header, std::span<const formats::CsvField> fields) {
  for (size_t i = 0; i < header.columns.size(); ++i) {
    const Role role = header.columns[i].role;
    if ((role == Role::kId || role == Role::kStart || role == Role::kEnd) && fields[i].text.empty())
      return true;
  }
  return false;
}

bool NamesADate(std::string_view heading) {
  const std::string name = absl::AsciiStrToLower(std::string(heading));
  return name.ends_with("_at") || name.ends_with("_on") ||
         std::ranges::any_of(
             std::array{"date", "born", "birth", "created", "updated", "since", "until"},
             [&](const char* word) { return name.find(word) != std::string::npos; });
}

void Observe(const CsvTable& table, const formats::InputFile& file,
             std::vector<OpenColumn>& columns, ProgressBar& progress) {
  CsvRows rows(table, file, [&progress](size_t bytes) { progress.Advance(bytes); });
  while (!AllSettled(columns) && rows.Next()) {
    if (rows.FindFault() || LacksKey(table.header, rows.fields())) continue;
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
    const std::string& name = table.header.columns[each.index].name;
    if (each.guess.may_be_serial_dates() && NamesADate(name)) {
      Note(
          fmt::format("{0}: if the numbers in column {1} are a spreadsheet's dates, use "
                      "--column-type={2}:date and --date-format=spreadsheet.",
                      source.files.front().name(), QuotedExcerpt(name), Printable(name)));
    }
    if (!each.guess.surprising()) continue;
    Note(each.reason +
         " keeps the column as strings. To convert it, see --column-type, "
         "--decimal-comma, --thousands and --date-format.");
  }
}

}  // namespace nexus::cli
