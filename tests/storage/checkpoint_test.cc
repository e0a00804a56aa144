#include <sys/stat.h>

#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class CheckpointTest : public DatabaseFixture {
 protected:
  bool AllIsSaved() const {
    return database_->GetStatus().checkpoint_epoch == database_->GetSnapshot().epoch();
  }

  std::vector<std::string> List(const Path& folder) const {
    return NativeFileSystem()->List(PathOf(folder));
  }
};

TEST_F(CheckpointTest, OneRunsWhenTheWalIsLong) {
  options_.checkpoint_wal_bytes = 20'000;
  options_.checkpoint_interval = {};
  Open();
  CommitRandomChanges(1);
  EXPECT_FALSE(AllIsSaved());
  CommitRandomChanges(2000);
  EXPECT_TRUE(Eventually([&] { return AllIsSaved(); }));
  EXPECT_EQ(database_->GetStatus().wal_bytes, 0U);
}

TEST_F(CheckpointTest, OneRunsWhenCommitsHaveWaited) {
  options_.checkpoint_interval = std::chrono::milliseconds(20);
  Open();
  CommitRandomChanges(1);
  EXPECT_TRUE(Eventually([&] { return AllIsSaved(); }));
}

TEST_F(CheckpointTest, OneOnRequestWritesOnlyWhatChanged) {
  Open();
  LoadRandomGraph(1000, 1000);
  WriteTransaction transaction = database_->BeginWrite();
  transaction.DeleteRelationship(RelId{500});
  const Epoch epoch = transaction.Commit();
  const CheckpointResult first = database_->Checkpoint();
  EXPECT_EQ(first.epoch, epoch);
  EXPECT_THAT(first.pages_written, ::testing::AllOf(::testing::Ge(2U), ::testing::Le(4U)));
  EXPECT_EQ(database_->Checkpoint().pages_written, 0U);
  EXPECT_THAT(List("checkpoints"), ::testing::ElementsAre("epoch_2.ckpt"));
}

TEST_F(CheckpointTest, StartingAfterACleanStopReadsNoPages) {
  Open();
  LoadRandomGraph(1000, 1000);
  CommitRandomChanges(100);
  Open();
  EXPECT_TRUE(AllIsSaved());
  EXPECT_EQ(database_->GetStatus().pages_read, 0U);
  EXPECT_EQ(Difference(), "");
}

TEST_F(CheckpointTest, SealedSegmentsStayForTheRetentionPeriod) {
  Open();
  for (int i = 0; i < 2; ++i) {
    CommitRandomChanges(5);
    database_->Checkpoint();
  }
  using ::testing::StartsWith;
  EXPECT_THAT(List("wal"), ::testing::ElementsAre(StartsWith("epoch_1_"), StartsWith("epoch_2_")));
  options_.wal_retention = {};
  Open();
  EXPECT_TRUE(Eventually([&] {
    CommitRandomChanges(1);
    database_->Checkpoint();
    return List("wal").empty();
  }));
}

TEST_F(CheckpointTest, StoresStartAtOneMebibyteAndDouble) {
  Open();
  const auto size = [&] { return std::filesystem::file_size(PathOf("nodes.store")) >> 20; };
  uint64_t nodes = 0;
  for (const auto& [total, mebibytes] :
       {std::pair{255 * 128, 1}, {255 * 128 + 1, 2}, {66'000, 4}}) {
    BulkLoad load = database_->BeginBulkLoad();
    for (; std::cmp_less(nodes, total); ++nodes) load.CreateNode({}, {});
    load.Commit();
    EXPECT_EQ(size(), static_cast<uint64_t>(mebibytes));
  }
}

TEST_F(CheckpointTest, ALoadThatDoesNotCommitGivesItsRoomBack) {
  options_.cache_size_bytes = 24 * kPageBytes;
  Open();
  LoadRandomGraph(100, 100);
  const auto allocated_bytes = [&] {
    struct stat status{};
    EXPECT_EQ(stat(PathOf("nodes.store").c_str(), &status), 0);
    return status.st_blocks * 512;
  };
  {
    BulkLoad load = database_->BeginBulkLoad();
    for (int i = 0; i < 200'000; ++i) load.CreateNode({}, {});
    ASSERT_GT(allocated_bytes(), 4 << 20);
  }
  EXPECT_TRUE(Eventually([&] { return allocated_bytes() < 1 << 20; }));
  LoadRandomGraph(600, 100);
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(CheckpointTest, TheCacheStaysBoundedThroughLoadsReadsAndWrites) {
  options_.cache_size_bytes = 64 * kPageBytes;
  Open();
  const auto resident_pages = [&] {
    return database_->GetStatus().cache_resident_bytes / kPageBytes;
  };
  BulkLoad load = database_->BeginBulkLoad();
  random_.Load(load, model_, 4000, 20'000);
  EXPECT_LE(resident_pages(), 64U);
  load.Commit();
  EXPECT_EQ(database_->GetStatus().wal_bytes, 0U);
  EXPECT_GT(database_->GetStatus().store_bytes, 4 * options_.cache_size_bytes);
  EXPECT_EQ(Difference(), "");
  EXPECT_LE(resident_pages(), 64U);
  for (int i = 0; i < 100; ++i) CommitRandomChanges(1);
  database_->Checkpoint();
  EXPECT_EQ(Difference(), "");
  EXPECT_LE(resident_pages(), 64U);
}

TEST_F(CheckpointTest, AnOldSnapshotKeepsOnlyThePagesThatItCanSee) {
  Open();
  LoadRandomGraph(10, 0);
  const Version old{database_->GetSnapshot(), model_};
  for (int64_t i = 0; i < 300; ++i) {
    WriteTransaction transaction = database_->BeginWrite();
    transaction.SetProperty(NodeId{0}, KeyId{0}, i);
    transaction.Commit();
    if (i % 100 == 0) database_->Checkpoint();
  }
  EXPECT_LE(database_->GetStatus().cache_resident_bytes, 20 * kPageBytes);
  EXPECT_EQ(FindDifference(old.snapshot, old.model), "");
}

}  // namespace
}  // namespace nexus::test
