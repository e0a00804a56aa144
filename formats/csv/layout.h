// Works out how a CSV file was saved: its delimiter, and the line of its header.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "formats/csv/reader.h"

namespace nexus::formats {

enum class HeaderMatch : uint8_t {
  kNo,
  kLikely,   // A row of data could look like this too.
  kCertain,  // Whatever stands above it is a title.
};

struct CsvHints {
  // What the user has said, which is not second-guessed.
  std::optional<Delimiter> delimiter;
  std::optional<char> quote = '"';
  Backslashes backslashes = Backslashes::kText;
  std::optional<uint64_t> header_line;
  // Recognises the header that the caller expects.
  std::function<HeaderMatch(std::span<const CsvField>)> match_header;
};

struct CsvLayout {
  CsvDialect dialect;
  uint64_t header_line = 1;
  // The lines above the header that hold text, other than a `sep=` line.
  uint64_t title_lines = 0;
};

// `sample` is the start of the text. Tries comma, semicolon, tab and bar, and obeys a first line
// such as `sep=;`. Returns nothing if two delimiters fit equally well.
std::optional<CsvLayout> DetectCsvLayout(std::string_view sample, const CsvHints& hints);

}  // namespace nexus::formats
