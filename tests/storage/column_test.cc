#include <random>
#include <thread>

#include "storage/column/cache.h"
#include "storage/column/property_segment.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using PropertyReader = column::Reader<column::PropertySegment>;

constexpr uint64_t kNodes = 3 * column::kSegmentIds;

class Columns : public DatabaseFixture {
 protected:
  void Fill() {
    Open();
    WriteTransaction writer = database_->BeginWrite();
    number_ = writer.InternKey("number");
    text_ = writer.InternKey("text");
    for (uint64_t id = 0; id < kNodes; ++id) {
      const std::array properties{Property{number_, static_cast<int64_t>(id * id)},
                                  Property{text_, fmt::format("text {}", id)}};
      writer.CreateNode({}, properties);
    }
    writer.Commit();
  }

  // Returns how many of the nodes had a copy.
  static uint64_t ExpectCopiesTrue(const GraphView& view, column::Cache& cache, KeyId key) {
    PropertyReader reader(cache, column::PropertySegment::ColumnOf(EntityKind::kNode, key));
    uint64_t copied = 0;
    for (uint64_t id = 0; id < kNodes; ++id) {
      const column::PropertySegment* segment =
          reader.Find(view.state(), view.state().column_stamps, id);
      if (segment == nullptr) continue;
      ++copied;
      std::optional<Value> value;
      if (const uint64_t code = segment->codes().Of(id); code != 0) {
        value = segment->type() == ValueType::kString
                    ? Value(std::string(segment->Text(code)))
                    : Value(static_cast<int64_t>(segment->codes().Word(code)));
      }
      if (value == view.FindProperty(NodeId{id}, key)) continue;
      ADD_FAILURE() << "the copy of node " << id << " at epoch " << Raw(view.epoch());
      break;
    }
    return copied;
  }
  static uint64_t ExpectCopiesTrue(const GraphView& view, KeyId key) {
    return ExpectCopiesTrue(view, *view.state().columns, key);
  }

  void Set(uint64_t id, const Value& value) {
    WriteTransaction writer = database_->BeginWrite();
    writer.SetProperty(NodeId{id}, number_, value);
    writer.Commit();
  }

  KeyId number_{};
  KeyId text_{};
};

TEST_F(Columns, ACommitOutdatesOnlyItsSegmentAndAnOldSnapshotNeverSeesANewCopy) {
  Fill();
  const Snapshot old = database_->GetSnapshot();
  ExpectCopiesTrue(old, number_);
  EXPECT_EQ(ExpectCopiesTrue(old, number_), kNodes);
  Set(5000, int64_t{-1});
  const Snapshot now = database_->GetSnapshot();
  EXPECT_THAT(ExpectCopiesTrue(now, number_),
              ::testing::AllOf(::testing::Gt(2 * column::kSegmentIds), ::testing::Lt(kNodes)));
  EXPECT_EQ(ExpectCopiesTrue(old, number_), 2 * column::kSegmentIds);
  EXPECT_EQ(ExpectCopiesTrue(now, number_), kNodes);
}

TEST_F(Columns, CopyingFromTheDiskLeavesThePageCacheAlone) {
  Fill();
  Set(7, int64_t{-7});
  {
    // Its chain now begins far from those of its neighbours.
    WriteTransaction writer = database_->BeginWrite();
    writer.SetProperty(NodeId{9}, writer.InternKey("later"), Value(true));
    writer.DeleteNode(NodeId{11});
    writer.Commit();
  }
  Open();
  const Snapshot snapshot = database_->GetSnapshot();
  const uint64_t before = database_->GetStatus().cache_resident_bytes;
  PropertyReader reader(*snapshot.state().columns,
                        column::PropertySegment::ColumnOf(EntityKind::kNode, number_));
  for (uint64_t id = 0; id < kNodes; id += 100) {
    reader.Find(snapshot.state(), snapshot.state().column_stamps, id);
  }
  // The stores have some 120 pages.
  EXPECT_LE(database_->GetStatus().cache_resident_bytes - before, 4 * kPageBytes);
  EXPECT_EQ(ExpectCopiesTrue(snapshot, number_), kNodes);
}

TEST_F(Columns, NothingIsCopiedFromADraftOrFromMixedTypes) {
  Fill();
  EXPECT_EQ(ExpectCopiesTrue(database_->BeginWrite(), number_), 0U);
  Set(0, 0.5);
  ExpectCopiesTrue(database_->GetSnapshot(), number_);
  EXPECT_EQ(ExpectCopiesTrue(database_->GetSnapshot(), number_), 2 * column::kSegmentIds);
}

TEST_F(Columns, AFullCacheDropsThePropertyUsedLongestAgoAndNeverOverflows) {
  Fill();
  const Snapshot snapshot = database_->GetSnapshot();
  constexpr uint64_t kCapacityBytes = 140'000;  // For two segments of text, or all the numbers.
  column::Cache cache(kCapacityBytes);
  for (const KeyId key : {number_, text_, number_, text_}) {
    // A copy that found no room makes the next one wait for many misses.
    for (int pass = 0; pass < 4; ++pass) ExpectCopiesTrue(snapshot, cache, key);
    EXPECT_EQ(ExpectCopiesTrue(snapshot, cache, key),
              key == number_ ? kNodes : 2 * column::kSegmentIds);
    EXPECT_LE(cache.size_bytes(), kCapacityBytes);
  }
}

TEST_F(Columns, ReadersBesideAWriterAndACompactionSeeTheirOwnSnapshots) {
  Fill();
  std::vector<std::jthread> readers;
  for (int i = 0; i < 2; ++i) {
    readers.emplace_back([&](const std::stop_token& stop) {
      while (!stop.stop_requested()) ExpectCopiesTrue(database_->GetSnapshot(), number_);
    });
  }
  std::mt19937_64 random(1);
  for (int round = 0; round < 100; ++round) {
    Set(random() % kNodes, static_cast<int64_t>(random()) >> round % 64);
    if (round == 50) database_->Compact();
    if (round % 10 != 0) continue;
    EXPECT_GT(ExpectCopiesTrue(database_->GetSnapshot(), text_), 0U);
  }
}

}  // namespace
}  // namespace nexus::test
