#include "formats/vectors/edgevec_graph.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <queue>
#include <random>
#include <utility>

namespace nexus::formats::edgevec {
namespace {

constexpr size_t kCandidates = 100;

struct Candidate {
  float distance;
  uint32_t row;

  auto operator<=>(const Candidate&) const = default;
};

class Linker {
 public:
  Linker(std::span<const float> vectors, uint32_t dimensions)
      : vectors_(vectors), dimensions_(dimensions), visited_in_(vectors.size() / dimensions) {}

  void LinkNext() {
    const auto row = static_cast<uint32_t>(graph_.size());
    size_t layers = 1;
    while (random_() % kUpperNeighbors == 0) ++layers;
    const size_t existing_layers = row == 0 ? 0 : graph_[entry_].size();
    graph_.emplace_back(layers);

    Candidate nearest = {Distance(row, entry_), entry_};
    for (size_t layer = existing_layers; layer-- > 0;) {
      const std::vector<Candidate> found =
          Search(row, nearest, layer, layer < layers ? kCandidates : 1);
      nearest = found.front();
      if (layer >= layers) continue;
      graph_[row][layer] = ChooseSpread(found, kUpperNeighbors);
      for (const uint32_t neighbor : graph_[row][layer]) LinkBack(neighbor, row, layer);
    }
    if (layers >= existing_layers) entry_ = row;
  }

  std::vector<Layers> TakeGraph() { return std::move(graph_); }

 private:
  // Separate sums let the compiler use SIMD.
  float Distance(uint32_t first, uint32_t second) const {
    const float* a = &vectors_[first * dimensions_];
    const float* b = &vectors_[second * dimensions_];
    std::array<float, 16> sums{};
    size_t i = 0;
    for (; i + sums.size() <= dimensions_; i += sums.size()) {
#pragma GCC unroll 16
      for (size_t lane = 0; lane < sums.size(); ++lane) {
        const float difference = a[i + lane] - b[i + lane];
        sums[lane] += difference * difference;
      }
    }
    float rest = 0;
    for (; i < dimensions_; ++i) rest += (a[i] - b[i]) * (a[i] - b[i]);
    return std::reduce(sums.begin(), sums.end(), rest);
  }

  // The `count` nearest to `row` that a walk from `start` finds, nearest first.
  std::vector<Candidate> Search(uint32_t row, Candidate start, size_t layer, size_t count) {
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> open;
    std::vector<Candidate> best = {start};  // A heap, with the farthest in front.
    open.push(start);
    visited_in_[start.row] = ++search_;
    while (!open.empty() && open.top().distance <= best.front().distance) {
      const uint32_t current = open.top().row;
      open.pop();
      for (const uint32_t neighbor : graph_[current][layer]) {
        if (std::exchange(visited_in_[neighbor], search_) == search_) continue;
        const Candidate candidate = {Distance(row, neighbor), neighbor};
        if (best.size() == count) {
          if (candidate.distance >= best.front().distance) continue;
          std::ranges::pop_heap(best);
          best.pop_back();
        }
        open.push(candidate);
        best.push_back(candidate);
        std::ranges::push_heap(best);
      }
    }
    std::ranges::sort_heap(best);
    return best;
  }

  // Passes over a candidate that is nearer to a chosen one than to the vector being linked, so that
  // links also lead out of a cluster.
  std::vector<uint32_t> ChooseSpread(std::span<const Candidate> nearest_first, size_t count) const {
    std::vector<uint32_t> chosen;
    for (const Candidate& candidate : nearest_first) {
      const bool is_covered = std::ranges::any_of(chosen, [&](uint32_t other) {
        const float distance = Distance(candidate.row, other);
        return distance < candidate.distance || distance == 0;
      });
      if (!is_covered) chosen.push_back(candidate.row);
      if (chosen.size() == count) break;
    }
    return chosen;
  }

  void LinkBack(uint32_t from, uint32_t to, size_t layer) {
    std::vector<uint32_t>& neighbors = graph_[from][layer];
    neighbors.push_back(to);
    const size_t most = layer == 0 ? kBaseNeighbors : kUpperNeighbors;
    if (neighbors.size() <= most) return;
    std::vector<Candidate> candidates;
    candidates.reserve(neighbors.size());
    for (const uint32_t row : neighbors) candidates.push_back({Distance(from, row), row});
    std::ranges::sort(candidates);
    neighbors = ChooseSpread(candidates, most);
  }

  std::span<const float> vectors_;
  size_t dimensions_;
  std::vector<Layers> graph_;
  uint32_t entry_ = 0;  // The last of those with most layers, where EdgeVec starts too.
  std::vector<uint64_t> visited_in_;
  uint64_t search_ = 0;
  std::mt19937 random_;  // The same vectors make the same file.
};

}  // namespace

std::vector<Layers> LinkVectors(std::span<const float> vectors, uint32_t dimensions,
                                const std::function<void()>& on_linked) {
  Linker linker(vectors, dimensions);
  for (size_t row = 0; row < vectors.size() / dimensions; ++row) {
    linker.LinkNext();
    if (on_linked) on_linked();
  }
  return linker.TakeGraph();
}

}  // namespace nexus::formats::edgevec
