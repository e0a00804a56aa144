// Each scenario runs again and again, with a fault at its first I/O step, then its second, and so
// on. Afterwards the database must hold every commit that it acknowledged or showed, hold any other
// wholly or not at all, and take new ones.
#include <gtest/gtest.h>

#include <fstream>

#include "storage/catalog/catalog_file.h"
#include "storage/keys/keyring.h"
#include "storage/restore/restore.h"
#include "storage/verify/verify.h"
#include "tests/crash/client.h"
#include "tests/storage/support/captured_log.h"
#include "tests/storage/support/text_model.h"
#include "tests/storage/support/vector_model.h"
#include "tests/support/scratch_directory.h"

namespace nexus::test {
namespace {

// The optimised build tries every step. A sanitizer is so much slower that it takes a sample.
#if defined(__SANITIZE_THREAD__)
constexpr uint64_t kStride = 23;
#elif defined(__SANITIZE_ADDRESS__)
constexpr uint64_t kStride = 7;
#else
constexpr uint64_t kStride = 1;
#endif

using Script = std::function<void(Client&)>;

class FaultTest : public ::testing::TestWithParam<Fault> {
 protected:
  // Leaves a small graph in the stores, and later commits in the WAL.
  static void Populate(Client& client) {
    client.Open();
    client.CommitIndexChanges(5);
    client.Load(12, 20);
    client.Commit(6);
    client.CommitIndexChanges(2);
    client.Commit(6);
  }

