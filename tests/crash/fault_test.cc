// Each scenario runs again and again, with a fault at its first I/O step, then its second, and so
// on. Afterwards the database must hold every commit that it acknowledged or showed, hold any other
// wholly or not at all, and take new ones.
#include <gtest/gtest.h>

#include <fstream>

#include "base/checksum.h"
#include "storage/accept_loss.h"
#include "storage/catalog/catalog_file.h"
#include "storage/keys/key_source.h"
#include "storage/keys/keyring.h"
#include "storage/restore/restore.h"
#include "storage/verify/verify.h"
#include "storage/wal/durable_epoch.h"
#include "storage/wal/segments.h"
#include "tests/crash/client.h"
#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/text_model.h"
#include "tests/storage/support/vector_model.h"
#include "tests/support/scratch_directory.h"

namespace nexus::test {
namespace {

// The optimised build tries every step. A sanitizer is so much slower that it takes a sample.
#if defined(NEXUS_THREAD_SANITIZER)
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
    uint64_t writes_to_log = 0;
    for (; !HasFailure(); step += kStride) {
      Client client(start, start.disk->AfterProcessExit(step));
      prepare(client);
      client.disk->Arm(GetParam(), step);
      client.Try([&] { work(client); });
      const std::optional<std::string> struck = client.disk->struck();
      if (!struck) break;
      SCOPED_TRACE(fmt::format("The fault struck at step {}: {}", step, *struck));
      if (client.database && GetParam() == Fault::kNoRoom) {
        ResumeAfterLackOfRoom(client, step);
      } else if (client.database && GetParam() != Fault::kStop) {
        GoOnAfterError(client, *struck);
      }
      CheckRestarts(client, step);
      // The zeros ahead of a log's frames take hundreds of steps that are all alike.
      writes_to_log = *struck == "write /var/nexus/wal.log" ? writes_to_log + 1 : 0;
      if (GetParam() == Fault::kNoRoom && writes_to_log > 20) step += 15;
    }
    EXPECT_GT(step, GetParam() == Fault::kNoRoom ? 0U : 5U);
  }

  // What failed never appears, whether the process ends first or writes resume.
  static void ResumeAfterLackOfRoom(Client& client, uint64_t seed) {
    client.Try([&] { client.Commit(3); });
    client.RuleOutUnacknowledged();
    client.Verify();
    CheckRestarts(client, seed);
    client.disk->Disarm();
    ASSERT_TRUE(Eventually([&] { return TakesWrites(*client.database); }));
    EXPECT_EQ(client.database->GetStatus().read_only_reason, "");
    client.Verify();
    client.Commit(10);
    if (seed % 2 == 0) {
      client.database->Checkpoint();
      EXPECT_EQ(FindingsOf(client.database->Verify()), "");
    }
    client.Verify();
  }

  static bool TakesWrites(Database& database) {
    try {
      database.BeginWrite();
      return true;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr("while the disk is full"));
      return HasFailure();
    }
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
    if (!HasCatalog(directory)) return;
    const VerifyReport report =
        VerifyFiles(Unlock(directory, FetchKeys(client.key)), VerifyScope::kEverything);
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
    EXPECT_GT(step, GetParam() == Fault::kNoRoom ? 0U : 5U);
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

TEST_P(FaultTest, InUpgradingFormatVersion1) {
  Populate(start_);
  Client old(start_, start_.disk->AfterProcessExit(0));
  const DataDirectory directory(old.disk, "/var/nexus");
  directory.Remove(kDurableEpochFile);
  directory.Sync();
  Tables tables = OpenCatalogFile(directory, OpenMode::kRead)->Read();
  tables["metadata"]["version"] = "1.0.0";
  tables["metadata"].erase("checksum");
  const uint64_t checksum = Xxh3(EncodeTables(tables));
  tables["metadata"]["checksum"] = BytesOf(checksum);
  OpenCatalogFile(directory, OpenMode::kReadWrite)->Commit(tables);
  AtEveryStep(old, Nothing, Open);
  old.Open();
  EXPECT_TRUE(KeepsDurableEpoch(OpenCatalogFile(directory, OpenMode::kRead)->Read()));
}

// No server starts on a half-done recovery, or it would use the lost epochs again.
TEST_P(FaultTest, InAcceptingALoss) {
  Populate(start_);
  const Snapshot kept = start_.database->GetSnapshot();
  const uint64_t offset = sizeof(LogHeader) + start_.database->GetStatus().wal_bytes;
  for (int i = 0; i < 3; ++i) start_.Commit(10);
  const auto damaged = start_.disk->AfterProcessExit(0);
  const DataDirectory directory(damaged, "/var/nexus");
  LogHeader header;
  directory.Open(kLogFile, OpenMode::kRead)->Read(0, WritableBytesOf(header));
  CreateDurableEpoch(directory, header.database_id, start_.database->GetSnapshot().epoch());
  directory.Open(kLogFile, OpenMode::kReadWrite)->Write(offset, "damage");
  directory.Open(kLogFile, OpenMode::kReadWrite)->Sync();
  for (uint64_t step = 0; !HasFailure(); step += kStride) {
    Client client(start_, damaged->AfterProcessExit(step));
    client.disk->Arm(GetParam(), step);
    client.Try([&] { AcceptLoss({.directory = "/var/nexus", .file_system = client.disk}); });
    SCOPED_TRACE(client.disk->struck().value_or("none"));
    const DatabaseOptions left{.directory = "/var/nexus",
                               .file_system = client.disk->AfterPowerLoss(step)};
    std::optional<Database> database;
    try {
      database.emplace(left);
    } catch (const Error& error) {
      ASSERT_TRUE(client.disk->struck()) << error.what();
      ASSERT_TRUE(AcceptLoss(left));
      database.emplace(left);
    }
    EXPECT_GT(database->GetSnapshot().epoch(), start_.database->GetSnapshot().epoch());
    EXPECT_EQ(database->GetSnapshot().node_count(), kept.node_count());
    EXPECT_EQ(FindingsOf(database->Verify()), "");
    if (!client.disk->struck()) break;
  }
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
    client.Rewrite(true, [&] { client.Commit(20); });
    client.Commit(20);
  });
}

