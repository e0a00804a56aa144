#include "cypher/runtime/random.h"

#include <algorithm>
#include <array>
#include <optional>
#include <random>

#include "base/per_process.h"

namespace nexus::cypher {

absl::BitGen& ThreadRandom() {
  thread_local std::optional<absl::BitGen> generator;
  thread_local uint32_t generation = 0;
  if (!generator || generation != ForkGeneration()) [[unlikely]] {
    // Abseil's own source of seeds gives the children of a process the same ones.
    std::random_device device;
    std::array<uint32_t, 8> words{};
    std::ranges::generate(words, std::ref(device));
    std::seed_seq seed(words.begin(), words.end());
    generator.emplace(seed);
    generation = ForkGeneration();
  }
  return *generator;
}

}  // namespace nexus::cypher
