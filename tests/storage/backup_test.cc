#include <fstream>
#include <thread>

#include "storage/backup/backup_reader.h"
#include "storage/restore/restore.h"
#include "storage/wal/load_log.h"
#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/index_model.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;

// With the parameter, the database is encrypted.
class BackupTest : public DatabaseFixture, public ::testing::WithParamInterface<bool> {
 protected:
  BackupTest() {
    if (GetParam()) UseKeys("a");
    restore_.key = options_.encryption_key;
    Open();
  }

  static BackupBase EndOf(const Path& path) {
    const BackupHeader header =
        ReadBackupHeader(*NativeFileSystem()->Open(path, OpenMode::kRead), path);
    return {header.database_id, header.epoch};
  }

  // `between` runs after each part.
  Path Save(BackupStream stream, const std::function<void()>& between = [] {}) {
    Path path = scratch_.path() / fmt::format("backup{}", backup_count_++);
    std::ofstream out(path);
    for (; const auto part = stream.Next(); between()) out << *part;
    return path;
  }
  Path Full() { return Save(database_->BeginBackup()); }
  Path Since(const Path& earlier) { return Save(database_->BeginBackup(EndOf(earlier))); }

  void RestoreFrom(std::vector<Path> backups) {
    restore_.backups = std::move(backups);
    Restore(restore_);
  }

  std::string DifferenceOfRestored(std::vector<Path> backups, const Model& model) {
    std::filesystem::remove_all(restore_.directory);
    RestoreFrom(std::move(backups));
    const Database restored({.directory = restore_.directory,
                             .encryption_key = restore_.decrypt ? KeySource{} : restore_.key});
    return FindDifference(restored.GetSnapshot(), model);
  }

  std::string Refusal(ErrorCode code, const std::vector<Path>& backups) {
    std::string message = MessageOf(code, [&] { RestoreFrom(backups); });
    EXPECT_FALSE(std::filesystem::exists(restore_.directory));
    return message;
  }

  RestoreOptions restore_{.directory = scratch_.path() / "restored"};
  int backup_count_ = 0;
};

