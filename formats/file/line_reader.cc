#include "formats/file/line_reader.h"

#include <algorithm>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

// Searches in pieces, so that text with only one kind of line break is not searched to its end for
// the other kind at every line.
size_t FindLineBreak(std::string_view text) {
  constexpr size_t kPieceBytes = 512;
  for (size_t start = 0; start < text.size(); start += kPieceBytes) {
    const std::string_view piece = text.substr(start, kPieceBytes);
    const size_t feed = piece.find('\n');
    const size_t found = std::min(feed, piece.substr(0, feed).find('\r'));
    if (found != std::string_view::npos) return start + found;
  }
  return text.size();
}

}  // namespace

std::optional<std::string_view> LineReader::Next() {
  for (bool at_end = false;; at_end = !input_.FillText(line_ + 1)) {
    const std::string_view text = input_.view();
    const size_t length = FindLineBreak(text);
    if (length > max_line_bytes_) {
      throw BadData("the line is longer than {} bytes.", max_line_bytes_).At({.line = line_ + 1});
    }
    const std::string_view ending = text.substr(length, 2);
    if (!at_end && (ending.empty() || ending == "\r")) continue;
    if (text.empty()) return std::nullopt;
    input_.Consume(length + (ending == "\r\n" ? 2 : std::min<size_t>(ending.size(), 1)));
    ++line_;
    return text.substr(0, length);
  }
}

}  // namespace nexus::formats
