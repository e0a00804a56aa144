#pragma once

#include <random>

#include "storage/database.h"
#include "tests/bench/race/race.h"

namespace nexus::bench {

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
