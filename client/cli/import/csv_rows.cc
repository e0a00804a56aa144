#include "client/cli/import/csv_rows.h"

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

std::string_view Trimmed(const formats::CsvField& field) { return formats::TrimSpaces(field.text); }

std::span<const formats::CsvField> WithoutEmptyTail(std::span<const formats::CsvField> fields) {
  while (!fields.empty() && Trimmed(fields.back()).empty())
    fields = fields.first(fields.size() - 1);
  return fields;
}

bool IsWordForTotals(std::string_view text) {
  if (text.ends_with(':')) text.remove_suffix(1);
  return std::ranges::any_of(std::array{"total", "totals", "grand total", "sum", "summe", "gesamt"},
                             [text](const char* word) {
                               return absl::EqualsIgnoreCase({text.data(), text.size()}, word);
                             });
}

formats::CsvLayout DetectLayout(const Source& source, std::string_view sample) {
  const std::optional<formats::CsvLayout> layout = formats::DetectCsvLayout(
      sample, {.delimiter = source.settings.delimiter,
               .quote = source.settings.quote,
               .backslashes = source.settings.legacy_style_quoting ? formats::Backslashes::kEscape
                                                                   : formats::Backslashes::kText,
               .header_line = source.settings.header_line,
               .match_header = [&source](auto fields) { return MatchCsvHeader(fields, source); }});
  if (!layout) {
    throw BadInput("{}: more than one delimiter fits the header.\nName it with --delimiter.",
                   source.files.front().name());
  }
  return *layout;
}

}  // namespace

CsvTable::CsvTable(const Source& of, std::string_view sample)
    : source(of), layout(DetectLayout(of, sample)) {
  const formats::InputFile& file = source.files.front();
  try {
    formats::CsvReader reader(source.OpenText(file), layout.dialect);
    reader.SkipLines(layout.header_line - 1);
    if (!reader.Next()) {
      throw BadInput("there is no header, as the file {}.",
                     layout.header_line == 1 ? "is empty" : "ends above this line");
    }
    if (reader.malformed_field()) throw BadInput("the header has text after a closing quote.");
    if (WithoutEmptyTail(reader.fields()).empty()) throw BadInput("the header has no names.");
    header = ParseCsvHeader(reader.fields(), source);
  } catch (const BadInput& error) {
    throw BadInput("{}, line {}: {}", file.name(), layout.header_line, error.what());
  } catch (const Error& error) {
    RethrowPlaced(error, file);
  }
  if (layout.title_lines > 0) {
    Note(fmt::format("{}: the header is on line {}; passing over {} of text above it.", file.name(),
                     layout.header_line, FormatCount(layout.title_lines, "line")));
  }
}

CsvRows::CsvRows(const CsvTable& table, const formats::InputFile& file,
                 std::function<void(size_t)> on_read)
    : table_(table),
      reader_(table.source.OpenText(file, std::move(on_read)), table.layout.dialect),
      may_start_with_header_(table.source.settings.skip_subsequent_headers ||
                             &file == &table.source.files.front()) {
  if (&file == &table.source.files.front()) reader_.SkipLines(table.layout.header_line - 1);
}

bool CsvRows::PassHeader() {
  may_start_with_header_ = false;
  if (RepeatsHeader()) return reader_.Next();
  // Not a view, as libstdc++ 12's is_permutation would keep a reference to a temporary.
  std::vector<std::string> names;
  for (const formats::CsvField& field : WithoutEmptyTail(fields()))
    names.emplace_back(Trimmed(field));
  if (std::ranges::is_permutation(names, table_.header.fields)) {
    throw formats::BadData(
        "the columns are in another order than in {}.\n"
        "Give each file an option of its own.",
        table_.source.files.front().name())
        .At({.line = line()});
  }
  return true;
}

bool CsvRows::IsClosingFence() {
  return table_.layout.title_lines > 0 && fields().size() == 1 && Trimmed(fields()[0]) == "```" &&
         reader_.IsLastRecord();
}

// The last row is one of totals if it has the word, and then no text but numbers.
bool CsvRows::PassTotals() {
  const auto is_empty = [](const formats::CsvField& field) { return Trimmed(field).empty(); };
  const auto word = std::ranges::find_if_not(fields(), is_empty);
  if (word == fields().end() || !IsWordForTotals(Trimmed(*word))) return false;
  const FileSettings& settings = table_.source.settings;
  if (!settings.skip_total_row.value_or(!settings.like_neo4j_admin)) return false;
  const bool has_text = std::any_of(word + 1, fields().end(), [](const formats::CsvField& field) {
    return std::ranges::any_of(field.text, absl::ascii_isalpha);
  });
  if ((has_text && !settings.skip_total_row) || !reader_.IsLastRecord()) return false;
  const size_t filled = fields().size() - std::ranges::count_if(fields(), is_empty);
  if (!settings.skip_total_row && filled >= table_.header.columns.size()) {
    throw formats::BadData(
        "the last row may be data, or the totals of the rows above.\n"
        "Say which, with --total-row=keep or --total-row=skip.")
        .At({.line = line()});
  }
  return skipped_totals_ = true;
}

bool CsvRows::RepeatsHeader() const {
  return std::ranges::equal(WithoutEmptyTail(fields()), table_.header.fields, {}, Trimmed);
}

std::optional<CsvRows::Fault> CsvRows::Examine() const {
  const std::vector<CsvColumn>& columns = table_.header.columns;
  if (reader_.last_line() != line() && !table_.source.settings.multiline_fields) {
    return Fault{"", fmt::format("a field runs to line {}, and --multiline-fields is false.",
                                 reader_.last_line())};
  }
  const bool fits =
      fields().size() >= columns.size() && (WithoutEmptyTail(fields()).size() <= columns.size() ||
                                            table_.source.settings.ignore_extra_columns);
  if (fits && !reader_.malformed_field()) {
    if (columns.size() > 1 && RepeatsHeader()) return Fault{"", "the row repeats the header."};
    return std::nullopt;
  }
  const std::string extent = reader_.last_line() == line()
                                 ? ""
                                 : fmt::format(" The row runs to line {}.", reader_.last_line());
  if (const std::optional<size_t> index = reader_.malformed_field()) {
    return Fault{*index < columns.size() ? std::string_view(columns[*index].heading) : "",
                 fmt::format("text follows the closing quote.{}\nWrite a quote inside quotes "
                             "twice. Use --legacy-style-quoting if it is written \\\", or "
                             "--quote=none if quotes are ordinary text.",
                             extent)};
  }
  const std::string counts =
      fmt::format("the row has {}, but the header has {}.{}", FormatCount(fields().size(), "field"),
                  columns.size(), extent);
  if (fields().size() < columns.size()) return Fault{columns[fields().size()].heading, counts};
  return Fault{"", counts +
                       "\nPut text that holds the delimiter in quotes. Otherwise see "
                       "--delimiter, --header-line and --ignore-extra-columns."};
}

}  // namespace nexus::cli