TEST_P(BackupTest, AFullOneIsOfOneSnapshotWhateverHappensMeanwhile) {
  options_.cache_size_bytes = 64 * kPageBytes;
  Open();
  CommitIndexChanges(3);
  LoadRandomGraph(4000, 25'000);
  CommitRandomChanges(100);
  const Model then = model_;
  int parts = 0;
  const Path backup = Save(database_->BeginBackup(), [&] {
    CommitRandomChanges(200);
    ++parts % 2 == 0 ? static_cast<void>(database_->Compact())
                     : static_cast<void>(database_->Checkpoint());
  });
  EXPECT_GE(parts, 3);
  EXPECT_EQ(DifferenceOfRestored({backup}, then), "");
}

TEST_P(BackupTest, AnEmptyDatabaseAndAnEmptyIncrementRestore) {
  const Path full = Full();
  EXPECT_EQ(DifferenceOfRestored({full, Since(full)}, model_), "");
}

TEST_P(BackupTest, ConstraintsHoldInWhatIsRestored) {
  const auto require = [&](const char* label, ConstraintKind kind) {
    WriteTransaction transaction = database_->BeginWrite();
    const SchemaTarget target = InternTarget(transaction, {EntityKind::kNode, label, {"k"}});
    transaction.CreateConstraint({.name = label, .kind = kind, .target = target});
    transaction.CreateNode({{LabelId{target.label_or_type}}}, {{{target.keys[0], 1.0}}});
    transaction.Commit();
  };
  require("Early", ConstraintKind::kUnique);
  const Path full = Full();
  require("Late", ConstraintKind::kKey);
  RestoreFrom({full, Since(full)});

  options_.directory = restore_.directory;
  Open();
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  const auto refusal = [&](LabelId label, const Value& value) {
    WriteTransaction transaction = database_->BeginWrite();
    transaction.CreateNode({{label}}, {{{KeyId{0}, value}}});
    return MessageOf(ErrorCode::kConstraintViolation, [&] { transaction.Commit(); });
  };
  EXPECT_THAT(refusal(LabelId{0}, 1.0), HasSubstr(R"("Early" requires to be unique)"));
  EXPECT_THAT(refusal(LabelId{1}, 1.0), HasSubstr(R"("Late" requires to be unique)"));
  EXPECT_THAT(refusal(LabelId{1}, Null{}), HasSubstr("lacks the property"));
}

TEST_P(BackupTest, IncrementsCrossCheckpointsRestartsAndCompactionsAndStopAtAnyEpoch) {
  LoadRandomGraph(100, 300);
  std::vector<Path> backups{Full()};
  std::map<Epoch, Model> models{{Epoch{1}, model_}};
  for (int step = 1; step <= 60; ++step) {
    if (step % 9 == 0) {
      DeleteNodes([&](uint64_t id) { return id % 3 == 1 || id > 80; });
    } else if (step % 4 == 0) {
      CommitIndexChanges(2);
    } else {
      CommitRandomChanges(40);
    }
    models[database_->GetSnapshot().epoch()] = model_;
    if (step % 7 == 0) database_->Compact();
    if (step % 11 == 0) database_->Checkpoint();
    if (step == 25) Kill();
    if (step % 25 == 0) Open();
    if (step % 20 == 0) backups.push_back(Since(backups.back()));
  }
  backups.push_back(Since(backups[1]));  // It overlaps two others.
  std::ranges::reverse(backups);
  EXPECT_EQ(DifferenceOfRestored(backups, model_), "");
  for (const uint64_t epoch : {1, 8, 21, 22, 50}) {
    restore_.until_epoch = Epoch{epoch};
    EXPECT_EQ(DifferenceOfRestored(backups, models.at(Epoch{epoch})), "") << epoch;
  }
}

TEST_P(BackupTest, ARestoreStopsAtATime) {
  const auto tick = [] {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    const auto now =
        std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now());
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return now;
  };
  const RestoreTime too_early = tick();
  const Path full = Full();
  CommitRandomChanges(20);
  const Model then = model_;
  const RestoreTime time = tick();
  CommitRandomChanges(20);
  const Path increment = Since(full);
  for (const RestoreTime outside : {too_early, tick()}) {
    restore_.until_time = outside;
    EXPECT_THAT(Refusal(ErrorCode::kInvalidArgument, {full, increment}),
                HasSubstr("can stop at a time from"));
  }
  restore_.until_time = time;
  EXPECT_EQ(DifferenceOfRestored({full, increment}, then), "");
}

TEST_P(BackupTest, AnIncrementHasImportsWholeOrNotAtAll) {
  const Path full = Full();
  CommitRandomChanges(50);
  database_->Compact();
  const Model before = model_;
  const Epoch epoch = database_->GetSnapshot().epoch();
  LoadRandomGraph(6000, 9000);
  CommitRandomChanges(5);
  const Path increment = Since(full);
  EXPECT_EQ(DifferenceOfRestored({full, increment}, model_), "");
  restore_.until_epoch = epoch;
  EXPECT_EQ(DifferenceOfRestored({full, increment}, before), "");
}

TEST_P(BackupTest, AnIncrementIgnoresTheLogOfAnImportThatIsAboutToCommit) {
  const Path full = Full();
  CommitRandomChanges(5);
  const DataDirectory directory(NativeFileSystem(), options_.directory);
  LoadLog(directory, EndOf(full).database_id, Next(database_->GetSnapshot().epoch()), 1000)
      .Finish();
  EXPECT_EQ(DifferenceOfRestored({full, Since(full)}, model_), "");
}

TEST_P(BackupTest, AnIncrementNeverSkipsACommit) {
  const auto refusal = [&](const Path& base) {
    return MessageOf(ErrorCode::kInvalidState, [&] { Since(base); });
  };
  options_.wal_retention_bytes = 100'000;
  Open();
  const Path full = Full();
  LoadRandomGraph(6000, 9000);
  EXPECT_THAT(refusal(full), HasSubstr("Commit 1 is"));
  CommitRandomChanges(5);
  EXPECT_THAT(refusal(full), HasSubstr("Commit 1 is"));

  const Path later = Full();
  CommitRandomChanges(5);
  options_.wal_retention = {};
  Open();
  CommitRandomChanges(5);
  database_->Checkpoint();
  EXPECT_THAT(refusal(later), HasSubstr("wal_retention"));
}

