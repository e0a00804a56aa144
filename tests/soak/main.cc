// Kills a busy server again and again, amid checkpoints, backups and compactions, and under a cap
// on its memory.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <fstream>
#include <future>
#include <map>

#include "base/log.h"
#include "storage/database.h"
#include "storage/restore/restore.h"
#include "storage/verify/verify.h"
#include "tests/serializability/checker/client_run.h"
#include "tests/soak/bank.h"
#include "tests/soak/depot.h"
#include "tests/soak/racing_writers.h"
#include "tests/support/process/child_process.h"

namespace nexus::soak {
namespace {

namespace fs = std::filesystem;

// A sanitizer's own memory is many times the program's.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kChecksMemory = false;
#else
constexpr bool kChecksMemory = true;
#endif

uint64_t PeakResidentMebibytes(pid_t pid) {
  std::ifstream status(fmt::format("/proc/{}/status", pid));
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  uint64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes >> 10;
}

class Soak {
 public:
  Soak(const fs::path& bin_dir, fs::path directory, bool encrypted, uint64_t max_memory_mib)
      : program_(bin_dir / "nexusd"),
        directory_(std::move(directory)),
        max_memory_mib_(max_memory_mib) {
    flags_.push_back(fmt::format("--max-memory-bytes={}MiB", max_memory_mib));
    for (uint64_t i = 0; i < kTellers; ++i) tellers_.emplace_back(i);
    writers_.push_back(std::make_unique<RacingWriters>());
    if (!encrypted) return;
    std::ofstream(key_.file = directory_ / "key") << std::string(64, 'a');
    flags_.push_back("--encryption-key-file=" + key_.file.string());
  }

  void Run(int kills) {
    WithQuietServer(OpenBank);
    WithQuietServer(OpenDepot);
    WithQuietServer(
        [](client::Client& client) { test::CreateCheckerSchema(test::StatementsOf(client)); });
    for (int kill = 1; kill <= kills; ++kill) {
      kill % 10 == 5 ? KillWhileStarting() : KillWhileBusy(/*is_long=*/kill % 10 == 1);
      if (kill % 10 != 0 && kill != kills) continue;
      RequireSound(VerifyStopped(directory_ / "data", key_).findings);
      RestoreAndAudit();
    }
    WithQuietServer([&](client::Client& client) {
      for (Teller& teller : tellers_) teller.CheckCount(client);
      for (const auto& workload : writers_) workload->Check(client);
      Audit(client);
    });
    uint64_t transfers = 0;
    for (const Teller& teller : tellers_) transfers += teller.acknowledged();
    fmt::print(
        "{} kills, and none of {} acknowledged transfers was lost. The total held in {} snapshots "
        "and {} restores.\n"
        "Meanwhile, on request: {} checkpoints, {} backups, {} compactions, {} verifications.\n",
        kills, transfers, audits_, restores_, chores_[0], chores_[1], chores_[2], chores_[3]);
    for (const auto& [name, count] : CountWork()) fmt::print("{} {}, ", count, name);
    fmt::print("and {} refusals for overload.\nThe server took at most {} MiB, of {} allowed.\n",
               refusals_.load(), peak_memory_mib_, max_memory_mib_);
    if (kChecksMemory && peak_memory_mib_ * 5 > max_memory_mib_ * 6)
      throw Violation("The server passed max_memory_bytes by more than 20%.");
    if (transfers == 0 || restores_ == 0)
      throw Violation("The soak did too little to show anything.");
  }

 private:
  using Counts = std::map<std::string, uint64_t>;

  test::ServerProcess Start() const {
    return {program_, directory_ / "data", directory_ / "nexusd.log", flags_};
  }

  void WithQuietServer(const std::function<void(client::Client&)>& work) const {
    test::ServerProcess server = Start();
    client::Client client(server.AwaitAddress());
    work(client);
  }

  void Pause(uint64_t least_ms, uint64_t most_ms) {
    std::this_thread::sleep_for(
        std::chrono::milliseconds(least_ms + random_() % (most_ms - least_ms)));
  }

  void KillWhileStarting() {
    test::ServerProcess server = Start();
    Pause(5, 50);
    server.Kill();
  }

  // A long round adds the sorts, and lasts until each kind of work has got through.
  void KillWhileBusy(bool is_long) {
    std::atomic<bool> killing = false;
    std::vector<std::future<void>> clients;  // They end once the server has, which goes first.
    test::ServerProcess server = Start();
    const client::Options options{.address = server.AwaitAddress(),
                                  .timeout = std::chrono::minutes(1)};
    const auto repeat = [&](std::function<void(client::Client&)> work) {
      clients.push_back(std::async(std::launch::async, [&, options, work = std::move(work)] {
        try {
          for (client::Client client(options);;) UnlessOverloaded([&] { work(client); });
        } catch (const client::Error& error) {
          if (!killing || error.code() != v1::ERROR_CODE_UNAVAILABLE) throw;
        }
      }));
    };
    const Counts before = CountWork();
    const auto repeat_each = [&](const Workloads& workloads) {
      for (const auto& workload : workloads)
        repeat([&workload](client::Client& client) { workload->Step(client); });
    };
    repeat_each(writers_);
    if (is_long) repeat_each(sorters_);
    for (Teller& teller : tellers_)
      repeat([&teller](client::Client& client) { teller.Transfer(client); });
    repeat([this](client::Client& client) {
      Audit(client);
      ++audits_;
    });
    repeat([this](client::Client& client) { DoChore(client); });
    Pause(100, 900);
    const bool has_stalled = is_long && !AwaitProgress(before, clients);
    peak_memory_mib_ = std::max(peak_memory_mib_, PeakResidentMebibytes(server.pid()));
    killing = true;
    server.Kill();
    for (std::future<void>& client : clients) client.get();
    if (has_stalled) throw Violation("Some kind of work did not get through in two minutes.");
  }

