#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

namespace nexus {

// Reads the parts of a date, time or duration from left to right.
class TextCursor {
 public:
  explicit TextCursor(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  bool at_end() const { return rest_.empty(); }

  // Takes the next character if it is one of `choices`, and returns it; otherwise returns 0.
  char Take(std::string_view choices) {
    if (rest_.empty() || choices.find(rest_[0]) == std::string_view::npos) return 0;
    const char taken = rest_[0];
    rest_.remove_prefix(1);
    return taken;
  }

  size_t CountDigits() const {
    return std::ranges::find_if(rest_, [](char c) { return c < '0' || c > '9'; }) - rest_.begin();
  }

  // Takes exactly `count` digits, from 1 to 19.
  std::optional<uint64_t> TakeDigits(size_t count) {
    if (count == 0 || count > 19 || CountDigits() < count) return std::nullopt;
    uint64_t number = 0;
    for (const char digit : rest_.substr(0, count)) number = number * 10 + (digit - '0');
    rest_.remove_prefix(count);
    return number;
  }

  // Takes a fraction such as ".25", in billionths: 0 if there is none, nothing if it is malformed.
  std::optional<uint64_t> TakeFraction() {
    if (Take(".,") == 0) return 0;
    const size_t count = CountDigits();
    std::optional<uint64_t> billionths = count <= 9 ? TakeDigits(count) : std::nullopt;
    for (size_t i = count; billionths && i < 9; ++i) *billionths *= 10;
    return billionths;
  }

 private:
  std::string_view rest_;
};

}  // namespace nexus
