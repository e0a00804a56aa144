// The benchmarks' graph: users with ten relationships each on average, in random order. Degrees
// follow power laws, with exponents of 3 outwards and 2.5 inwards. Its size decides all of it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace nexus::bench {

struct Link {
  uint32_t start;
  uint32_t end;
  uint32_t since;
};

inline constexpr std::array<std::string_view, 2> kTypeNames = {"FOLLOWS", "LIKES"};
inline constexpr std::array<uint64_t, 2> kLinksPerNode = {7, 3};

inline std::string NameOf(uint64_t node) { return "user" + std::to_string(node); }
inline int64_t AgeOf(uint64_t node) { return static_cast<int64_t>(18 + node * 7919 % 73); }

inline std::vector<Link> MakeLinks(uint64_t node_count, size_t type) {
  // Dense nodes lie anywhere among the ids.
  std::mt19937_64 random(node_count);
  std::vector<uint32_t> by_activity(node_count);
  std::iota(by_activity.begin(), by_activity.end(), 0);
  std::vector<uint32_t> by_fame = by_activity;
  std::ranges::shuffle(by_activity, random);
  std::ranges::shuffle(by_fame, random);

  random.seed(node_count + 1 + type);
  const auto rank = [&](int power) {
    const double uniform = static_cast<double>(random() >> 11) * 0x1p-53;
    const double share = uniform * uniform * (power == 3 ? uniform : 1);
    return static_cast<uint64_t>(share * static_cast<double>(node_count));
  };
  std::vector<Link> links(node_count * kLinksPerNode[type]);
  for (Link& link : links) {
    link = {by_activity[rank(2)], by_fame[rank(3)], static_cast<uint32_t>(2000 + random() % 26)};
  }
  return links;
}

// Each node's outgoing neighbours, side by side.
struct AdjacencyArrays {
  AdjacencyArrays(uint64_t node_count, const std::vector<Link>& links)
      : starts(node_count + 1), neighbors(links.size()) {
    for (const Link& link : links) ++starts[link.start];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const Link& link : links) neighbors[--starts[link.start]] = link.end;
  }

  template <typename Visitor>
  void ForEachNeighbor(uint64_t node, Visitor&& visit) const {
    for (uint32_t i = starts[node]; i < starts[node + 1]; ++i) visit(neighbors[i]);
  }

  std::vector<uint32_t> starts;
  std::vector<uint32_t> neighbors;
};

}  // namespace nexus::bench
