#include "cypher/functions/regex_reader.h"

#include <unicode/uchar.h>
#include <unicode/utf16.h>

#include "base/text/printable.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/unicode.h"

namespace nexus::cypher::regex {
namespace {

bool IsAsciiLetter(UChar32 c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
int DigitValue(UChar32 c, int8_t radix) { return c >= 0 && c < 0x80 ? u_digit(c, radix) : -1; }

}  // namespace

Reader::Reader(std::string_view pattern, Context& context) : context_(context), pattern_(pattern) {
  bool is_quoted = false;
  while (!pattern.empty()) {
    if (pattern.starts_with(is_quoted ? "\\E" : "\\Q")) {
      is_quoted = !is_quoted;
      pattern.remove_prefix(2);
      continue;
    }
    const UChar32 c = TakeFirst(pattern);
    if (is_quoted && c < 0x80 && !IsAsciiLetter(c)) {
      for (const char part : fmt::format("\\x{:02x}", c)) characters_.push_back(part);
      continue;
    }
    characters_.push_back(c);
    if (c == '\\' && !pattern.empty()) characters_.push_back(TakeFirst(pattern));
  }
}

void Reader::Fail(std::string_view cause) const {
  throw InvalidArgument("The regular expression {} is not valid: {}.", QuotedExcerpt(pattern_),
                        cause);
}

UChar32 Reader::PeekRaw(size_t ahead) const {
  return next_ + ahead < characters_.size() ? characters_[next_ + ahead] : kEnd;
}

UChar32 Reader::TakeRaw() { return next_ < characters_.size() ? characters_[next_++] : kEnd; }

UChar32 Reader::Peek() {
  while (flags_.comments) {
    const UChar32 c = PeekRaw();
    if (c == '#') {
      const icu::UnicodeSet terminators = LineTerminators(flags_);
      while (PeekRaw() != kEnd && !terminators.contains(PeekRaw())) ++next_;
    } else if (c == ' ' || (c >= '\t' && c <= '\r')) {
      ++next_;
    } else {
      break;
    }
  }
  return PeekRaw();
}

UChar32 Reader::Take() {
  Peek();
  return TakeRaw();
}

bool Reader::Accept(UChar32 wanted) {
  if (Peek() != wanted) return false;
  ++next_;
  return true;
}

std::string Reader::TakeUntil(UChar32 closer) {
  std::string text;
  for (UChar32 c = TakeRaw(); c != closer; c = TakeRaw()) {
    if (c <= 0 || c >= 0x80) Fail(fmt::format("a name lacks its {}", static_cast<char>(closer)));
    text += static_cast<char>(c);
  }
  return text;
}

std::optional<icu::UnicodeSet> Reader::ReadClassEscape() {
  const UChar32 c = PeekRaw();
  const auto letter = static_cast<char>(c | 0x20);
  if (!IsAsciiLetter(c) || std::string_view("dhpsvw").find(letter) == std::string_view::npos)
    return std::nullopt;
  ++next_;
  std::optional<icu::UnicodeSet> set;
  if (letter == 'p') {
    if (Peek() != '{' && !IsAsciiLetter(Peek())) Fail("\\p needs the name of a property");
    const std::string name =
        Accept('{') ? TakeUntil('}') : std::string(1, static_cast<char>(Take()));
    context_.Tick(256);
    set = PropertyClass(name, flags_);
    if (!set) Fail(fmt::format("there is no character property {}", Quoted(name)));
  } else {
    set = EscapeClass(letter, flags_);
  }
  if (c != letter) set->complement();
  return set;
}

UChar32 Reader::ReadHex(int digits) {
  UChar32 value = 0;
  for (; digits > 0; --digits) {
    const int digit = DigitValue(Take(), 16);
    if (digit < 0) Fail("an escape lacks a hexadecimal digit");
    value = value * 16 + digit;
  }
  return value;
}

UChar32 Reader::ReadCharacterEscape() {
  constexpr std::string_view kLetters = "aefnrt";
  constexpr std::string_view kControls = "\a\x1B\f\n\r\t";
  const UChar32 c = TakeRaw();
  if (c == kEnd || (c == 'c' && PeekRaw() == kEnd)) Fail("it ends within an escape");
  if (c == 'c') return Take() ^ 0x40;
  if (c == '0') {
    if (DigitValue(Peek(), 8) < 0) Fail("\\0 lacks an octal digit");
    UChar32 value = 0;
    for (int i = 0; i < 3 && value < 040 && DigitValue(Peek(), 8) >= 0; ++i)
      value = value * 8 + (Take() - '0');
    return value;
  }
  if (c == 'x') {
    if (!Accept('{')) return ReadHex(2);
    UChar32 value = ReadHex(1);
    while (!Accept('}')) {
      value = value * 16 + ReadHex(1);
      if (value > UCHAR_MAX_VALUE) Fail("a code point is too large");
    }
    return value;
  }
  if (c == 'u') {
    const UChar32 lead = ReadHex(4);
    if (!U16_IS_LEAD(lead) || PeekRaw() != '\\' || PeekRaw(1) != 'u') return lead;
    const size_t start = std::exchange(next_, next_ + 2);
    const UChar32 trail = ReadHex(4);
    if (U16_IS_TRAIL(trail)) return U16_GET_SUPPLEMENTARY(lead, trail);
    next_ = start;
    return lead;
  }
  if (c == 'N' && Accept('{')) {
    const std::string name = TakeUntil('}');
    context_.Tick(2048);
    UErrorCode status = U_ZERO_ERROR;
    const UChar32 named = u_charFromName(U_UNICODE_CHAR_NAME, name.c_str(), &status);
    if (U_FAILURE(status)) Fail(fmt::format("there is no character named {}", Quoted(name)));
    return named;
  }
  if (!IsAsciiLetter(c) && DigitValue(c, 10) < 0) return c;
  const size_t place = kLetters.find(static_cast<char>(c));
  if (place == std::string_view::npos)
    Fail(fmt::format("\\{} is no escape here", static_cast<char>(c)));
  return kControls[place];
}

icu::UnicodeSet Reader::ReadClassMember() {
  UChar32 first = Take();
  if (first == '\\') {
    if (auto set = ReadClassEscape()) return *set;
    first = ReadCharacterEscape();
  }
  if (Peek() != '-' || PeekRaw(1) == '[' || PeekRaw(1) == ']') return CharacterClass(first, flags_);
  ++next_;
  UChar32 last = Take();
  if (last == '\\') last = ReadCharacterEscape();
  if (last < first) Fail("a range of characters has no end, or runs backwards");
  return RangeClass(first, last, flags_);
}

icu::UnicodeSet Reader::ReadBrackets(int depth) {
  if (depth > kMaxDepth) Fail("it is nested too deeply");
  const bool is_negated = PeekRaw() == '^' && Accept('^');
  // The intersection of the operands of && so far, and the union that is the present one.
  std::optional<icu::UnicodeSet> result;
  std::optional<icu::UnicodeSet> operand;
  const auto end_operand = [&] {
    if (operand) result = result ? result->retainAll(*operand) : *operand;
    operand.reset();
  };
  for (bool is_first = true; is_first || !Accept(']'); is_first = false) {
    if (Peek() == kEnd) Fail("a [ lacks its ]");
    if (Peek() == '&' && PeekRaw(1) == '&') {
      next_ += 2;
      end_operand();
      continue;
    }
    if (!operand) operand.emplace();
    operand->addAll(Accept('[') ? ReadBrackets(depth + 1) : ReadClassMember());
    context_.Tick(8 + operand->getRangeCount() / 16);
  }
  end_operand();
  if (!result) Fail("&& has nothing on either side");
  return is_negated ? result->complement() : *result;
}

}  // namespace nexus::cypher::regex
