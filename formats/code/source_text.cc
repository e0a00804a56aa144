#include "formats/code/source_text.h"

#include <unicode/unistr.h>

#include <optional>

#include "base/text/utf8.h"

namespace nexus::formats {
namespace {

constexpr size_t kSampleUnits = 512;
constexpr char16_t kByteOrderMark = 0xFEFF;

enum class ByteOrder : uint8_t { kLittle, kBig };

char16_t UnitAt(std::string_view bytes, size_t index, ByteOrder order) {
  const auto first = static_cast<uint8_t>(bytes[2 * index]);
  const auto second = static_cast<uint8_t>(bytes[2 * index + 1]);
  return static_cast<char16_t>(order == ByteOrder::kLittle ? second << 8 | first
                                                           : first << 8 | second);
}

bool IsUtf16(std::string_view bytes, ByteOrder order) {
  const size_t count = std::min(bytes.size() / 2, kSampleUnits);
  if (count == 0) return false;
  const bool has_mark = UnitAt(bytes, 0, order) == kByteOrderMark;
  size_t ascii = 0;
  for (size_t i = 0; i < count; ++i) {
    const char16_t unit = UnitAt(bytes, i, order);
    const bool is_control = unit < ' ' && (unit < '\t' || unit > '\r');
    if (unit == 0 || (is_control && !has_mark)) return false;
    ascii += unit < 0x80 ? 1 : 0;
  }
  return has_mark || 2 * ascii > count;
}

std::optional<ByteOrder> FindUtf16(std::string_view bytes) {
  if (IsUtf16(bytes, ByteOrder::kLittle)) return ByteOrder::kLittle;
  if (IsUtf16(bytes, ByteOrder::kBig)) return ByteOrder::kBig;
  return std::nullopt;
}

SourceText DecodeUtf16(std::string_view bytes, ByteOrder order) {
  icu::UnicodeString units;
  for (size_t i = UnitAt(bytes, 0, order) == kByteOrderMark ? 1 : 0; i < bytes.size() / 2; ++i) {
    units.append(UnitAt(bytes, i, order));
  }
  SourceText source{.encoding = order == ByteOrder::kLittle ? "UTF-16LE" : "UTF-16BE"};
  units.toUTF8String(source.text);
  return source;
}

}  // namespace

bool IsBinary(std::string_view bytes) {
  return bytes.find('\0') != std::string_view::npos && !FindUtf16(bytes);
}

SourceText DecodeSource(std::string_view bytes) {
  if (const std::optional<ByteOrder> order = FindUtf16(bytes)) return DecodeUtf16(bytes, *order);
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(kUtf8Mark)) bytes.remove_prefix(kUtf8Mark.size());
  SourceText source{.encoding = "UTF-8"};
  for (;;) {
    const size_t good = Utf8Prefix(bytes);
    source.text += bytes.substr(0, good);
    if (good == bytes.size()) return source;
    const auto byte = static_cast<uint8_t>(bytes[good]);
    source.text += {static_cast<char>(0xC0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3F))};
    source.encoding = "ISO-8859-1";
    bytes.remove_prefix(good + 1);
  }
}

}  // namespace nexus::formats