  Counts CountWork() const {
    Counts counts;
    for (const Workloads* workloads : {&writers_, &sorters_}) {
      for (const auto& workload : *workloads) counts[workload->name()] += workload->acknowledged();
    }
    return counts;
  }

  // It gives up at once if a client has failed.
  bool AwaitProgress(const Counts& before, const std::vector<std::future<void>>& clients) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
    const auto has_moved = [&](const auto& count) { return count.second > before.at(count.first); };
    const auto has_ended = [](const std::future<void>& client) {
      return client.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    };
    while (!std::ranges::all_of(CountWork(), has_moved)) {
      if (std::ranges::any_of(clients, has_ended) || std::chrono::steady_clock::now() > deadline)
        return false;
      Pause(10, 50);
    }
    return true;
  }

  void UnlessOverloaded(const std::function<void()>& work) {
    try {
      work();
    } catch (const client::Error& error) {
      if (error.code() != v1::ERROR_CODE_OVERLOADED) throw;
      ++refusals_;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }

  void DoChore(client::Client& client) {
    const size_t chore = next_chore_++ % chores_.size();
    if (chore == 0) client.Checkpoint();
    if (chore == 1) BackUp(client);
    if (chore == 2) client.Compact();
    if (chore == 3) RequireSound(client.Verify().findings());
    ++chores_[chore];
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }

  void BackUp(client::Client& client) {
    v1::BackupRequest request;
    if (!backups_.empty()) *request.mutable_since() = backed_up_;
    const fs::path path = directory_ / fmt::format("backup{}", backups_.size());
    std::ofstream out(path);
    backed_up_ =
        client.Backup(request, [&](const v1::BackupResponse& part) { out << part.data(); });
    backups_.push_back(path);
  }

  void RestoreAndAudit() {
    if (backups_.empty()) return;
    const fs::path copy = directory_ / "restored";
    const RestoreResult result = Restore({.backups = std::exchange(backups_, {}),
                                          .directory = copy,
                                          .overwrite = true,
                                          .key = key_});
    if (Raw(result.epoch) != backed_up_.epoch())
      throw Violation("A restore stopped short of its backups.");
    Audit(Database({.directory = copy, .encryption_key = key_}).GetSnapshot());
    ++restores_;
  }

  static std::string ProblemOf(const Finding& finding) { return finding.problem; }
  static std::string ProblemOf(const v1::Finding& finding) { return finding.problem(); }
  static void RequireSound(const auto& findings) {
    if (!findings.empty()) throw Violation(ProblemOf(*findings.begin()));
  }

  const fs::path program_;
  const fs::path directory_;
  const uint64_t max_memory_mib_;
  KeySource key_;
  // So small that the server also evicts, checkpoints and compacts by itself.
  std::vector<std::string> flags_ = {"--cache-size-bytes=256KiB", "--checkpoint-wal-bytes=128KiB",
                                     "--compaction-min-dead-bytes=32KiB"};
  std::mt19937_64 random_{1};
  std::deque<Teller> tellers_;
  Workloads writers_ = MakeDepotWriters();
  const Workloads sorters_ = MakeSorters();
  std::vector<fs::path> backups_;
  v1::BackupPoint backed_up_;
  size_t next_chore_ = 0;
  std::array<uint64_t, 4> chores_{};
  uint64_t audits_ = 0;
  uint64_t restores_ = 0;
  std::atomic<uint64_t> refusals_ = 0;
  uint64_t peak_memory_mib_ = 0;
};

int Main(int argc, char** argv) {
  std::string bin_dir, scratch_dir;
  int kills = 200;
  uint64_t max_memory_mib = 256;
  bool encrypted = false;
  CLI::App app("Kills a busy nexusd again and again.", "nexus_soak");
  app.add_option("--bin-dir", bin_dir, "Where nexusd is.")->required();
  app.add_option("--scratch-dir", scratch_dir, "Where to keep files, which stay if it fails.")
      ->required();
  app.add_option("--kills", kills)->check(CLI::Range(1, 100'000));
  app.add_option("--max-memory-mib", max_memory_mib, "The server's max_memory_bytes.");
  app.add_flag("--encrypted", encrypted);
  CLI11_PARSE(app, argc, argv);

  SilenceLog();
  const fs::path directory = fs::path(scratch_dir) / fmt::format("soak-{}", getpid());
  fs::create_directories(directory);
  Soak(bin_dir, directory, encrypted, max_memory_mib).Run(kills);
  fs::remove_all(directory);
  return 0;
}

}  // namespace
}  // namespace nexus::soak

int main(int argc, char** argv) {
  try {
    return nexus::soak::Main(argc, argv);
  } catch (const std::exception& error) {
    fmt::print(stderr, "nexus_soak: {}\n", error.what());
    return 1;
  }
}
