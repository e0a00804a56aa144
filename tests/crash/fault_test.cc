// Each scenario runs again and again, with a fault at its first I/O step, then its second, and so
// on. Afterwards the database must hold every commit that it acknowledged or showed, hold any other
// wholly or not at all, and take new ones.
#include <absl/cleanup/cleanup.h>
#include <gtest/gtest.h>

#include <future>

#include "tests/crash/simulated_disk.h"
#include "tests/storage/support/captured_log.h"
#include "tests/storage/support/random_changes.h"

namespace nexus::test {
namespace {

// A client of a database on a simulated disk, who remembers what it has been told.
class Client {
 public:
  std::shared_ptr<SimulatedDisk> disk = std::make_shared<SimulatedDisk>(0);
  std::optional<Database> database;

  Client() = default;
  // Starts on a disk that `earlier` has left.
  Client(const Client& earlier, std::shared_ptr<SimulatedDisk> left)
      : disk(std::move(left)), random_(earlier.random_), possible_(earlier.possible_) {}

  void Open(uint64_t cache_pages = 4096) {
    database.emplace(DatabaseOptions{.directory = "/var/nexus",
                                     .cache_size_bytes = cache_pages * kPageBytes,
                                     .file_system = disk});
  }

  void Close() {
    const auto forget = absl::MakeCleanup([&] { database.reset(); });
    database->Close();
  }

  // Checks what the database shows, which it must from then on never lose.
  void Verify() {
    const Snapshot snapshot = database->GetSnapshot();
    const auto found = possible_.find(snapshot.epoch());
    ASSERT_TRUE(found != possible_.end())
        << fmt::format("Epoch {} is not among {} to {}.", snapshot.epoch(),
                       possible_.begin()->first, possible_.rbegin()->first);
    ASSERT_EQ(FindDifference(snapshot, *found->second), "");
    possible_.erase(possible_.begin(), found);
    if (database->GetStatus().read_only_reason.empty()) {
      possible_.erase(std::next(found), possible_.end());
    }
  }

  void Commit(int changes) {
    WriteTransaction transaction = database->BeginWrite();
    random_.Change(transaction, Propose(transaction.epoch()), changes);
    Acknowledge(transaction.Commit());
  }

  // Each starts before the last is durable.
  void CommitPipelined(int commits) {
    std::vector<std::future<std::optional<Epoch>>> answers;
    Try([&] {
      for (int i = 0; i < commits; ++i) {
        WriteTransaction transaction = database->BeginWrite();
        random_.Change(transaction, Propose(transaction.epoch()), 5);
        const auto answer = std::make_shared<std::promise<std::optional<Epoch>>>();
        answers.push_back(answer->get_future());
        transaction.CommitAsync([answer](Epoch epoch, const std::optional<Error>& failure) {
          answer->set_value(failure ? std::nullopt : std::optional(epoch));
        });
      }
    });
    for (auto& answer : answers) {
      if (const std::optional<Epoch> epoch = answer.get()) Acknowledge(*epoch);
    }
  }

  void Load(int nodes, int relationships) {
    BulkLoad load = database->BeginBulkLoad();
    random_.Load(load, Propose(load.before().epoch()), nodes, relationships);
    Acknowledge(load.Commit());
  }

  // Only the disk's fault may make an action fail, and the error must say so.
  void Try(const std::function<void()>& action) const {
    try {
      action();
    } catch (const Error& error) {
      EXPECT_TRUE(disk->struck()) << error.what();
      EXPECT_TRUE(error.code() == ErrorCode::kIoError || error.code() == ErrorCode::kDiskFull ||
                  error.code() == ErrorCode::kReadOnly)
          << error.what();
    }
  }

 private:
  Model& Propose(Epoch base) {
    const auto model = std::make_shared<Model>(*possible_.at(base));
    possible_[Next(base)] = model;
    return *model;
  }

  void Acknowledge(Epoch epoch) { possible_.erase(possible_.begin(), possible_.find(epoch)); }

  RandomChanges random_{1};
  // What the database may hold. The first is what it has promised.
  std::map<Epoch, std::shared_ptr<const Model>> possible_{{Epoch{0}, std::make_shared<Model>()}};
};

using Script = std::function<void(Client&)>;

class FaultTest : public ::testing::TestWithParam<Fault> {
 protected:
  // Leaves a small graph in the stores, and later commits in the WAL.
  static void Populate(Client& client) {
    client.Open();
    client.Load(12, 20);
    client.Commit(6);
    client.Commit(6);
  }