  // The fault can strike in `work`, which follows `prepare` on a copy of `start`'s disk.
  void AtEveryStep(const Client& start, const Script& prepare, const Script& work) {
    uint64_t step = 0;
    for (; !HasFailure(); step += kStride) {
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
    ExpectNoDamage(client);
    client.Open();
    client.Verify();
    if (seed % 2 == 0) client.Commit(3);
    Client later(client, client.disk->AfterPowerLoss(~seed));
    later.Open();
    later.Verify();
  }

  // What a crash leaves is not damage, though an index that was being rebuilt may still need it.
  static void ExpectNoDamage(const Client& client) {
    const DataDirectory directory(client.disk, "/var/nexus");
    if (!HasCatalog(directory) || !directory.Exists(kSealedWalFolder)) return;
    const VerifyReport report =
        VerifyFiles(Unlock(directory, client.key.Fetch()), VerifyScope::kEverything);
    for (const Finding& finding : report.findings) {
      EXPECT_EQ(finding.remedy, Remedy::kRebuildIndexes) << finding.problem;
    }
  }

  // With a fault at each step of saving an index. `check` gets each database that the fault may
  // leave.
  void ExpectNoRebuild(std::string_view log_line, const Script& prepare, const Script& work,
                       const Script& check) {
    uint64_t step = 0;
    for (; !HasFailure(); step += kStride) {
      Client client(start_, start_.disk->AfterProcessExit(step));
      prepare(client);
      client.disk->Arm(GetParam(), step);
      client.Try([&] { work(client); });
      if (!client.disk->struck()) break;
      SCOPED_TRACE(*client.disk->struck());
      for (const auto& disk :
           {client.disk->AfterPowerLoss(step), client.disk->AfterProcessExit(step)}) {
        Client later(client, disk);
        ExpectNoDamage(later);
        later.Open();
        check(later);
      }
      EXPECT_EQ(log_.Text().find(log_line), std::string::npos);
    }
    EXPECT_GT(step, 5U);
  }

  void UseKeys(std::string_view digits) {
    std::ofstream file(start_.key.file = scratch_.path() / "keys");
    for (const char digit : digits) file << std::string(64, digit) << '\n';
  }

  static void Nothing(Client&) {}
  static void Open(Client& client) { client.Open(); }

  CapturedLog log_;
  ScratchDirectory scratch_;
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
    client.CommitIndexChanges(4);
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

TEST_P(FaultTest, InCompactionAndTheCommitsThatReuseItsSlots) {
  Populate(start_);
  start_.Commit(60);
  AtEveryStep(start_, Open, [](Client& client) {
    client.Commit(5);
    client.database->Compact();
    client.Commit(20);
  });
}

TEST_P(FaultTest, InFinishingACompaction) {
  Populate(start_);
  for (uint64_t step = 0;; ++step) {
    Client stopped(start_, start_.disk->AfterProcessExit(0));
    stopped.Open();
    stopped.disk->Arm(Fault::kStop, step);
    stopped.Try([&] { stopped.database->Compact(); });
    if (stopped.disk->struck().value() == "rename /var/nexus/rels.store.1.new") {
      return AtEveryStep(Client(stopped, stopped.disk->AfterPowerLoss(1)), Nothing, Open);
    }
  }
}

TEST_P(FaultTest, InRebuildingIndexesWhileServing) {
  Populate(start_);
  AtEveryStep(start_, Open, [](Client& client) { client.database->RebuildIndexes(); });
}

// A file is written before the catalog names it, so no crash may cost a rebuild.
TEST_P(FaultTest, InSavingAVectorIndex) {
  VectorModel model({Metric::kCosine, 4, 4, 10});
  const auto change = [&](int count) {
    WriteTransaction transaction = start_.database->BeginWrite();
    if (model.vectors().empty()) model.CreateIndex(transaction);
    model.ChangeRandomly(transaction, count);
    transaction.Commit();
    AwaitVectors(*start_.database);
  };
  start_.Open();
  change(100);
  start_.Close();
  start_.Open();
  change(10);
  start_.database->Checkpoint();
  change(10);
  ExpectNoRebuild(
      "Rebuilding the vector index",
      [](Client& client) {
        client.Open();
        AwaitVectors(*client.database);
      },
      [](Client& client) { client.Close(); },
      [&](Client& later) {
        EXPECT_EQ(AwaitVectors(*later.database).counts.vectors, model.vectors().size());
        EXPECT_EQ(model.Recall(later.database->GetSnapshot(), {.k = 5}, 5), 1);
      });
}

TEST_P(FaultTest, InSavingTextIndexes) {
  TextModel model;
  const auto change = [&](int count) {
    WriteTransaction transaction = start_.database->BeginWrite();
    if (transaction.schema()->indexes.empty()) TextModel::CreateIndexes(transaction);
    model.AddRandom(transaction, count);
    model.ChangeRandomly(transaction, count);
    transaction.Commit();
  };
  start_.Open();
  for (const int count : {40, 3}) change(count);
  start_.database->Checkpoint();
  change(25);  // So many die that files are replaced.
  ExpectNoRebuild("Rebuilding the index", Nothing, Open, [&](Client& later) {
    EXPECT_EQ(model.FindDifference(later.database->GetSnapshot(), 4), "");
  });
}

TEST_P(FaultTest, InAnEncryptedDatabasesFirstDay) {
  UseKeys("a");
  AtEveryStep(start_, Nothing, [](Client& client) {
    client.Open();
    client.Commit(10);
    client.database->Checkpoint();
    client.Commit(10);
    client.database->RotateKey();
  });
}

TEST_P(FaultTest, InChangingTheKey) {
  UseKeys("a");
  Populate(start_);
  UseKeys("ba");
  AtEveryStep(start_, Nothing, Open);
}

// The directory holds the old database or the restored one, or says that it holds neither.
TEST_P(FaultTest, InARestoreOverADatabase) {
  Populate(start_);
  BackupStream backup = start_.database->BeginBackup();
  const std::unique_ptr<File> file = start_.disk->Open("/backup", OpenMode::kCreate);
  while (const auto part = backup.Next()) file->Write(file->Size(), *part);
  file->Sync();
  start_.disk->SyncDirectory("/");
  const Client backed_up(start_, nullptr);
  start_.Commit(10);
  const auto restore = [](const std::shared_ptr<SimulatedDisk>& disk) {
    Restore({.backups = {"/backup"},
             .directory = "/var/nexus",
             .overwrite = true,
             .file_system = disk});
  };
  for (uint64_t step = 0; !HasFailure(); step += kStride) {
    Client client(start_, start_.disk->AfterProcessExit(step));
    client.disk->Arm(GetParam(), step);
    bool finished = false;
    client.Try([&] {
      restore(client.disk);
      finished = true;
    });
    SCOPED_TRACE(fmt::format("step {}: {}", step, client.disk->struck().value_or("none")));
    const std::shared_ptr<SimulatedDisk> left = client.disk->AfterPowerLoss(step);
    Client old(start_, left);
    try {
      old.Open();
    } catch (const Error& error) {
      ASSERT_STREQ(error.what(), "A restore into /var/nexus was interrupted. Run it again.");
      ASSERT_FALSE(finished);
      restore(left);
      finished = true;
    }
    if (!finished && old.database->GetSnapshot().epoch() > backup.epoch()) {
      old.Verify();
    } else {
      old.database.reset();
      Client restored(backed_up, left);
      restored.Open();
      restored.Verify();
    }
    if (!client.disk->struck()) break;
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
