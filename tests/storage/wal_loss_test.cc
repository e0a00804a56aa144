// Commits that have left the WAL are missed by name, and history is kept within its bounds.
#include "storage/accept_loss.h"
#include "storage/wal/durable_epoch.h"
#include "storage/wal/segments.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class WalLossTest : public DatabaseFixture {
 protected:
  DataDirectory Directory() const { return {NativeFileSystem(), options_.directory}; }

  // Returns the offset in wal.log at which the frame begins.
  uint64_t CommitFrame() {
    const uint64_t offset = sizeof(LogHeader) + database_->GetStatus().wal_bytes;
    CommitRandomChanges(10);
    return offset;
  }

  void AwaitBothSlots() {
    const Epoch epoch = database_->GetSnapshot().epoch();
    ASSERT_TRUE(Eventually([&] {
      const std::string file = ReadFile(kDurableEpochFile);
      return Load<Epoch>(&file[32]) == epoch && Load<Epoch>(&file[4096 + 32]) == epoch;
    }));
  }

  void ExpectRefusal(const std::string& text) {
    const auto says_it = AllOf(HasSubstr(text), HasSubstr("nexus recover"));
    EXPECT_THAT(FindingsOf(VerifyStopped(options_.directory, options_.encryption_key)), says_it);
    EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Open(); }), says_it);
  }

  // A folder where the checkpoint's file should be made fails it, once it has closed the log.
  void FailCheckpoint() {
    const Path obstacle =
        PathOf(fmt::format("checkpoints/epoch_{}.ckpt.tmp", database_->GetSnapshot().epoch()));
    std::filesystem::create_directory(obstacle);
    MessageOf(ErrorCode::kIoError, [&] { database_->Checkpoint(); });
    std::filesystem::remove(obstacle);
  }

  uint64_t HistoryBytes() const {
    uint64_t bytes = 0;
    for (const auto& [epoch, name] : ListSealedLogs(Directory())) bytes += file_size(PathOf(name));
    for (const Epoch epoch : ListClosedLogs(Directory())) {
      bytes += file_size(PathOf(ClosedLogName(epoch)));
    }
    return bytes;
  }
};

TEST_F(WalLossTest, EveryWayToLoseTheLastFramesIsRefusedUntilItIsAccepted) {
  const std::function<void(uint64_t, uint64_t)> harms[] = {
      [&](uint64_t second, uint64_t) { std::filesystem::resize_file(PathOf("wal.log"), second); },
      [&](uint64_t second, uint64_t) {
        std::filesystem::resize_file(PathOf("wal.log"), second + 50);
      },
      [&](uint64_t second, uint64_t) { Overwrite("wal.log", second, std::string(1 << 19, '\0')); },
      [&](uint64_t second, uint64_t) { FlipBit("wal.log", second + 60); },
      [&](uint64_t second, uint64_t third) {
        FlipBit("wal.log", second + 60);
        FlipBit("wal.log", third + 2);
      },
  };
  options_.durable_epoch_interval = std::chrono::milliseconds(1);
  for (const bool encrypted : {false, true}) {
    if (encrypted) UseKeys("a");
    for (const auto& harm : harms) {
      database_.reset();
      std::filesystem::remove_all(options_.directory);
      model_ = {};
      Open();
      CommitFrame();
      const Model kept = model_;
      const uint64_t second = CommitFrame();
      const uint64_t third = CommitFrame();
      AwaitBothSlots();
      harm(second, third);
      EXPECT_THAT(FindingsOf(database_->Verify()), HasSubstr("wal.log is damaged"));
      Kill();
      const std::string tail = ReadFile("wal.log").substr(second);
      ExpectRefusal("Commits 2 to 3 were acknowledged, and are lost.");

      const AcceptedLoss loss = AcceptLoss(options_).value();
      std::string copied;
      for (const Path& copy : loss.copies) copied += ReadFile(copy);
      EXPECT_TRUE(copied == tail.substr(0, tail.find_last_not_of('\0') + 1));
      EXPECT_FALSE(AcceptLoss(options_));
      model_ = kept;
      Open();
      EXPECT_EQ(Difference(), "");
      EXPECT_EQ(database_->GetSnapshot().epoch(), Epoch{4});
      EXPECT_EQ(FindingsOf(database_->Verify()), "");
      MessageOf(ErrorCode::kHistoryUnavailable,
                [&] { database_->ReadCommits(Epoch{2}).ReadFromFiles(Cancellation::Never()); });
    }
  }
}

