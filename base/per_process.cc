#include "base/per_process.h"

#include <pthread.h>

namespace nexus {
namespace {

constinit std::atomic<uint32_t> fork_generation = 0;
[[maybe_unused]] const int kCountsForks =
    pthread_atfork(nullptr, nullptr, [] { ++fork_generation; });

}  // namespace

uint32_t ForkGeneration() { return fork_generation.load(std::memory_order_relaxed); }

}  // namespace nexus
