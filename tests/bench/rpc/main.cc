// Measures a nexusd over gRPC against the floors of the same run, and prints a line of JSON each.
#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <vector>

#include "tests/bench/rpc/calls.h"
#include "tests/bench/rpc/sync_probe.h"
#include "tests/support/process/child_process.h"

namespace nexus::bench {
namespace {

namespace fs = std::filesystem;

// Every kind of work takes a short turn in each round, so a noisy spell falls on all of them.
constexpr int kRounds = 61;
constexpr int kCallsPerRound = 200;

// Operations a second, in each round.
class Rates {
 public:
  template <typename Work>
  void Measure(int repeats, int operations_each, Work work) {
    const auto start = std::chrono::steady_clock::now();
    for (int i = 0; i < repeats; ++i) work();
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    rates_.push_back(repeats * operations_each / seconds.count());
  }

  double Median() {
    std::ranges::sort(rates_);
    return rates_[rates_.size() / 2];
  }

 private:
  std::vector<double> rates_;
};

std::string Row(std::string_view name, std::string_view peer, Rates& ours, Rates& theirs,
                double target) {
  return fmt::format(R"({{"name": "{}", "peer": "{}", "ours": {:.0f}, "theirs": {:.0f}, )"
                     R"("unit": "ops/s", "ratio": {:.3f}, "target": {:.3f}}})",
                     name, peer, ours.Median(), theirs.Median(), ours.Median() / theirs.Median(),
                     target);
}

void MeasureQueries(Calls& calls) {
  Rates pings, queries;
  for (int round = 0; round < 4 * kRounds; ++round) {
    pings.Measure(kCallsPerRound, 1, [&] { calls.Ping(); });
    queries.Measure(kCallsPerRound, 1, [&] { calls.QueryUser(); });
  }
  fmt::print("{}\n",
             Row("cached point query over gRPC", "an empty call (Ping)", queries, pings, 0.7));
}

void Run(const fs::path& program, const fs::path& directory, const fs::path& data_dir,
         bool queries) {
  test::ServerProcess server(program, data_dir.empty() ? directory / "data" : data_dir,
                             directory / "nexusd.log");
  Calls calls(server.AwaitAddress());
  if (queries) return MeasureQueries(calls);
  SyncProbe disk(directory / "sync-probe");
  Rates pings, gets, pipelined_gets, synced_pings, commits;
  for (int round = 0; round < kRounds; ++round) {
    pings.Measure(kCallsPerRound, 1, [&] { calls.Ping(); });
    gets.Measure(kCallsPerRound, 1, [&] { calls.GetNode(); });
    pipelined_gets.Measure(1, kCallsPerRound * Calls::kGetsPerMessage,
                           [&] { calls.GetNodesInPipeline(kCallsPerRound); });
    synced_pings.Measure(kCallsPerRound, 1, [&] {
      calls.Ping();
      disk.WriteAndSync();
    });
    commits.Measure(kCallsPerRound, 1, [&] { calls.CreateNode(); });
  }
  calls.DeleteCreatedNodes();
  fmt::print("{}\n{}\n{}\n", Row("unary get over gRPC", "an empty call (Ping)", gets, pings, 0.8),
             Row(fmt::format("pipelined gets, {} a message", Calls::kGetsPerMessage), "unary get",
                 pipelined_gets, gets, 10),
             Row("durable commits, one client", "an empty call and one fdatasync", commits,
                 synced_pings, 1 / 1.3));
}

int Main(int argc, char** argv) {
  std::string program, scratch_dir, data_dir;
  CLI::App app("Measures a nexusd over gRPC.", "nexus_rpc_bench");
  app.add_option("--server", program, "The nexusd to run.")->required();
  app.add_option("--scratch-dir", scratch_dir, "Where to keep files meanwhile.")->required();
  app.add_option("--data-dir", data_dir,
                 "A stopped database to measure in place of a small graph, on the same disk as "
                 "--scratch-dir. Nodes are added to it and deleted again.")
      ->check(CLI::ExistingDirectory);
  bool queries = false;
  app.add_flag("--queries", queries,
               "Measure Cypher instead, on the benchmark graph with an index on User.id.");
  CLI11_PARSE(app, argc, argv);

  const fs::path directory = fs::path(scratch_dir) / fmt::format("rpc-bench-{}", getpid());
  fs::create_directories(directory);
  try {
    Run(program, directory, data_dir, queries);
  } catch (...) {
    fs::remove_all(directory);
    throw;
  }
  fs::remove_all(directory);
  return 0;
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  try {
    return nexus::bench::Main(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "nexus_rpc_bench: %s\n", error.what());
    return 1;
  }
}
