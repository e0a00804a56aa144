#include "client/cli/query/script.h"

#include <absl/strings/ascii.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <utility>

#include "base/text/utf8.h"

namespace nexus::cli {
namespace {

constexpr size_t kNever = std::string_view::npos;

struct Lexeme {
  size_t length;  // kNever if it is not closed.
  bool is_blank;
};

size_t QuotedLength(std::string_view text) {
  for (size_t i = 1; i < text.size(); ++i) {
    if (text[i] == text[0]) return i + 1;
    if (text[i] == '\\' && text[0] != '`') ++i;
  }
  return kNever;
}

// A comment, a string, a quoted name, or one character.
Lexeme FirstLexeme(std::string_view text) {
  if (text.starts_with("//")) return {std::min(text.find_first_of("\r\n"), text.size()), true};
  if (text.starts_with("/*")) {
    const size_t end = text.find("*/", 2);
    return {end == kNever ? kNever : end + 2, true};
  }
  if (text[0] == '\'' || text[0] == '"' || text[0] == '`') return {QuotedLength(text), false};
  if (absl::ascii_isascii(text[0])) return {1, absl::ascii_isspace(text[0])};
  constexpr int32_t kByteOrderMark = 0xFEFF;  // Files that were joined have one in the middle.
  std::string_view rest = text;
  const int32_t code = TakeCodePoint(rest);
  return {text.size() - rest.size(), u_isUWhiteSpace(code) || code == kByteOrderMark};
}

}  // namespace

std::optional<ScriptPiece> TakePiece(std::string_view& script) {
  while (!script.empty()) {
    const Lexeme lexeme = FirstLexeme(script);
    if (lexeme.length == kNever || (!lexeme.is_blank && script[0] != ';')) break;
    script.remove_prefix(lexeme.length);
  }
  if (script.empty()) return std::nullopt;

  const std::string_view text = std::exchange(script, script.substr(script.size()));
  const bool is_command = text[0] == ':';
  int depth = 0;
  size_t length = 0;
  for (size_t at = 0; at < text.size();) {
    const char first = text[at];
    if (first == ';' || (is_command && depth <= 0 && (first == '\n' || first == '\r'))) {
      script = text.substr(at + 1);
      return ScriptPiece{text.substr(0, length), ScriptPiece::End::kTerminator};
    }
    if (first == '(' || first == '[' || first == '{') ++depth;
    if (first == ')' || first == ']' || first == '}') --depth;
    const Lexeme lexeme = FirstLexeme(text.substr(at));
    if (lexeme.length == kNever) return ScriptPiece{text, ScriptPiece::End::kUnclosed, at};
    at += lexeme.length;
    if (!lexeme.is_blank) length = at;
  }
  return ScriptPiece{text.substr(0, length), ScriptPiece::End::kEndOfText};
}

LineCounter::Place LineCounter::Find(const char* at) {
  const size_t target = std::min(static_cast<size_t>(at - text_.data()), text_.size());
  if (target < offset_) *this = LineCounter(text_);
  for (; offset_ < target; ++offset_) {
    const char byte = text_[offset_];
    if (byte == '\n' || (byte == '\r' && !text_.substr(offset_ + 1).starts_with('\n'))) {
      place_ = {place_.line + 1, 1};
    } else if ((static_cast<uint8_t>(byte) & 0xC0) != 0x80) {
      ++place_.column;
    }
  }
  return place_;
}

}  // namespace nexus::cli
