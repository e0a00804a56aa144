#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "storage/database.h"

namespace nexus::bench {

// Does one round's work, the same for every contender, and returns a checksum of its answers.
using Contender = std::function<uint64_t(int round)>;

// Runs the contenders in turn, round after round, so that a noisy machine treats them alike.
// Returns each one's median seconds a round. Throws if their answers differ.
std::vector<double> Race(const std::vector<Contender>& contenders, int rounds = 15);

// Prints a line of JSON. Both figures are rates.
void Report(std::string_view name, std::string_view peer, double ours, double theirs,
            std::string_view unit, double target);

// Each takes a database that holds the benchmarks' graph.
void BenchPointReads(const Snapshot& graph, const std::filesystem::path& scratch);
void BenchTwoHops(const Snapshot& graph);
void BenchNodeScan(const Snapshot& graph);
void BenchCommits(Database& database, const std::filesystem::path& scratch);

}  // namespace nexus::bench
