#include "cypher/syntax/lexer.h"

#include <absl/strings/ascii.h>
#include <unicode/uchar.h>
#include <unicode/utf16.h>
#include <unicode/utf8.h>

#include <charconv>

#include "base/text/utf8.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher::syntax {
namespace {

bool StartsWord(int32_t code) {
  if (code < 0x80) return absl::ascii_isalpha(code) || code == '_';
  return u_hasBinaryProperty(code, UCHAR_ID_START) || u_charType(code) == U_CONNECTOR_PUNCTUATION;
}

bool ContinuesWord(int32_t code) {
  if (code < 0x80) return absl::ascii_isalnum(code) || code == '_';
  return u_hasBinaryProperty(code, UCHAR_ID_CONTINUE) || u_charType(code) == U_CURRENCY_SYMBOL;
}

bool IsSpace(int32_t code) {
  return code < 0x80 ? absl::ascii_isspace(code) : u_isUWhiteSpace(code) || code == 0xFEFF;
}

class Lexer {
 public:
  explicit Lexer(std::string_view text) : text_(text) {}

  Token Next() {
    SkipSpaceAndComments();
    const auto start = static_cast<uint32_t>(position_);
    const Token::Kind kind = Scan(start);
    return {kind, start, 0, text_.substr(start, position_ - start)};
  }

 private:
  char At(size_t ahead) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
  }

  bool TakeIf(bool (*wanted)(int32_t)) {
    if (position_ == text_.size()) return false;
    std::string_view rest = text_.substr(position_);
    if (!wanted(TakeCodePoint(rest))) return false;
    position_ = text_.size() - rest.size();
    return true;
  }

  void SkipSpaceAndComments() {
    for (;;) {
      if (TakeIf(IsSpace)) continue;
      if (At(0) == '/' && At(1) == '/') {
        position_ = std::min(text_.find_first_of("\r\n", position_), text_.size());
      } else if (At(0) == '/' && At(1) == '*') {
        const size_t end = text_.find("*/", position_ + 2);
        if (end == std::string_view::npos) Unclosed(position_, "comment", "*/");
        position_ = end + 2;
      } else {
        return;
      }
    }
  }

  Token::Kind Scan(uint32_t start) {
    if (position_ == text_.size()) return Token::Kind::kEnd;
    const char first = At(0);
    if (first == '\'' || first == '"') return ScanString(start);
    if (first == '`') return ScanQuotedName(start);
    if (absl::ascii_isdigit(first) || (first == '.' && absl::ascii_isdigit(At(1)))) {
      return ScanNumber();
    }
    if (TakeIf(StartsWord)) {
      while (TakeIf(ContinuesWord)) continue;
      return Token::Kind::kWord;
    }
    if (!absl::ascii_isascii(first)) {
      std::string_view rest = text_.substr(start);
      throw SyntaxError(start, "InvalidUnicodeCharacter",
                        "The character U+{:04X} may only stand in a string or in backticks. If it "
                        "is a typographic quote or dash, type the plain one.",
                        TakeCodePoint(rest));
    }
    for (const std::string_view pair : {"..", "<>", "!=", "<=", ">=", "=~", "+=", "||", "::"}) {
      if (first == pair[0] && At(1) == pair[1]) {
        ++position_;
        break;
      }
    }
    ++position_;
    return Token::Kind::kSymbol;
  }

  Token::Kind ScanString(uint32_t start) {
    for (++position_; position_ < text_.size(); position_ += At(0) == '\\' ? 2 : 1) {
      if (At(0) == text_[start]) {
        ++position_;
        return Token::Kind::kString;
      }
    }
    Unclosed(start, "string", text_.substr(start, 1));
  }

  Token::Kind ScanQuotedName(uint32_t start) {
    while (At(0) == '`') {
      const size_t end = text_.find('`', position_ + 1);
      if (end == std::string_view::npos) Unclosed(start, "name", "`");
      position_ = end + 1;
    }
    return Token::Kind::kQuotedName;
  }

