#include "storage/index/fulltext/fuzzy.h"

#include <unicode/utf8.h>

namespace nexus::fulltext {
namespace {

using Characters = std::u32string_view;

void Decode(std::string_view term, std::u32string& out) {
  out.clear();
  const auto* bytes = reinterpret_cast<const uint8_t*>(term.data());
  for (size_t at = 1; at < term.size();) {
    UChar32 point = 0;
    U8_NEXT_OR_FFFD(bytes, at, term.size(), point);
    out += static_cast<char32_t>(point);
  }
}

// With so few edits, trying each is faster than a table.
bool IsWithin(Characters one, Characters other, uint32_t edits) {
  if (std::max(one.size(), other.size()) - std::min(one.size(), other.size()) > edits) return false;
  const size_t same = std::ranges::mismatch(one, other).in1 - one.begin();
  one.remove_prefix(same);
  other.remove_prefix(same);
  if (one.empty() || other.empty()) return true;
  if (edits-- == 0) return false;
  const bool is_swap =
      one.size() > 1 && other.size() > 1 && one[0] == other[1] && one[1] == other[0];
  return IsWithin(one.substr(1), other.substr(1), edits) || IsWithin(one.substr(1), other, edits) ||
         IsWithin(one, other.substr(1), edits) ||
         (is_swap && IsWithin(one.substr(2), other.substr(2), edits));
}

}  // namespace

std::vector<NearTerm> FindNearTerms(const text::Version& version, std::string_view term,
                                    uint32_t max_edits, Tick tick) {
  std::u32string sought;
  std::u32string other;
  Decode(term, sought);
  std::vector<NearTerm> found;
  for (const text::Part& part : version.parts) {
    for (text::Segment::Terms terms = part.segment().Seek(term.substr(0, 1));
         !terms.at_end() && terms.term().front() == term.front(); terms.Next()) {
      tick(1);
      Decode(terms.term(), other);
      if (!IsWithin(sought, other, max_edits)) continue;
      uint32_t edits = 0;
      while (!IsWithin(sought, other, edits)) ++edits;
      const size_t shorter = std::min(sought.size(), other.size());
      found.push_back(
          {terms.term(), edits < shorter ? 1 - edits / static_cast<double>(shorter) : 0});
    }
  }
  std::ranges::sort(found, {},
                    [](const NearTerm& near) { return std::pair(-near.likeness, near.term); });
  found.erase(std::ranges::unique(found, {}, &NearTerm::term).begin(), found.end());
  return found;
}

}  // namespace nexus::fulltext
