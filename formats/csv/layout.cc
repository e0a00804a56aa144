#include "formats/csv/layout.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

constexpr Delimiter kDelimiters[] = {',', ';', '\t', '|'};
constexpr size_t kMaxLinesAboveHeader = 30;
constexpr size_t kSampledRecords = 50;

struct Line {
  uint64_t number;
  std::string_view text;
  std::string_view onward;  // The sample from this line on.
};

// A line read as the header, with one delimiter.
struct Reading {
  Delimiter delimiter = ',';
  HeaderMatch match = HeaderMatch::kNo;
  size_t fields = 0;
  size_t width = 0;  // Up to the last field that is not empty.
  size_t agreeing_records = 0;
};

// The lines that are not blank, from the first that may be the header.
std::vector<Line> FirstLines(std::string_view sample, uint64_t first_number) {
  std::vector<Line> lines;
  for (uint64_t number = 1; !sample.empty() && lines.size() <= kMaxLinesAboveHeader; ++number) {
    const std::string_view text = sample.substr(0, sample.find_first_of("\r\n"));
    if (number >= first_number && text.find_first_not_of(" \",;\t|") != std::string_view::npos) {
      lines.push_back({number, text, sample});
    }
    sample.remove_prefix(text.size());
    sample.remove_prefix(sample.starts_with("\r\n") ? 2 : std::min<size_t>(sample.size(), 1));
  }
  return lines;
}

std::optional<Delimiter> DeclaredDelimiter(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() <= 4 || !(line.starts_with("sep=") || line.starts_with("SEP=")))
    return std::nullopt;
  line.remove_prefix(4);
  const size_t last = line.find_last_not_of(" \",;\t|");
  return Delimiter::Of(line.substr(0, last == std::string_view::npos ? 1 : last + 1));
}

Reading Read(const Line& line, Delimiter delimiter, const CsvHints& hints) {
  Reading reading{.delimiter = delimiter};
  CsvReader reader(ReadMemory(line.onward), {.delimiter = delimiter,
                                             .quote = hints.quote,
                                             .backslashes = hints.backslashes,
                                             .skip_leading_spaces = delimiter != ' '});
  try {
    if (!reader.Next() || reader.malformed_field()) return reading;
    const std::span<const CsvField> fields = reader.fields();
    if (hints.match_header) reading.match = hints.match_header(fields);
    reading.fields = fields.size();
    for (size_t i = 0; i < fields.size(); ++i) {
      if (!TrimSpaces(fields[i].text).empty()) reading.width = i + 1;
    }
    for (size_t i = 0; i < kSampledRecords && reader.Next(); ++i) {
      reading.agreeing_records += reader.fields().size() == reading.fields;
    }
  } catch (const Error&) {
    // The sample may end inside a quoted field. A real fault is met again when the file is read.
  }
  return reading;
}

auto Rank(const Reading& reading) {
  return std::tuple(reading.match, reading.width > 1, reading.agreeing_records, reading.width);
}

struct Candidate {
  const Line* line;
  Reading best;
  bool ambiguous;
};

Candidate Consider(const Line& line, std::span<const Delimiter> delimiters, const CsvHints& hints) {
  std::vector<Reading> readings;
  for (const Delimiter delimiter : delimiters) readings.push_back(Read(line, delimiter, hints));
  std::ranges::sort(readings, std::greater(), [&](const Reading& reading) {
    return std::pair(Rank(reading),
                     delimiters.end() - std::ranges::find(delimiters, reading.delimiter));
  });
  const bool tie = readings.size() > 1 && Rank(readings[0]) == Rank(readings[1]);
  return {&line, readings[0], tie && readings[0].width > 1};
}

// With no header recognised, a line is a title only if it is plainly narrower than the table below.
bool IsTitleOf(const Candidate& title, const Candidate& header) {
  const bool set_apart = header.line->number > title.line->number + 1;
  if (title.line->text.starts_with("```")) return true;
  return header.best.agreeing_records > 0 && title.best.width < header.best.width &&
         (set_apart || (title.best.width == 1 && header.best.width > 2));
}

Candidate FindHeader(std::span<const Line> lines, std::span<const Delimiter> delimiters,
                     const CsvHints& hints) {
  std::vector<Candidate> candidates;
  size_t widest_above = 0;
  for (const Line& line : lines) {
    const Candidate& candidate = candidates.emplace_back(Consider(line, delimiters, hints));
    const Reading& best = candidate.best;
    if (hints.header_line || best.match == HeaderMatch::kCertain ||
        (best.match == HeaderMatch::kLikely && best.width > widest_above)) {
      return candidate;
    }
    widest_above = std::max(widest_above, best.width);
  }
  const auto widest = std::ranges::find(candidates, widest_above,
                                        [](const Candidate& each) { return each.best.width; });
  const bool below_title = widest != candidates.begin() && IsTitleOf(*(widest - 1), *widest) &&
                           candidates.front().best.width == 1;
  return below_title ? *widest : candidates.front();
}

bool HasSpaceAfterEachDelimiter(std::string_view header, Delimiter delimiter) {
  size_t count = 0;
  for (size_t i = 0; i + delimiter.size() < header.size(); ++i) {
    if (!header.substr(i).starts_with(delimiter.text())) continue;
    if (header[i + delimiter.size()] != ' ') return false;
    ++count;
  }
  return count > 0 && delimiter != ' ';
}

}  // namespace

std::optional<CsvLayout> DetectCsvLayout(std::string_view sample, const CsvHints& hints) {
  std::vector<Line> lines = FirstLines(sample, hints.header_line.value_or(1));
  std::optional<Delimiter> delimiter = hints.delimiter;
  if (const auto declared = DeclaredDelimiter(sample.substr(0, sample.find_first_of("\r\n")))) {
    if (!delimiter) delimiter = declared;
    std::erase_if(lines, [](const Line& line) { return line.number == 1; });
  }
  CsvLayout layout{.dialect = CsvDialect{.delimiter = delimiter.value_or(','),
                                         .quote = hints.quote,
                                         .backslashes = hints.backslashes},
                   .header_line = hints.header_line.value_or(1)};
  if (lines.empty()) return layout;

  const Candidate header = FindHeader(
      lines, delimiter ? std::span<const Delimiter>(&*delimiter, 1) : kDelimiters, hints);
  if (header.ambiguous) return std::nullopt;
  layout.dialect.delimiter = header.best.delimiter;
  layout.dialect.skip_leading_spaces =
      HasSpaceAfterEachDelimiter(header.line->text, header.best.delimiter);
  layout.header_line = header.line->number;
  layout.title_lines = header.line - lines.data();
  return layout;
}

}  // namespace nexus::formats