TEST_F(WalLossTest, AMissingLogIsRefusedWithTheEpochsInIt) {
  Open();
  CommitFrame();
  const Model first = model_;
  FailCheckpoint();
  CommitFrame();
  AwaitBothSlots();
  Kill();
  for (const auto& [name, text] :
       {std::pair{"wal_1.log", "Commits 1 to 2 were"}, {"wal.log", "Commits 2 to 2 were"}}) {
    std::filesystem::rename(PathOf(name), scratch_.path() / "away");
    ExpectRefusal(text);
    std::filesystem::rename(scratch_.path() / "away", PathOf(name));
  }
  std::filesystem::remove(PathOf("wal.log"));
  EXPECT_EQ(AcceptLoss(options_).value().last_kept, Epoch{1});
  model_ = first;
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(WalLossTest, OneDamagedSlotHidesNothing) {
  Open();
  const uint64_t frame = CommitFrame();
  AwaitBothSlots();
  Kill();
  FlipBit("wal.log", frame + 60);
  for (const uint64_t offset : {33, 4096 + 33}) {
    FlipBit(kDurableEpochFile, offset);
    ExpectRefusal("Commits 1 to 1");
    FlipBit(kDurableEpochFile, offset);
  }
}

TEST_F(WalLossTest, AMissingRecordOfTheEpochIsMadeAgain) {
  Open();
  CommitFrame();
  AwaitBothSlots();
  std::filesystem::remove(PathOf(kDurableEpochFile));
  EXPECT_THAT(FindingsOf(database_->Verify()), HasSubstr("durable.epoch is missing"));
  database_->Checkpoint();
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  database_.reset();

  std::filesystem::remove(PathOf(kDurableEpochFile));
  ExpectRefusal("durable.epoch is missing");
  ASSERT_TRUE(AcceptLoss(options_));
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(WalLossTest, TheOldestHistoryGivesWayToTheSizeCap) {
  options_.wal_retention_bytes = 20'000;
  Open();
  for (int i = 0; i < 30; ++i) {
    CommitRandomChanges(50);
    database_->Checkpoint();
    ASSERT_LE(HistoryBytes(), options_.wal_retention_bytes);
  }
  const auto read_after = [&](uint64_t epoch) {
    return database_->ReadCommits(Epoch{epoch}).ReadFromFiles(Cancellation::Never());
  };
  const uint64_t oldest = Raw(ListSealedLogs(Directory()).begin()->first);
  EXPECT_EQ(read_after(oldest - 1).size(), 31 - oldest);
  EXPECT_THAT(MessageOf(ErrorCode::kHistoryUnavailable, [&] { read_after(oldest - 2); }),
              HasSubstr("wal_retention_bytes"));
  const BackupBase base{Load<LogHeader>(ReadFile("wal.log").data()).database_id, Epoch{1}};
  EXPECT_THAT(MessageOf(ErrorCode::kInvalidState, [&] { database_->BeginBackup(base).Next(); }),
              AllOf(HasSubstr("wal_retention_bytes"), HasSubstr("Take a full backup")));
}

TEST_F(WalLossTest, LogsThatCannotBeSealedCountTowardsTheCap) {
  options_.wal_retention_bytes = 300'000;
  Open();
  // Each name that a sealed log could take in the next minutes is taken.
  const auto now = std::chrono::system_clock::now().time_since_epoch() / std::chrono::seconds(1);
  for (int epoch = 1; epoch <= 8; ++epoch) {
    for (int64_t second = now; second < now + 200; ++second) {
      std::filesystem::create_directory(
          PathOf(fmt::format("wal/epoch_{}_{}.zst.tmp", epoch, second)));
    }
  }
  for (int i = 0; i < 8; ++i) {
    CommitRandomChanges(300);
    database_->Checkpoint();
  }
  EXPECT_THAT(log_.Text(), HasSubstr("stay for now"));
  EXPECT_LE(HistoryBytes(), options_.wal_retention_bytes);
  EXPECT_THAT(ListClosedLogs(Directory()),
              AllOf(::testing::Contains(Epoch{8}), ::testing::Not(::testing::Contains(Epoch{1}))));
}

TEST_F(WalLossTest, WritesStopWhileCheckpointsFailAndClosedLogsPileUp) {
  options_.checkpoint_wal_bytes = 200'000;
  Open();
  std::filesystem::remove_all(PathOf("checkpoints"));
  MessageOf(ErrorCode::kIoError, [&] {
    for (int i = 0; i < 20; ++i) {
      CommitRandomChanges(3);
      EXPECT_THROW(database_->Checkpoint(), Error);
    }
  });
  EXPECT_LT(ListClosedLogs(Directory()).size(), 10U);
  std::filesystem::create_directory(PathOf("checkpoints"));
  CommitRandomChanges(3);
  EXPECT_EQ(Difference(), "");
}

}  // namespace
}  // namespace nexus::test