  // The fault can strike in `work`, which follows `prepare` on a copy of `start`'s disk.
  void AtEveryStep(const Client& start, const Script& prepare, const Script& work) {
    uint64_t step = 0;
    for (; !HasFailure(); ++step) {
      Client client(start, start.disk->AfterProcessExit(step));
      prepare(client);
      client.disk->Arm(GetParam(), step);
      client.Try([&] { work(client); });
      const std::optional<std::string> struck = client.disk->struck();
      if (!struck) break;
      SCOPED_TRACE(fmt::format("The fault struck at step {}: {}", step, *struck));
      if (client.database && GetParam() != Fault::kStop) GoOnAfterError(client, *struck);
      CheckRestarts(client, step);
    }
    EXPECT_GT(step, 5U);
  }

  static void GoOnAfterError(Client& client, const std::string& struck) {
    client.Try([&] { client.database->Checkpoint(); });
    client.Verify();
    const bool read_only = !client.database->GetStatus().read_only_reason.empty();
    EXPECT_TRUE(read_only || !struck.starts_with("sync")) << "A failed sync must end writing.";
    if (GetParam() == Fault::kIoError && !read_only) return client.Commit(3);
    client.Try([&] { client.Commit(3); });
  }

  static void CheckRestarts(const Client& client, uint64_t seed) {
    ExpectRecovery(Client(client, client.disk->AfterPowerLoss(seed)), seed);
    ExpectRecovery(Client(client, client.disk->AfterProcessExit(seed)), seed);
  }

  // It must open, and keep what it then shows through a power loss, before and after a commit.
  static void ExpectRecovery(Client&& client, uint64_t seed) {
    client.Open();
    client.Verify();
    if (seed % 2 == 0) client.Commit(3);
    Client later(client, client.disk->AfterPowerLoss(~seed));
    later.Open();
    later.Verify();
  }

  static void Nothing(Client&) {}
  static void Open(Client& client) { client.Open(); }

  CapturedLog log_;
  Client start_;
};

TEST_P(FaultTest, WhileTheDatabaseIsMade) { AtEveryStep(start_, Nothing, Open); }

TEST_P(FaultTest, InTheFirstCommit) {
  AtEveryStep(start_, Open, [](Client& client) { client.Commit(10); });
}

TEST_P(FaultTest, InCommits) {
  Populate(start_);
  start_.database.reset();
  AtEveryStep(start_, Open, [](Client& client) {
    for (const int changes : {1, 30, 3, 10}) client.Commit(changes);
    client.CommitPipelined(8);
  });
}

TEST_P(FaultTest, InCheckpointsAndShutdown) {
  Populate(start_);
  AtEveryStep(start_, Open, [](Client& client) {
    client.Commit(10);
    client.database->Checkpoint();
    client.Commit(10);
    client.Close();
  });
}

TEST_P(FaultTest, InAnImport) {
  Populate(start_);
  AtEveryStep(
      start_,
      [](Client& client) {
        client.Open(24);  // So small that the load writes pages before it commits.
        client.Commit(1);
      },
      [](Client& client) { client.Load(120, 1300); });
}

TEST_P(FaultTest, InReplay) {
  Populate(start_);
  AtEveryStep(start_, Nothing, Open);
}

TEST_P(FaultTest, InRebuildingIndexes) {
  Populate(start_);
  Client harmed(start_, start_.disk->AfterProcessExit(0));
  harmed.disk->Remove("/var/nexus/indexes/adjacency.blocks");
  harmed.disk->Remove("/var/nexus/indexes/label_0.bitmap");
  AtEveryStep(harmed, Nothing, Open);
}

TEST_P(FaultTest, InFinishingACheckpoint) {
  Populate(start_);
  for (uint64_t step = 0;; ++step) {
    Client stopped(start_, start_.disk->AfterProcessExit(0));
    stopped.Open();
    stopped.Commit(10);
    stopped.disk->Arm(Fault::kStop, step);
    stopped.Try([&] { stopped.database->Checkpoint(); });
    if (stopped.disk->struck().value() == "write /var/nexus/props.store") {
      return AtEveryStep(Client(stopped, stopped.disk->AfterPowerLoss(1)), Nothing, Open);
    }
  }
}

std::string FaultName(const ::testing::TestParamInfo<Fault>& info) {
  return std::array{"Stop", "IoError", "DiskFull"}[Raw(info.param)];
}

INSTANTIATE_TEST_SUITE_P(Faults, FaultTest,
                         ::testing::Values(Fault::kStop, Fault::kIoError, Fault::kDiskFull),
                         FaultName);

}  // namespace
}  // namespace nexus::test
