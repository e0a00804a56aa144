// One client's commit latency over gRPC while a checkpoint or a backup runs, against that just
// before. It takes a directory into which the benchmarks' graph was imported, and adds to its
// users' ages.
#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <random>

#include "client/cpp/client.h"
#include "tests/support/process/child_process.h"

namespace nexus::bench {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr int kRounds = 7;
constexpr size_t kUsualCommits = 3000;

class Committer {
 public:
  explicit Committer(const std::string& address)
      : client_(address), users_(client_.GetStatus().labels().at("User")) {}

  void ChangeUsers(int count) {
    client::Batch batch;
    for (int i = 0; i < count; ++i) batch.UpdateNode(random_() % users_, {{"age", next_age_++}});
    client_.Mutate(batch);
  }

  // Adds each commit's microseconds.
  void CommitUntil(std::vector<double>& times, const std::function<bool()>& done) {
    do {
      const Clock::time_point start = Clock::now();
      ChangeUsers(1);
      times.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
    } while (!done());
  }

 private:
  client::Client client_;
  const uint64_t users_;
  std::mt19937_64 random_{1};
  int64_t next_age_ = 1000;
};

double Percentile99(std::vector<double> times) {
  std::ranges::sort(times);
  return times[times.size() * 99 / 100];
}

void Measure(std::string_view name, Committer& committer, const std::function<void()>& upkeep) {
  std::vector<double> usual, during;
  for (int round = 1; round <= kRounds; ++round) {
    committer.ChangeUsers(100'000);  // Which dirties nearly every page of the users.
    committer.CommitUntil(usual, [&] { return usual.size() == round * kUsualCommits; });
    std::future<void> work = std::async(std::launch::async, upkeep);
    committer.CommitUntil(
        during, [&] { return work.wait_for(Clock::duration(0)) == std::future_status::ready; });
    work.get();
  }
  const double ours = Percentile99(during);
  const double theirs = Percentile99(usual);
  fmt::print(
      R"({{"name": "commit p99 during a {}", "peer": "its usual value", "ours": {:.0f}, "theirs": {:.0f}, )"
      R"("unit": "us", "ratio": {:.3f}, "target": {:.3f}}})"
      "\n",
      name, ours, theirs, theirs / ours, 1.0 / 3);
}

void Run(const fs::path& bin_dir, const fs::path& data_dir, const fs::path& scratch) {
  test::ServerProcess server(bin_dir / "nexusd", data_dir, scratch / "nexusd.log");
  const std::string address = server.AwaitAddress();
  Committer committer(address);
  client::Client admin(address);
  Measure("checkpoint", committer, [&] { admin.Checkpoint(); });
  Measure("backup", committer, [&] {
    test::ChildProcess({bin_dir / "nexus", "--server", address, "backup", scratch / "backup"},
                       scratch / "backup.log")
        .AwaitSuccess();
  });
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  if (argc != 4) {
    fmt::print(stderr,
               "Usage: nexus_upkeep_bench BIN_DIRECTORY DATA_DIRECTORY SCRATCH_DIRECTORY\n");
    return 2;
  }
  nexus::bench::Run(argv[1], argv[2], argv[3]);
}
