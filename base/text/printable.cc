#include "base/text/printable.h"

#include <fmt/format.h>
#include <unicode/uchar.h>

#include "base/text/utf8.h"

namespace nexus {
namespace {

constexpr size_t kMaxQuotedCharacters = 60;
constexpr int32_t kZeroWidthJoiner = 0x200D;
constexpr int32_t kEmojiPresentation = 0xFE0F;

size_t WidthOf(int32_t code_point) {
  if (code_point < 0x300) return 1;
  if ((U_GET_GC_MASK(code_point) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) != 0) return 0;
  const int32_t jamo = u_getIntPropertyValue(code_point, UCHAR_HANGUL_SYLLABLE_TYPE);
  if (jamo == U_HST_VOWEL_JAMO || jamo == U_HST_TRAILING_JAMO) return 0;
  const int32_t width = u_getIntPropertyValue(code_point, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

}  // namespace

bool IsControl(int32_t code_point) {
  return code_point < 0x20 || (code_point >= 0x7F && code_point < 0xA0) ||
         (code_point >= 0x2028 && code_point <= 0x202E) ||
         (code_point >= 0x2066 && code_point <= 0x2069);
}

std::string Printable(std::string_view text) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const char* start = text.data();
    const int32_t code_point = TakeCodePoint(text);
    if (!IsControl(code_point)) {
      out.append(start, text.data());
    } else if (code_point == '\n') {
      out += "\\n";
    } else if (code_point == '\r') {
      out += "\\r";
    } else if (code_point == '\t') {
      out += "\\t";
    } else if (code_point < 0x80) {
      out += fmt::format("\\x{:02x}", static_cast<uint8_t>(*start));
    } else {
      out += fmt::format("\\u{:04x}", code_point);
    }
  }
  return out;
}

std::string QuotedExcerpt(std::string_view text) {
  std::string_view rest = text;
  for (size_t count = 0; count < kMaxQuotedCharacters && !rest.empty(); ++count) {
    TakeCodePoint(rest);
  }
  text.remove_suffix(rest.size());
  return '"' + Printable(text) + (rest.empty() ? "\"" : "...\"");
}

size_t DisplayWidth(std::string_view text) {
  if (AsciiPrefix(text) == text.size()) return text.size();
  size_t total = 0;
  size_t last_width = 0;
  int32_t previous = 0;
  while (!text.empty()) {
    const int32_t code_point = TakeCodePoint(text);
    const bool joins_emoji = u_hasBinaryProperty(code_point, UCHAR_EMOJI_MODIFIER) ||
                             (previous == kZeroWidthJoiner &&
                              u_hasBinaryProperty(code_point, UCHAR_EXTENDED_PICTOGRAPHIC));
    if (code_point == kEmojiPresentation && last_width == 1) {
      ++total;
      last_width = 2;
    } else if (const size_t width = WidthOf(code_point); width > 0 && !joins_emoji) {
      total += width;
      last_width = width;
    }
    previous = code_point;
  }
  return total;
}

}  // namespace nexus
