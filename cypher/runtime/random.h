#pragma once

#include <absl/random/random.h>

namespace nexus::cypher {

// This thread's generator. No other thread or process has the same sequence.
absl::BitGen& ThreadRandom();

}  // namespace nexus::cypher