TEST_P(FaultTest, InFinishingACompaction) {
  Populate(start_);
  for (uint64_t step = 0;; ++step) {
    Client stopped(start_, start_.disk->AfterProcessExit(0));
    stopped.Open();
    stopped.disk->Arm(Fault::kStop, step);
    stopped.Try([&] { stopped.Rewrite(true); });
    if (stopped.disk->struck().value() == "rename /var/nexus/rels.store.1.new") {
      return AtEveryStep(Client(stopped, stopped.disk->AfterPowerLoss(1)), Nothing, Open);
    }
  }
}

TEST_P(FaultTest, InRebuildingIndexesWhileServing) {
  Populate(start_);
  AtEveryStep(start_, Open, [](Client& client) {
    client.Rewrite(false, [&] { client.Commit(20); });
    client.Commit(5);
  });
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

TEST(FullDisk, TheStatusFollowsThoughNobodyWrites) {
  const CapturedLog log;
  Client client;
  client.Open();
  client.Commit(3);
  client.disk->Arm(Fault::kNoRoom, 0);
  MessageOf(ErrorCode::kDiskFull, [&] { client.Commit(3); });
  MessageOf(ErrorCode::kReadOnly, [&] { client.Commit(3); });
  EXPECT_THAT(client.database->GetStatus().read_only_reason, ::testing::HasSubstr("wal.log"));
  client.disk->Disarm();
  EXPECT_TRUE(Eventually([&] { return client.database->GetStatus().read_only_reason.empty(); }));
}

TEST(FullDisk, AFailedEpochIsNeverReportedDurable) {
  const CapturedLog log;
  Client client;
  client.Open();
  client.disk->Arm(Fault::kNoRoom, 0);
  client.CommitPipelined(5);
  client.disk->Disarm();
  ASSERT_TRUE(Eventually([&] { return client.database->GetStatus().read_only_reason.empty(); }));
  MessageOf(ErrorCode::kDiskFull, [&] { client.database->AwaitDurable(Epoch{1}); });
}

TEST(DurableEpoch, AnIdleDatabaseWritesNothing) {
  const CapturedLog log;
  Client client;
  client.durable_epoch_interval = std::chrono::milliseconds(1);
  client.Open();
  client.Commit(3);
  client.database->Checkpoint();
  client.disk->Arm(Fault::kStop, 0);
  std::this_thread::sleep_for(50 * client.durable_epoch_interval);
  EXPECT_EQ(client.disk->struck(), std::nullopt);
}

std::string FaultName(const ::testing::TestParamInfo<Fault>& info) {
  return std::array{"Stop", "IoError", "DiskFull", "NoRoom"}[Raw(info.param)];
}

INSTANTIATE_TEST_SUITE_P(Faults, FaultTest,
                         ::testing::Values(Fault::kStop, Fault::kIoError, Fault::kDiskFull,
                                           Fault::kNoRoom),
                         FaultName);

}  // namespace
}  // namespace nexus::test
