#pragma once

#include <absl/cleanup/cleanup.h>
#include <gtest/gtest.h>

#include <future>

#include "tests/crash/disk/simulated_disk.h"
#include "tests/storage/support/random_changes.h"

namespace nexus::test {

// A client of a database on a simulated disk, who remembers what it has been told.
class Client {
 public:
  std::shared_ptr<SimulatedDisk> disk = std::make_shared<SimulatedDisk>(0);
  std::optional<Database> database;

  KeySource key;
  // So long that the steps of a run do not depend on the clock.
  std::chrono::milliseconds durable_epoch_interval = std::chrono::hours(1);
  uint64_t checkpoint_wal_bytes = DatabaseOptions().checkpoint_wal_bytes;

  Client() = default;
  // Starts on a disk that `earlier` has left.
  Client(const Client& earlier, std::shared_ptr<SimulatedDisk> left)
      : disk(std::move(left)),
        key(earlier.key),
        random_(earlier.random_),
        possible_(earlier.possible_) {}

  void Open(uint64_t cache_pages = 4096) {
    database.emplace(DatabaseOptions{.directory = "/var/nexus",
                                     .cache_size_bytes = cache_pages * kPageBytes,
                                     .checkpoint_wal_bytes = checkpoint_wal_bytes,
                                     .durable_epoch_interval = durable_epoch_interval,
                                     .encryption_key = key,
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

  // From now on, no commit that it has not been told of may appear.
  void RuleOutUnacknowledged() { possible_.erase(std::next(possible_.begin()), possible_.end()); }

  void Commit(int changes) {
    WriteTransaction transaction = database->BeginWrite();
    random_.Change(transaction, Propose(transaction.epoch()), changes);
    Acknowledge(transaction.Commit());
  }

  void CommitIndexChanges(int count) {
    WriteTransaction transaction = database->BeginWrite();
    Model& model = Propose(transaction.epoch());
    for (int i = 0; i < count; ++i) random_.ChangeIndexes(transaction, model);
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

  // Compacts or reindexes. `meanwhile` runs after that has taken its snapshot.
  void Rewrite(bool compacts, const std::function<void()>& meanwhile = [] {}) {
    disk->before_open = [&, has_run = false](const Path& path) mutable {
      if (path.extension() != ".new" || std::exchange(has_run, true)) return;
      meanwhile();
      Propose(database->GetSnapshot().epoch());
    };
    const auto end = absl::MakeCleanup([&] {
      disk->before_open = [](const Path&) {};
      // Its commit stays even if the checkpoint after that fails.
      Acknowledge(database->GetSnapshot().epoch());
    });
    compacts ? static_cast<void>(database->Compact()) : database->RebuildIndexes();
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

}  // namespace nexus::test
