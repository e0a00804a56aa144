#include "base/text/spelling.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace nexus {
namespace {

bool Alike(char left, char right) {
  const auto lower = [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
  };
  return lower(left) == lower(right);
}

}  // namespace

EditCounts CountEdits(std::string_view typed, std::string_view name) {
  std::vector<size_t> row(name.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  std::vector<size_t> above = row;
  std::vector<size_t> two_above = row;
  for (size_t t = 0; t < typed.size(); ++t) {
    two_above.swap(above);
    above.swap(row);
    row[0] = t + 1;
    for (size_t n = 0; n < name.size(); ++n) {
      row[n + 1] =
          std::min({above[n] + (Alike(typed[t], name[n]) ? 0 : 1), above[n + 1] + 1, row[n] + 1});
      if (t > 0 && n > 0 && Alike(typed[t], name[n - 1]) && Alike(typed[t - 1], name[n])) {
        row[n + 1] = std::min(row[n + 1], two_above[n - 1] + 1);
      }
    }
  }
  return {row.back(), std::ranges::min(row)};
}

void NearestName::Consider(std::string_view name) {
  constexpr size_t kLongestName = 64;
  const size_t allowed = std::min<size_t>((typed_.size() + 1) / 3, 3);
  if (name.size() > kLongestName || name.size() > typed_.size() + allowed ||
      typed_.size() > name.size() + allowed) {
    return;
  }
  const size_t edits = CountEdits(typed_, name).to_whole;
  if (edits > allowed) return;
  if (!best_ || edits < best_edits_ || (edits == best_edits_ && name < *best_)) {
    best_ = name;
    best_edits_ = edits;
  }
}

}  // namespace nexus
