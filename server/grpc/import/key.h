#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nexus::rpc {

// A user's key for a node, in the one form that all its spellings share. It does not own its text.
struct Key {
  enum class Kind : uint8_t { kNatural, kNegative, kText, kAbsent, kUnusable };

  static Key Of(uint64_t number) { return {Kind::kNatural, number}; }
  static Key Of(int64_t number) {
    return {number < 0 ? Kind::kNegative : Kind::kNatural, static_cast<uint64_t>(number)};
  }
  // Text that spells an integer in the usual way is that integer.
  static Key Of(std::string_view text);

  bool is_integer() const { return kind == Kind::kNatural || kind == Kind::kNegative; }
  bool is_usable() const { return is_integer() || kind == Kind::kText; }
  std::string ToQuoted() const;

  Kind kind = Kind::kAbsent;
  uint64_t bits = 0;
  std::string_view text;
};

}  // namespace nexus::rpc