TEST_P(BackupTest, BackupsThatDoNotBelongTogetherAreRefused) {
  const Path full = Full();
  CommitRandomChanges(5);
  const Path first = Since(full);
  CommitRandomChanges(5);
  const Path second = Since(first);
  const auto invalid = ErrorCode::kInvalidArgument;
  EXPECT_THAT(Refusal(invalid, {first}), HasSubstr("No full backup"));
  EXPECT_THAT(Refusal(invalid, {full, second}), HasSubstr("commits 1 to 1"));
  EXPECT_THAT(Refusal(invalid, {full, Full()}), HasSubstr("both full"));
  EXPECT_THAT(Refusal(invalid, {PathOf("wal.log")}), HasSubstr("not a Nexus backup"));
  restore_.until_epoch = Epoch{2};
  EXPECT_THAT(Refusal(invalid, {full, first}), HasSubstr("from 0 to 1"));

  // A restored database's history parts from the original's.
  RestoreFrom({full, first, second});
  std::swap(options_.directory, restore_.directory);
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kInvalidState, [&] { Since(second); }), HasSubstr("restored"));
  restore_.overwrite = true;
  EXPECT_THAT(MessageOf(invalid, [&] { RestoreFrom({Full(), first}); }), HasSubstr("different"));
}

TEST_P(BackupTest, AnyChangedByteOrCutIsRefusedBeforeAnythingIsWritten) {
  CommitRandomChanges(10);
  const Path full = Full();
  CommitRandomChanges(10);
  const Path increment = Since(full);
  for (const Path& path : {full, increment}) {
    const std::string bytes = ReadFile(path);
    for (uint64_t offset = 8; offset < bytes.size();
         offset += 1 + random_.Below(bytes.size() / 50)) {
      FlipBit(path, offset);
      EXPECT_THAT(Refusal(ErrorCode::kDataDamaged, {full, increment}), HasSubstr(path.string()));
      std::filesystem::resize_file(path, offset);
      Refusal(ErrorCode::kDataDamaged, {full, increment});
      Overwrite(path, 0, bytes);
    }
    Overwrite(path, bytes.size(), "x");
    Refusal(ErrorCode::kDataDamaged, {full, increment});
    std::filesystem::resize_file(path, bytes.size());
  }
}

TEST_P(BackupTest, ADamagedPageIsNotCopied) {
  LoadRandomGraph(300, 300);
  Open();
  FlipBit("nodes.store", kPageBytes + 500);
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Full(); }),
              HasSubstr("nodes.store, page 1 "));
}

TEST_P(BackupTest, ADatabaseIsReplacedOnlyWhenAskedAndStopped) {
  CommitRandomChanges(20);
  const Model then = model_;
  const Path full = PathOf("kept.backup");
  std::filesystem::rename(Full(), full);
  CommitRandomChanges(20);
  restore_.directory = options_.directory;
  MessageOf(ErrorCode::kDatabaseInUse, [&] { RestoreFrom({full}); });
  Kill();
  EXPECT_THAT(MessageOf(ErrorCode::kInvalidState, [&] { RestoreFrom({full}); }),
              HasSubstr("--overwrite"));
  Open();
  EXPECT_EQ(Difference(), "");

  database_.reset();
  restore_.overwrite = true;
  RestoreFrom({full});
  model_ = then;
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_TRUE(std::filesystem::exists(full));
}

TEST_P(BackupTest, ARestoreCanTurnEncryptionOnOrOff) {
  CommitRandomChanges(50);
  const Path full = Full();
  if (GetParam()) {
    restore_.key = {};
    EXPECT_THAT(Refusal(ErrorCode::kWrongKey, {full}), HasSubstr("no key was given"));
  }
  UseKeys("ba");
  restore_.key = options_.encryption_key;
  restore_.decrypt = GetParam();
  EXPECT_EQ(DifferenceOfRestored({full}, model_), "");
  EXPECT_NE(std::filesystem::exists(restore_.directory / kKeyFile), GetParam());
}

INSTANTIATE_TEST_SUITE_P(Backups, BackupTest, ::testing::Bool(),
                         [](const auto& each) { return each.param ? "Encrypted" : "Plain"; });

}  // namespace
}  // namespace nexus::test