  Token::Kind ScanNumber() {
    const bool is_decimal = !(At(0) == '0' && (At(1) == 'x' || At(1) == 'o'));
    while (TakeIf(ContinuesWord)) continue;
    if (is_decimal && At(0) == '.' && absl::ascii_isdigit(At(1))) {
      ++position_;
      while (TakeIf(ContinuesWord)) continue;
    }
    if (is_decimal && absl::ascii_tolower(text_[position_ - 1]) == 'e' &&
        (At(0) == '-' || At(0) == '+') && absl::ascii_isdigit(At(1))) {
      ++position_;
      while (TakeIf(ContinuesWord)) continue;
    }
    return Token::Kind::kNumber;
  }

  [[noreturn]] static void Unclosed(size_t start, std::string_view what, std::string_view closer) {
    throw SyntaxError(start, "UnexpectedSyntax", "This {} never ends. Close it with {}.", what,
                      closer);
  }

  std::string_view text_;
  size_t position_ = 0;
};

// `rest` begins with \u or \U. Returns a negative number if the digits are wrong.
int32_t TakeEscapedUnit(std::string_view& rest) {
  const size_t length = rest[1] == 'u' ? 4 : 8;
  const std::string_view digits = rest.substr(2, length);
  uint32_t unit = 0;
  const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr;
  if (end != digits.data() + length || unit > 0x10FFFF) return -1;
  rest.remove_prefix(2 + length);
  return static_cast<int32_t>(unit);
}

void TakeUnicodeEscape(std::string_view& rest, uint32_t offset, std::string& out) {
  int32_t code = TakeEscapedUnit(rest);
  if (code >= 0 && U16_IS_LEAD(code) && rest.starts_with("\\u")) {
    const int32_t trail = TakeEscapedUnit(rest);
    code = trail >= 0 && U16_IS_TRAIL(trail) ? U16_GET_SUPPLEMENTARY(code, trail) : -1;
  }
  if (code < 0 || U_IS_SURROGATE(code)) {
    throw SyntaxError(offset, "InvalidUnicodeLiteral",
                      R"(\u must be followed by the four hexadecimal digits of a character. For a )"
                      R"(backslash, write \\.)");
  }
  char bytes[U8_MAX_LENGTH];
  size_t length = 0;
  U8_APPEND_UNSAFE(bytes, length, code);
  out.append(bytes, length);
}

}  // namespace

Buffer<Token> Tokenize(std::string_view text) {
  if (const size_t valid = Utf8Prefix(text); valid < text.size()) {
    throw SyntaxError(valid, "InvalidUnicodeCharacter", "The query is not valid UTF-8.");
  }
  Lexer lexer(text);
  Buffer<Token> tokens;
  Buffer<uint32_t> open;
  do {
    const Token token = lexer.Next();
    if (token.kind == Token::Kind::kSymbol) {
      const char symbol = token.text[0];
      if (symbol == '(' || symbol == '[' || symbol == '{') open.push_back(tokens.size());
      if ((symbol == ')' || symbol == ']' || symbol == '}') && !open.empty()) {
        tokens[open.back()].closer = tokens.size();
        open.pop_back();
      }
    }
    tokens.push_back(token);
  } while (tokens.back().kind != Token::Kind::kEnd);
  for (const uint32_t unclosed : open) tokens[unclosed].closer = tokens.size() - 1;
  return tokens;
}

std::string TextOf(const Token& token) {
  if (token.kind != Token::Kind::kString && token.kind != Token::Kind::kQuotedName) {
    return std::string(token.text);
  }
  constexpr std::string_view kEscapes = "tbnrf'\"`\\";
  constexpr std::string_view kEscaped = "\t\b\n\r\f'\"`\\";
  const char special = token.kind == Token::Kind::kString ? '\\' : '`';
  std::string text;
  std::string_view rest = token.text.substr(1, token.text.size() - 2);
  for (size_t plain; (plain = rest.find(special)) != std::string_view::npos;) {
    text += rest.substr(0, plain);
    rest.remove_prefix(plain);
    if (special == '\\' &&
        (rest[1] == 'u' || (rest[1] == 'U' && rest.size() >= 10 && rest[2] == '0'))) {
      TakeUnicodeEscape(rest, token.offset + (rest.data() - token.text.data()), text);
    } else if (const size_t escape = kEscapes.find(rest[1]); escape != std::string_view::npos) {
      text += kEscaped[escape];
      rest.remove_prefix(2);
    } else {
      text += '\\';
      rest.remove_prefix(1);
    }
  }
  return text += rest;
}

}  // namespace nexus::cypher::syntax
