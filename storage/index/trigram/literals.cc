#include "storage/index/trigram/literals.h"

#include <re2/filtered_re2.h>

#include <algorithm>
#include <numeric>

namespace nexus::trigram {
namespace {

constexpr int kMinLiteralBytes = 3;
// RE2 takes time of the square of a pattern's number of alternatives to find its literals.
constexpr size_t kMaxPatternBytes = 8192;
constexpr size_t kMaxLiteralsForCover = 256;

}  // namespace

Literals::Literals() = default;
Literals::Literals(Literals&&) noexcept = default;
Literals& Literals::operator=(Literals&&) noexcept = default;
Literals::~Literals() = default;

Literals Literals::OfText(std::string_view text) {
  Literals literals;
  if (!text.empty()) literals.all_.emplace_back(text);
  return literals;
}

Literals Literals::OfRegex(std::string_view pattern) {
  Literals literals;
  if (pattern.size() > kMaxPatternBytes) return literals;
  auto filter = std::make_unique<re2::FilteredRE2>(kMinLiteralBytes);
  int id = 0;
  if (filter->Add({pattern.data(), pattern.size()}, RE2::Quiet, &id) != RE2::NoError) {
    return literals;
  }
  filter->Compile(&literals.all_);
  literals.filter_ = std::move(filter);
  return literals;
}

bool Literals::Suffice(const std::vector<int>& present) const {
  if (!filter_) return present.size() == all_.size();
  std::vector<int> possible;
  filter_->AllPotentials(present, &possible);
  return !possible.empty();
}

std::vector<std::string> Literals::ChooseCover() const {
  std::vector<int> spared;
  if (all_.size() > kMaxLiteralsForCover || Suffice(spared)) return {};
  std::vector<int> order(all_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int place) { return all_[place].size(); });
  std::vector<std::string> cover;
  for (const int place : order) {
    spared.push_back(place);
    if (!Suffice(spared)) continue;
    spared.pop_back();
    cover.push_back(all_[place]);
  }
  return cover;
}

}  // namespace nexus::trigram
