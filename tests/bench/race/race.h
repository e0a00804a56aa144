#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace nexus::bench {

// Does one round's work, the same for every contender, and returns a checksum of its answers.
using Contender = std::function<uint64_t(int round)>;

// Runs the contenders in turn, round after round, so that a noisy machine treats them alike.
// Returns each one's median seconds a round. Throws if their answers differ.
std::vector<double> Race(const std::vector<Contender>& contenders, int rounds = 15);

// Prints a line of JSON. Both figures are rates.
void Report(std::string_view name, std::string_view peer, double ours, double theirs,
            std::string_view unit, double target);

}  // namespace nexus::bench
