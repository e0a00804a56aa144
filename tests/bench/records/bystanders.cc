// Commits over gRPC while 100 live queries follow other labels, against the same server with none.
#include <fmt/format.h>

#include <deque>
#include <thread>

#include "client/cpp/client.h"
#include "tests/bench/records/parts.h"
#include "tests/support/process/child_process.h"

namespace nexus::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kBystanderQueries = 100;
constexpr int kBystanderRounds = 15;

// Each is a process of its own, as subscribers are.
std::deque<test::ChildProcess> StartBystanders(const fs::path& cli, const std::string& address,
                                               const fs::path& scratch) {
  std::deque<test::ChildProcess> watchers;
  for (int i = 0; i < kBystanderQueries; ++i) {
    const std::string query = fmt::format("MATCH (n:Other{}) RETURN n.kind, count(*)", i);
    test::ChildProcess& watcher = watchers.emplace_back(
        std::vector<std::string>{cli, "--server", address, "watch", "--query", query},
        scratch / fmt::format("watcher-{}.log", i));
    while (watcher.log().find("(nothing)") == std::string::npos) {
      if (watcher.HasEnded()) throw std::runtime_error(watcher.log());
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  return watchers;
}

// In commits a second.
double CommitRate(client::Client& client, bool is_pipelined) {
  const int count = is_pipelined ? 20'000 : 1000;
  client::Batch batch;
  batch.CreateNode({"Item"}, {{"kind", 1}});
  const auto start = std::chrono::steady_clock::now();
  if (!is_pipelined) {
    for (int i = 0; i < count; ++i) client.Mutate(batch);
  } else {
    client::Pipeline pipeline = client.OpenPipeline([](const v1::OperationResult& result) {
      if (result.has_error()) throw client::Error(result.error());
    });
    for (int i = 0; i < count; ++i) pipeline.Mutate(batch);
    pipeline.Finish();
  }
  return count / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

void BenchBystanders(const fs::path& bin_dir, const fs::path& scratch) {
  test::ServerProcess process(bin_dir / "nexusd", scratch / "bystanders",
                              scratch / "bystanders.log");
  const std::string address = process.AwaitAddress();
  client::Client client(address);
  for (const bool is_pipelined : {false, true}) {
    // The first run lets processes finish starting, or ending.
    const auto measure = [&] {
      CommitRate(client, is_pipelined);
      return CommitRate(client, is_pipelined);
    };
    std::vector<double> alone, watched;
    for (int round = 0; round < kBystanderRounds; ++round) {
      alone.push_back(measure());
      const auto bystanders = StartBystanders(bin_dir / "nexus", address, scratch);
      watched.push_back(measure());
    }
    std::ranges::sort(alone);
    std::ranges::sort(watched);
    Report(fmt::format("commits {}, with {} live queries on other labels",
                       is_pipelined ? "in a pipeline" : "one at a time", kBystanderQueries),
           "with none", watched[kBystanderRounds / 2], alone[kBystanderRounds / 2], "commits/s",
           0.9);
  }
}

}  // namespace nexus::bench
