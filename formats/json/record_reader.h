#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "formats/file/line_reader.h"

namespace nexus::formats {

// Streams the text of each record in JSON Lines, in one JSON array, or in a series of objects that
// span lines. The first line tells which it is. It checks no more syntax than it needs to split. It
// passes over lines that start with `//`, `#` or the fence of a Markdown code block.
class JsonRecordReader {
 public:
  explicit JsonRecordReader(std::unique_ptr<ByteSource> text) : lines_(std::move(text)) {}

  // Valid until the next call. Throws Error if an array or an object in it is never closed.
  std::optional<std::string_view> Next();

  // Where the record starts, from 1.
  uint64_t line() const { return line_; }

 private:
  enum class Layout : uint8_t { kUnknown, kLines, kObjects, kArray, kAfterArray };

  // Leaves rest_ at the next byte that is no space and in no comment, or returns false at the end.
  bool SkipSpaces();
  std::string_view TakeValue();

  LineReader lines_;
  Layout layout_ = Layout::kUnknown;
  std::string_view rest_;  // Of the current line.
  std::string record_;
  uint64_t line_ = 0;
};

// Mends what Python and people write though JSON lacks it: NaN becomes null, which stands for a
// missing value, the infinities become tagged floats, and a comma after the last item goes.
struct MendedJson {
  std::string text;
  bool had_nan = false;
};
std::optional<MendedJson> MendJson(std::string_view json);

}  // namespace nexus::formats
