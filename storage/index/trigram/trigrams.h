// A trigram is three characters in a row, with their case folded. The index knows it by a code,
// which a few rare ones share.
//
// A text is indexed in stretches, each a document of its own, so that the trigrams of a literal
// must occur near each other. Two spaces count as standing before the text, and one after it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace nexus::trigram {

using Code = uint32_t;
inline constexpr Code kCodeCount = Code{1} << 19;

inline constexpr size_t kStretchBytes = 4096;
// Stretches overlap, so that any piece of a text with this many characters is wholly in one.
inline constexpr size_t kWindowCharacters = 32;
inline constexpr size_t kOverlapBytes = 4 * kWindowCharacters;

// Three code points.
using Trigram = uint64_t;

struct Padding {
  bool before = false;
  bool after = false;
};

// In the text's order, with repeats. Both replace what `out` holds.
void ListTrigrams(std::string_view text, Padding padding, std::vector<Trigram>& out);
void ListCodes(std::string_view text, Padding padding, std::vector<Code>& out);

Code CodeOf(Trigram trigram);

// As the dictionary has it.
class Term {
 public:
  explicit Term(Code code)
      : bytes_{static_cast<char>(code >> 16), static_cast<char>(code >> 8),
               static_cast<char>(code)} {}
  std::string_view text() const { return {bytes_.data(), bytes_.size()}; }

 private:
  std::array<char, 3> bytes_;
};

}  // namespace nexus::trigram
