#include "storage/algorithms/random_walk.h"

#include <cmath>

namespace nexus::algorithms {

RandomWalks::RandomWalks(const Edges& graph, Array<Vertex> sources, const WalkOptions& options,
                         Meter& meter)
    : graph_(graph),
      options_(options),
      is_biased_(options.return_factor != 1 || options.in_out_factor != 1),
      meter_(meter),
      sources_(std::move(sources)),
      running_totals_(meter.memory()),
      sorted_(is_biased_ ? Simplified({graph.offsets, graph.targets}, SelfLoops::kKeep, meter)
                         : CompactGraph(meter)),
      steps_(meter.memory()),
      lengths_(meter.memory()) {
  running_totals_.reserve(graph.weights.size());
  for (Vertex vertex = 0; !graph.weights.empty() && vertex < graph.size(); ++vertex) {
    double total = 0;
    graph.ForEachEdge(vertex, meter,
                      [&](Vertex, double weight) { running_totals_.push_back(total += weight); });
  }
  RandomStream any(0, 0);
  std::erase_if(sources_, [&](Vertex source) { return Step(source, any) == kNoVertex; });
}

Borrowed<Vertex> RandomWalks::Next() {
  if (next_ == lengths_.size()) WalkMore();
  if (lengths_.empty()) return {};
  const size_t walk = next_++;
  return std::span(steps_).subspan(walk * options_.length, lengths_[walk]);
}

void RandomWalks::WalkMore() {
  constexpr uint64_t kStepsAtOnce = uint64_t{1} << 18;
  // Walks advance in turn, so that their cache misses overlap.
  constexpr size_t kWalksTogether = 16;
  const uint64_t length = options_.length;
  first_walk_ += std::exchange(next_, 0);
  const uint64_t left = sources_.size() * options_.walks_per_vertex - first_walk_;
  lengths_.assign(std::min(left, 1 + kStepsAtOnce / length), 1);
  steps_.resize(lengths_.size() * length);
  const size_t morsel_size = 1 + kStepsAtOnce / 32 / length;
  meter_.ForEachMorsel(lengths_.size(), morsel_size, [&](const Meter::Morsel& morsel) {
    for (size_t first = morsel.first; first < morsel.end; first += kWalksTogether) {
      const size_t end = std::min(morsel.end, first + kWalksTogether);
      for (size_t walk = first; walk < end; ++walk)
        steps_[walk * length] = sources_[(first_walk_ + walk) / options_.walks_per_vertex];
      for (uint64_t step = 1, going = 1; step < length && std::exchange(going, 0) > 0; ++step) {
        const uint64_t seed = options_.seed + RandomStream::Mix(step);
        for (size_t walk = first; walk < end; ++walk) {
          if (lengths_[walk] != step) continue;
          RandomStream random(seed, first_walk_ + walk);
          Vertex* const place = &steps_[walk * length + step];
          *place = is_biased_ && step > 1 ? BiasedStep(place[-2], place[-1], random, morsel.meter)
                                          : Step(place[-1], random);
          lengths_[walk] += *place != kNoVertex ? 1 : 0;
          ++going;
        }
        morsel.meter.Tick(going);
      }
    }
  });
}

Vertex RandomWalks::Step(Vertex from, RandomStream& random) const {
  const Borrowed<Vertex> targets = graph_.TargetsOf(from);
  if (targets.empty()) return kNoVertex;
  if (running_totals_.empty()) return targets[random.Below(targets.size())];
  const auto totals = std::span(running_totals_).subspan(graph_.offsets[from], targets.size());
  if (totals.back() == 0) return kNoVertex;
  const double drawn =
      std::min(random.Fraction() * totals.back(), std::nextafter(totals.back(), 0));
  return targets[std::ranges::upper_bound(totals, drawn) - totals.begin()];
}

// Rejection sampling needs no look at all the edges, but may fail long if the odds are far apart.
Vertex RandomWalks::BiasedStep(Vertex before, Vertex from, RandomStream& random,
                               Meter& meter) const {
  constexpr int kMaxTries = 32;
  const double most = std::max({1.0, 1 / options_.return_factor, 1 / options_.in_out_factor});
  Vertex next = kNoVertex;
  for (int tries = 0; tries < kMaxTries; ++tries) {
    next = Step(from, random);
    if (next == kNoVertex || random.Fraction() * most < OddsOf(before, next)) return next;
  }
  double total = 0;
  graph_.ForEachEdge(from, meter, [&](Vertex target, double weight) {
    const double odds = weight * OddsOf(before, target);
    total += odds;
    if (random.Fraction() * total < odds) next = target;
  });
  return next;
}

double RandomWalks::OddsOf(Vertex before, Vertex next) const {
  if (next == before) return 1 / options_.return_factor;
  return std::ranges::binary_search(sorted_.TargetsOf(before), next) ? 1
                                                                     : 1 / options_.in_out_factor;
}

}  // namespace nexus::algorithms
