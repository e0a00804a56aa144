#include "storage/algorithms/knn.h"

#include <atomic>

#include "storage/algorithms/random.h"

namespace nexus::algorithms {
namespace {

// In each iteration a vertex tries the neighbours of its neighbours as they were before it, and
// changes only its own list. So the threads share nothing that changes.
class NeighborDescent {
 public:
  NeighborDescent(Vertex size, Borrowed<Feature> features, const KnnOptions& options, Meter& meter)
      : size_(size),
        features_(features),
        options_(options),
        meter_(meter),
        wanted_(std::min<uint64_t>(options.neighbors, size - 1)),
        room_(std::min<size_t>(std::max(wanted_, kLeastRoom), size - 1)),
        lists_(meter.NewArray<Near>(size * room_)) {
    for (const Feature& feature : features) work_ += feature.work();
  }

  NearestNeighbors Run() {
    NearestNeighbors result{meter_.NewArray<SimilarPair>()};
    // The descent would take about this many comparisons for each vertex.
    if (size_ / room_ <= 8 * room_) {
      CompareAll();
      result.iterations = 1;
      result.has_converged = true;
    }
    for (; !result.has_converged && result.iterations < options_.max_iterations;
         ++result.iterations) {
      const auto changes = static_cast<double>(Iterate(result.iterations));
      result.has_converged = changes <= options_.least_change * static_cast<double>(lists_.size());
    }
    result.comparisons = comparisons_;
    result.pairs.reserve(size_ * wanted_);
    for (Vertex vertex = 0; vertex < size_; ++vertex, meter_.Tick(room_)) {
      std::ranges::sort_heap(ListOf(vertex), IsNearer);
      for (const Near& near : ListOf(vertex).first(wanted_)) {
        if (near.similarity >= options_.least_similarity)
          result.pairs.push_back({vertex, near.vertex, near.similarity});
      }
    }
    return result;
  }

 private:
  // With shorter lists, the descent often stops far from the true neighbours.
  static constexpr size_t kLeastRoom = 16;
  static constexpr size_t kMorselSize = 64;

  struct Near {
    double similarity = -1;
    Vertex vertex = kNoVertex;
    bool is_new = false;
  };

  static bool IsNearer(const Near& one, const Near& other) {
    return std::tie(other.similarity, one.vertex) < std::tie(one.similarity, other.vertex);
  }

  // A heap, with the farthest first.
  std::span<Near> ListOf(Vertex vertex) { return std::span(lists_).subspan(vertex * room_, room_); }

  void Try(Vertex vertex, Vertex other, Meter& meter) {
    Near near{0, other, true};
    for (const Feature& feature : features_) near.similarity += feature.Compare(vertex, other);
    near.similarity /= static_cast<double>(features_.size());
    meter.Tick(work_);
    const std::span<Near> list = ListOf(vertex);
    if (!IsNearer(near, list.front())) return;
    std::ranges::pop_heap(list, IsNearer);
    list.back() = near;
    std::ranges::push_heap(list, IsNearer);
  }

  void CompareAll() {
    meter_.ForEachMorsel(size_, kMorselSize, [&](const Meter::Morsel& morsel) {
      for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
        for (Vertex other = 0; other < size_; ++other) {
          if (other != vertex) Try(vertex, other, morsel.meter);
        }
      }
    });
    comparisons_ = uint64_t{size_} * (size_ - 1);
  }

  // Each vertex's neighbours, and a sample of those whose neighbour it is. The weight is 1 if the
  // link is new, and else 0.
  CompactGraph TakeLinks(uint64_t iteration) {
    const size_t sample = 1 + static_cast<size_t>(2 * options_.sample_rate * room_);
    CompactGraph links(meter_);
    links.offsets.resize(size_t{size_} + 1);
    for (size_t vertex = 0; vertex <= size_; ++vertex)
      links.offsets[vertex] = vertex * (room_ + sample);
    links.targets.resize(links.offsets.back(), kNoVertex);
    links.weights.resize(links.offsets.back());
    auto offers = meter_.NewArray<Vertex>(size_);
    RandomStream random(options_.seed + iteration, UINT64_MAX);
    for (Vertex vertex = 0; vertex < size_; ++vertex, meter_.Tick(room_)) {
      uint64_t next = links.offsets[vertex];
      for (Near& near : ListOf(vertex)) {
        if (near.vertex == kNoVertex) continue;
        const double weight = std::exchange(near.is_new, false) ? 1 : 0;
        links.targets[next] = near.vertex;
        links.weights[next++] = weight;
        // Reservoir sampling.
        size_t place = offers[near.vertex]++;
        if (place >= sample) place = random.Below(place + 1);
        if (place >= sample) continue;
        links.targets[links.offsets[near.vertex] + room_ + place] = vertex;
        links.weights[links.offsets[near.vertex] + room_ + place] = weight;
      }
    }
    return links;
  }

  // Returns how many neighbours are new.
  uint64_t Iterate(uint64_t iteration) {
    const CompactGraph links = TakeLinks(iteration);
    auto marks = meter_.NewForEachThread<Array<Vertex>>(size_, kMorselSize, size_, kNoVertex,
                                                        meter_.memory());
    std::atomic<uint64_t> changes = 0;
    meter_.ForEachMorsel(size_, kMorselSize, [&](const Meter::Morsel& morsel) {
      Array<Vertex>& tried_by = marks[morsel.thread];
      uint64_t comparisons = 0;
      for (Vertex vertex = morsel.first; vertex < morsel.end; ++vertex) {
        const auto try_once = [&](Vertex other) {
          if (other == kNoVertex || std::exchange(tried_by[other], vertex) == vertex) return;
          Try(vertex, other, morsel.meter);
          ++comparisons;
        };
        tried_by[vertex] = vertex;
        for (const Near& near : ListOf(vertex)) {
          if (near.vertex != kNoVertex) tried_by[near.vertex] = vertex;
        }
        links.ForEachEdge(vertex, morsel.meter, [&](Vertex neighbor, double is_new) {
          if (neighbor == kNoVertex) return;
          if (is_new > 0) try_once(neighbor);
          links.ForEachEdge(neighbor, morsel.meter, [&](Vertex other, double other_is_new) {
            if (is_new + other_is_new > 0) try_once(other);
          });
        });
        RandomStream random(options_.seed + iteration, vertex);
        const uint64_t joins = std::min<uint64_t>(options_.random_joins, size_);
        for (uint64_t i = 0; i < joins || ListOf(vertex).front().vertex == kNoVertex; ++i)
          try_once(random.Below(size_));
        changes += std::ranges::count(ListOf(vertex), true, &Near::is_new);
      }
      comparisons_ += comparisons;
    });
    return changes;
  }

  const Vertex size_;
  const Borrowed<Feature> features_;
  const KnnOptions& options_;
  Meter& meter_;
  const size_t wanted_;
  const size_t room_;
  Array<Near> lists_;
  uint64_t work_ = 0;  // Of one comparison.
  std::atomic<uint64_t> comparisons_ = 0;
};

}  // namespace

NearestNeighbors FindNearestNeighbors(Vertex size, Borrowed<Feature> features,
                                      const KnnOptions& options, Meter& meter) {
  if (size < 2) return {.pairs = meter.NewArray<SimilarPair>(), .has_converged = true};
  return NeighborDescent(size, features, options, meter).Run();
}

}  // namespace nexus::algorithms
