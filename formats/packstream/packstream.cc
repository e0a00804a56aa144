#include "formats/packstream/packstream.h"

#include <fmt/format.h>

#include <array>
#include <bit>

#include "base/text/utf8.h"

namespace nexus::bolt {
namespace {

using Kind = Token::Kind;

enum Marker : uint8_t {
  kTinyString = 0x80,
  kTinyList = 0x90,
  kTinyMap = 0xA0,
  kTinyStructure = 0xB0,
  kNull = 0xC0,
  kFloat = 0xC1,
  kFalse = 0xC2,
  kTrue = 0xC3,
  kInteger8 = 0xC8,
  kBytes8 = 0xCC,
  kString8 = 0xD0,
  kList8 = 0xD4,
  kMap8 = 0xD8,
};

constexpr size_t kTinyLimit = 16;
constexpr int64_t kLeastTinyInteger = -16;

[[noreturn]] void ThrowTruncated() { throw Violation("The message ends within a value."); }

}  // namespace

void Writer::Put(uint8_t marker, uint64_t number, size_t bytes) {
  out_ += static_cast<char>(marker);
  while (bytes-- > 0) out_ += static_cast<char>(number >> (8 * bytes));
}

void Writer::Sized(uint8_t marker, size_t size) {
  const int step = size <= UINT8_MAX ? 0 : size <= UINT16_MAX ? 1 : 2;
  Put(marker + step, size, size_t{1} << step);
}

Writer& Writer::Null() {
  Put(kNull);
  return *this;
}

Writer& Writer::Boolean(bool value) {
  Put(value ? kTrue : kFalse);
  return *this;
}

Writer& Writer::Integer(int64_t value) {
  const int step = value == static_cast<int8_t>(value)    ? 0
                   : value == static_cast<int16_t>(value) ? 1
                   : value == static_cast<int32_t>(value) ? 2
                                                          : 3;
  step == 0 && value >= kLeastTinyInteger ? Put(static_cast<uint8_t>(value))
                                          : Put(kInteger8 + step, value, size_t{1} << step);
  return *this;
}

Writer& Writer::Float(double value) {
  Put(kFloat, std::bit_cast<uint64_t>(value), sizeof(value));
  return *this;
}

Writer& Writer::String(std::string_view text) {
  text.size() < kTinyLimit ? Put(kTinyString + text.size()) : Sized(kString8, text.size());
  out_ += text;
  return *this;
}

Writer& Writer::Bytes(std::string_view bytes) {
  Sized(kBytes8, bytes.size());
  out_ += bytes;
  return *this;
}

Writer& Writer::List(size_t size) {
  size < kTinyLimit ? Put(kTinyList + size) : Sized(kList8, size);
  return *this;
}

Writer& Writer::Map(size_t size) {
  size < kTinyLimit ? Put(kTinyMap + size) : Sized(kMap8, size);
  return *this;
}

Writer& Writer::Tagged(uint8_t tag, size_t size) {
  Put(kTinyStructure + size, tag, 1);
  return *this;
}

std::string_view Reader::Take(size_t bytes) {
  if (bytes > rest_.size()) ThrowTruncated();
  const std::string_view taken = rest_.substr(0, bytes);
  rest_.remove_prefix(bytes);
  return taken;
}

uint64_t Reader::Number(size_t bytes) {
  uint64_t number = 0;
  for (const char byte : Take(bytes)) number = number << 8 | static_cast<uint8_t>(byte);
  return number;
}

Token Reader::Text(Kind kind, size_t size) {
  const std::string_view text = Take(size);
  if (kind == Kind::kString && !IsUtf8(text)) throw Violation("A string is not UTF-8.");
  return {.kind = kind, .text = text};
}

Token Reader::Container(Kind kind, size_t size) const {
  if (size > rest_.size()) ThrowTruncated();
  return {.kind = kind, .size = static_cast<uint32_t>(size)};
}

Token Reader::Next() {
  const auto marker = static_cast<uint8_t>(Number(1));
  if (static_cast<int8_t>(marker) >= kLeastTinyInteger) {
    return {.kind = Kind::kInteger, .integer = marker < kTinyString ? marker : marker - 256};
  }
  const size_t tiny = marker % kTinyLimit;
  if (marker < kTinyList) return Text(Kind::kString, tiny);
  if (marker < kTinyMap) return Container(Kind::kList, tiny);
  if (marker < kTinyStructure) return Container(Kind::kMap, tiny);
  if (marker < kNull) {
    const auto tag = static_cast<uint8_t>(Number(1));
    Token structure = Container(Kind::kStructure, tiny);
    structure.tag = tag;
    return structure;
  }
  if (marker == kNull) return {};
  if (marker == kFloat) return {.kind = Kind::kFloat, .number = std::bit_cast<double>(Number(8))};
  if (marker <= kTrue) return {.kind = Kind::kBoolean, .integer = marker - kFalse};
  const size_t bytes = size_t{1} << (marker % 4);
  const int family = marker - marker % 4;
  if (family == kInteger8) {
    const size_t spare_bits = 64 - 8 * bytes;
    return {.kind = Kind::kInteger,
            .integer = static_cast<int64_t>(Number(bytes) << spare_bits) >> spare_bits};
  }
  if (bytes <= 4) {
    if (family == kBytes8) return Text(Kind::kBytes, Number(bytes));
    if (family == kString8) return Text(Kind::kString, Number(bytes));
    if (family == kList8) return Container(Kind::kList, Number(bytes));
    if (family == kMap8) return Container(Kind::kMap, Number(bytes));
  }
  throw Violation(fmt::format("No value begins with the byte {:#04x}.", marker));
}

Token Reader::Expect(Kind kind) {
  constexpr std::array kNames{"null",  "a boolean", "an integer", "a float",    "a string",
                              "bytes", "a list",    "a map",      "a structure"};
  const Token token = Next();
  if (token.kind == kind) return token;
  throw Violation(fmt::format("The message has {} where {} belongs.",
                              kNames[static_cast<size_t>(token.kind)],
                              kNames[static_cast<size_t>(kind)]));
}

void Reader::Skip() {
  for (uint64_t left = 1; left > 0; --left) {
    const Token token = Next();
    left += uint64_t{token.size} * (token.kind == Kind::kMap ? 2 : 1);
  }
}

}  // namespace nexus::bolt
