#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/text/utf8.h"

namespace nexus::formats {

// One character, as UTF-8.
class Delimiter {
 public:
  constexpr Delimiter(char ascii) : bytes_{ascii} {}  // NOLINT(google-explicit-constructor)

  // Nothing unless `text` is one character, other than a line break or NUL.
  static std::optional<Delimiter> Of(std::string_view text) {
    if (text.empty() || !IsUtf8(text)) return std::nullopt;
    std::string_view rest = text;
    const int32_t code = TakeCodePoint(rest);
    if (!rest.empty() || code == 0 || code == '\n' || code == '\r') return std::nullopt;
    Delimiter delimiter(text.front());
    delimiter.size_ = static_cast<uint8_t>(text.copy(delimiter.bytes_.data(), text.size()));
    return delimiter;
  }

  char front() const { return bytes_.front(); }
  size_t size() const { return size_; }
  std::string_view text() const { return {bytes_.data(), size_}; }

  bool operator==(const Delimiter&) const = default;

 private:
  std::array<char, 4> bytes_;
  uint8_t size_ = 1;
};

}  // namespace nexus::formats
