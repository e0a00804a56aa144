#pragma once

#include "storage/algorithms/compact_graph.h"

namespace nexus::algorithms {

// SplitMix64. Each item of an algorithm draws from a stream of its own, so that no result depends
// on which thread took it. The standard engines take too long to seed for that, and the standard
// distributions differ between libraries.
class RandomStream {
 public:
  RandomStream(uint64_t seed, uint64_t stream) : state_(Mix(Mix(seed + kStep) ^ stream)) {}

  static uint64_t Mix(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  uint64_t Next() { return Mix(state_ += kStep); }
  uint64_t Below(uint64_t end) { return static_cast<__uint128_t>(Next()) * end >> 64; }
  // At least 0, and less than 1.
  double Fraction() { return static_cast<double>(Next() >> 11) * 0x1p-53; }

  void Shuffle(std::span<Vertex> vertices) {
    for (size_t left = vertices.size(); left > 1; --left)
      std::swap(vertices[left - 1], vertices[Below(left)]);
  }

 private:
  static constexpr uint64_t kStep = 0x9E3779B97F4A7C15;

  uint64_t state_;
};

}  // namespace nexus::algorithms
