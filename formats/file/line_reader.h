#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "formats/stream/read_buffer.h"

namespace nexus::formats {

// Splits text at LF, CRLF and lone CR.
class LineReader {
 public:
  explicit LineReader(std::unique_ptr<ByteSource> text, size_t max_line_bytes = size_t{1} << 30)
      : input_(std::move(text)), max_line_bytes_(max_line_bytes) {}

  // The next line without its line break, valid until the next call.
  std::optional<std::string_view> Next();

  // The number of the line last returned, from 1.
  uint64_t line() const { return line_; }

 private:
  ReadBuffer input_;
  size_t max_line_bytes_;
  uint64_t line_ = 0;
};

}  // namespace nexus::formats
