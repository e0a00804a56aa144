#pragma once

#include <functional>
#include <random>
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

// The sum of the ages of so many random users.
Contender ReadAges(const Snapshot& graph, uint64_t count);

// An uncommitted change to a random user.
WriteTransaction ChangeAnAge(Database& database, std::mt19937_64& random);
// Commits so many of those, with 64 in flight.
inline constexpr uint64_t kPipelinedCommits = 20'000;
Contender CommitPipelined(Database& database);

// Each takes a database that holds the benchmarks' graph.
void BenchPointReads(const Snapshot& graph, const std::filesystem::path& scratch);
void BenchTwoHops(const Snapshot& graph);
void BenchNodeScan(const Snapshot& graph);
void BenchCommits(Database& database, const std::filesystem::path& scratch);
void BenchEncryption(Database& encrypted, Database& plain);

}  // namespace nexus::bench
