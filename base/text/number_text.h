#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexus {

// Reads all of `text`, in any locale. A plus sign is allowed; a number out of range is not.
template <typename Number>
std::optional<Number> ParseNumber(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// Reads only the one spelling that the integer prints as: not "007", "+7" or "-0".
inline std::optional<int64_t> ParseCanonicalInteger(std::string_view text) {
  const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (digits.empty() || ((digits[0] < '1' || digits[0] > '9') && text != "0")) return std::nullopt;
  return ParseNumber<int64_t>(text);
}

inline size_t CountLeadingDigits(std::string_view text) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  return count;
}

// The shortest text that reads back as the same number, and never as an integer: "1.0", "1e+30",
// "NaN", "-Infinity".
std::string FormatFloat(double number);

// Likewise, for a reader that parses a double and then narrows it.
std::string FormatFloat(float number);

// With thousands separated: "1,234,567".
std::string FormatCount(uint64_t count);

// "1 node", "2 nodes".
std::string FormatCount(uint64_t count, std::string_view noun);

// "512 B", "1.5 MiB".
std::string FormatBytes(uint64_t bytes);

}  // namespace nexus
