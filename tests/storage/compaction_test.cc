#include <sys/stat.h>

#include "storage/store/property_store.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::ElementsAre;

class CompactionTest : public DatabaseFixture {
 protected:
  // What the file system has given to the directory's files.
  uint64_t DiskBytes() const {
    uint64_t bytes = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(options_.directory)) {
      struct stat status{};
      if (stat(entry.path().c_str(), &status) == 0) bytes += status.st_blocks * uint64_t{512};
    }
    return bytes;
  }

  uint64_t UsedBytes(FileId id) const {
    return database_->GetSnapshot().state().pages[id].used_bytes;
  }

  NodeId CreateNode(const Value& value) {
    WriteTransaction transaction = database_->BeginWrite();
    const NodeId node =
        transaction.CreateNode({}, std::vector<Property>{{transaction.InternKey("k"), value}});
    transaction.Commit();
    model_.nodes[node] = {.properties = {{"k", value}}};
    return node;
  }
};

TEST_F(CompactionTest, AHoldKeepsIdsFromBeingReusedThroughAnyNumberOfCompactions) {
  Open();
  for (int i = 0; i < 4; ++i) CreateNode(Value(int64_t{i}));
  IdHold hold = database_->GetSnapshot().HoldIds();
  DeleteNodes([](uint64_t id) { return id % 2 == 1; });
  database_->Compact();
  EXPECT_EQ(CreateNode(Value(true)), NodeId{4});
  database_->Compact();
  const IdHold later = database_->GetSnapshot().HoldIds();
  EXPECT_EQ(CreateNode(Value(true)), NodeId{5});
  hold.reset();
  EXPECT_EQ(CreateNode(Value(true)), NodeId{1});
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(CreateNode(Value(true)), NodeId{3});
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(CompactionTest, KeepsIdsIsOneCommitAndGivesTheDiskItsSpaceBack) {
  options_.wal_retention = {};
  Open();
  LoadRandomGraph(6000, 20'000);
  DeleteNodes([](uint64_t id) { return id % 10 != 0 || id > 3000; });
  CommitRandomChanges(1);
  database_->Checkpoint();
  CommitRandomChanges(1);
  database_->Checkpoint();
  const uint64_t before = DiskBytes();
  const Epoch epoch = database_->GetSnapshot().epoch();

  const CompactionResult result = database_->Compact();
  EXPECT_LT(result.bytes_after, result.bytes_before / 2);
  EXPECT_LT(DiskBytes(), before - result.bytes_before / 2);
  EXPECT_EQ(database_->GetSnapshot().epoch(), Next(epoch));
  EXPECT_EQ(database_->GetStatus().dead_bytes, 0U);
  EXPECT_EQ(UsedBytes(FileId::kNodes), 3001 * sizeof(NodeRecord));
  EXPECT_EQ(Difference(), "");
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(CompactionTest, SlotsAreReusedOnlyAfterItLowestFirst) {
  Open();
  for (int64_t i = 0; i < 5; ++i) CreateNode(i);
  DeleteNodes([](uint64_t id) { return id % 2 == 1; });
  EXPECT_EQ(CreateNode(true), NodeId{5});
  database_->Compact();
  Open();
  EXPECT_EQ(CreateNode(true), NodeId{1});
  Kill();
  Open();
  EXPECT_THAT((std::vector{CreateNode(true), CreateNode(true)}), ElementsAre(NodeId{3}, NodeId{6}));
  EXPECT_EQ(Difference(), "");
}

TEST_F(CompactionTest, AnImportReusesSlotsToo) {
  Open();
  LoadRandomGraph(600, 0);
  DeleteNodes([](uint64_t id) { return id < 599; });
  database_->Compact();
  LoadRandomGraph(599, 2000);
  EXPECT_EQ(UsedBytes(FileId::kNodes), 600 * sizeof(NodeRecord));
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(CompactionTest, AllEqualShortStringsComeToShareOneRecord) {
  for (int run = 0; run < 3; ++run) {
    Open();  // Which forgets the strings that were written.
    CreateNode(std::string("abc"));
  }
  EXPECT_EQ(UsedBytes(FileId::kStrings), 24U);
  database_->Compact();
  EXPECT_EQ(UsedBytes(FileId::kStrings), 8U);
}

TEST_F(CompactionTest, DeadBytesAreWhatItThenGivesBack) {
  Open();
  const NodeId kept = CreateNode(std::string(100, 'a'));
  const auto set = [&](const Value& value) {
    WriteTransaction transaction = database_->BeginWrite();
    transaction.SetProperty(kept, KeyId{0}, value);
    transaction.Commit();
  };
  set(std::string(100, 'b'));
  CreateNode(std::string(200, 'c'));
  DeleteNodes([](uint64_t id) { return id == 1; });
  Kill();
  Open();
  // A string record is a length, the data and a CRC, padded to 8 bytes.
  EXPECT_EQ(database_->GetStatus().dead_bytes, 112U + 32 + 24 + 208);

  for (int i = 0; i < 100; ++i) set(std::string(i % 2 == 0 ? "on" : "off"));
  EXPECT_LE(database_->GetStatus().dead_bytes, 112U + 32 + 24 + 208 + 112 + 8);
}

TEST_F(CompactionTest, EndlessChurnKeepsTheFilesAndTheCacheBounded) {
  options_.cache_size_bytes = 64 * kPageBytes;
  options_.compaction_min_dead_bytes = 64 << 10;
  options_.wal_retention = {};
  Open();
  std::vector<NodeId> live;
  uint64_t most_bytes = 0;
  for (int round = 0; round < 300; ++round) {
    WriteTransaction transaction = database_->BeginWrite();
    const KeyId key = transaction.InternKey("k");
    const TypeId type = transaction.InternType("T");
    for (int i = 0; i < 100; ++i) {
      const Value text = fmt::format("{:100}", round * 100 + i);
      live.push_back(transaction.CreateNode({}, std::vector<Property>{{key, text}}));
      transaction.CreateRelationship(type, live.back(), live[random_.Below(live.size())], {});
      transaction.SetProperty(live[random_.Below(live.size())], key, text);
      if (live.size() <= 500) continue;
      std::swap(live[random_.Below(live.size())], live.back());
      std::vector<RelId> links;
      transaction.ForEachNeighbor(
          live.back(), Direction::kBoth, TypeFilter::Any(),
          [&](const Neighbor& each) { links.push_back(each.relationship); });
      for (const RelId link : links) transaction.DeleteRelationship(link);
      transaction.DeleteNode(live.back());
      live.pop_back();
    }
    transaction.Commit();
    ASSERT_TRUE(Eventually([&] { return !database_->IsBusy(); }));
    // The background thread looks at least once a second, and after each checkpoint.
    if (database_->GetStatus().dead_bytes > 512 << 10) {
      ASSERT_TRUE(Eventually([&] { return database_->GetStatus().dead_bytes < 512 << 10; }));
    }
    most_bytes = std::max(most_bytes, database_->GetStatus().store_bytes);
  }
  // 30,000 nodes and relationships came to about 10 MB.
  EXPECT_LT(most_bytes, 1U << 20);
  EXPECT_LE(database_->GetStatus().cache_resident_bytes, 2 * options_.cache_size_bytes);
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(CompactionTest, ACancelledOneChangesNothingAndLeavesNoFiles) {
  Open();
  LoadRandomGraph(200, 500);
  const auto names = [&] { return NativeFileSystem()->List(options_.directory); };
  const std::vector<std::string> before = names();
  Cancellation cancellation;
  cancellation.Cancel();
  MessageOf(ErrorCode::kCancelled, [&] { database_->Compact(cancellation); });
  EXPECT_EQ(names(), before);
  CommitRandomChanges(100);
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(CompactionTest, ADamagedPageStopsItWithNothingLost) {
  Open();
  LoadRandomGraph(200, 500);
  database_.reset();
  FlipBit("rels.store", kPageBytes + 100);
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { database_->Compact(); }),
              ::testing::HasSubstr("rels.store, page 1 "));
  FlipBit("rels.store", kPageBytes + 100);
  EXPECT_EQ(Difference(), "");
}

}  // namespace
}  // namespace nexus::test
