#include "storage/file/data_directory.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;

class IndexTest : public DatabaseFixture {
 protected:
  // Links node 0 to others, through either kind of writer.
  template <typename Writer>
  void AddSpokes(Writer writer, int count) {
    for (int i = 0; i < count; ++i) {
      ModelRelationship link{i % 3 == 0 ? "A" : "B", NodeId{0}, NodeId{random_.Below(50)}};
      if (i % 5 == 0) std::swap(link.start, link.end);
      const TypeId type = writer.InternType(link.type);
      model_.relationships[writer.CreateRelationship(type, link.start, link.end, {})] = link;
    }
    writer.Commit();
  }

  void DeleteRelationships(const std::function<bool()>& chosen) {
    WriteTransaction transaction = database_->BeginWrite();
    std::erase_if(model_.relationships, [&](const auto& entry) {
      return chosen() && (transaction.DeleteRelationship(entry.first), true);
    });
    transaction.Commit();
  }
};

TEST_F(IndexTest, ADenseNodeGrowsAndShrinksAndItsRoomIsUsedAgain) {
  Open();
  LoadRandomGraph(50, 0);
  AddSpokes(database_->BeginWrite(), 4000);
  ASSERT_EQ(Difference(), "");
  DeleteRelationships([&] { return random_.Below(10) > 0; });
  ASSERT_EQ(Difference(), "");
  AddSpokes(database_->BeginBulkLoad(), 4000);
  ASSERT_EQ(Difference(), "");
  DeleteRelationships([] { return true; });
  Open();
  ASSERT_EQ(Difference(), "");

  const auto pages = [&] {
    return database_->GetSnapshot().state().pages[FileId::kAdjacencyBlocks].page_count;
  };
  const uint64_t pages_before = pages();
  for (int round = 0; round < 10; ++round) {
    AddSpokes(database_->BeginWrite(), 2000);
    DeleteRelationships([] { return true; });
  }
  // Slots of other sizes may be needed once. Without reuse, each round would add as many pages.
  EXPECT_LT(pages(), 2 * pages_before);
  EXPECT_EQ(Difference(), "");
}

TEST_F(IndexTest, AddingToAHugeListChangesFewPages) {
  Open();
  LoadRandomGraph(50, 0);
  AddSpokes(database_->BeginBulkLoad(), 300'000);  // Enough for a tree of three levels.
  AddSpokes(database_->BeginWrite(), 1);
  EXPECT_LE(database_->Checkpoint().pages_written, 12U);
  DeleteRelationships([&] { return random_.Below(200) == 0; });
  EXPECT_EQ(Difference(), "");
}

TEST_F(IndexTest, LabelScansCrossChunksOfIds) {
  Open();
  BulkLoad load = database_->BeginBulkLoad();
  const LabelId label = load.InternLabel("Sparse");
  std::vector<NodeId> expected;
  for (uint64_t id = 0; id < 200'000; ++id) {
    const bool labelled = id / 65'536 != 1 && (id % 65'536 < 5000 || id % 1111 == 0);
    load.CreateNode({&label, labelled ? 1U : 0U}, {});
    if (labelled) expected.push_back(NodeId{id});
  }
  load.Commit();
  Open();
  const Snapshot before = database_->GetSnapshot();
  WriteTransaction transaction = database_->BeginWrite();
  transaction.RemoveLabel(expected.back(), label);
  transaction.Commit();

  std::vector<NodeId> found(expected.size() + 1);
  found.resize(before.ReadNodes(label, NodeId{0}, found));
  EXPECT_TRUE(found == expected);
  EXPECT_EQ(before.ReadNodes(label, NodeId{70'000}, {found.data(), 1}), 1U);
  EXPECT_EQ(found[0], NodeId{131'072});
  EXPECT_EQ(database_->GetSnapshot().ReadNodes(label, expected.back(), found), 0U);
}

TEST_F(IndexTest, ThousandsOfLabelsShareAFewFilesAndOnlyChangedOnesAreWritten) {
  Open();
  WriteTransaction creation = database_->BeginWrite();
  for (int i = 0; i < 2000; ++i) {
    const std::string name = fmt::format("L{}", i);
    const LabelId label = creation.InternLabel(name);
    // No label of the second shared file has a node.
    if (i / 256 != 1) model_.nodes[creation.CreateNode({&label, 1}, {})].labels = {name};
  }
  creation.Commit();
  Open();
  EXPECT_EQ(database_->GetStatus().pages_read, 0U);
  const auto names = NativeFileSystem()->List(PathOf(kIndexesFolder));
  EXPECT_EQ(
      std::ranges::count_if(names, [](const auto& name) { return name.starts_with("label"); }),
      64 + 8);

  FlipBit("indexes/labels_2.bitmaps", 20);
  DeleteNodes([](uint64_t id) { return id == 1700; });
  database_->Checkpoint();
  const VerifyReport report = database_->Verify();
  EXPECT_EQ(report.finding_count, 1U);
  EXPECT_THAT(FindingsOf(report), HasSubstr("labels_2.bitmaps"));
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(IndexTest, AMissingStaleOrDamagedIndexFileIsRebuiltAtOpening) {
  Open();
  LoadRandomGraph(200, 1000);
  CommitIndexChanges(6);
  for (const char* file : {"label_0.bitmap", "labels_0.bitmaps", "adjacency.directory",
                           "adjacency.blocks", "range.trees"}) {
    const Path name = Path(kIndexesFolder) / file;
    const std::string stale = ReadFile(name);
    const std::function<void()> harms[] = {
        [&] { std::filesystem::remove(PathOf(name)); },
        [&] { std::filesystem::resize_file(PathOf(name), 10); },
        [&] { FlipBit(name, 20); },
        [&] { Overwrite(name, 0, stale); },
    };
    for (const auto& harm : harms) {
      CommitRandomChanges(200);
      Kill();
      Open();
      CommitRandomChanges(20);
      Kill();
      harm();
      const CapturedLog log;
      Open();
      EXPECT_THAT(log.Text(), HasSubstr(name.string()));
      EXPECT_EQ(Difference(), "") << file;
    }
  }
}

TEST_F(IndexTest, ADamagedAdjacencyPageIsAnErrorAndThenRebuiltWhileServing) {
  Open();
  LoadRandomGraph(200, 1000);
  database_.reset();
  FlipBit("indexes/adjacency.blocks", kPageBytes + 100);
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Difference(); }),
              HasSubstr("adjacency.blocks, page 1 "));
  ASSERT_TRUE(Eventually([&] { return log_.Text().find("is rebuilt") != std::string::npos; }));
  EXPECT_EQ(Difference(), "");
  CommitRandomChanges(50);
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(IndexTest, ADamagedAdjacencyPageDoesNotStopReplay) {
  Open();
  LoadRandomGraph(200, 1000);
  CommitRandomChanges(200);
  Kill();
  FlipBit("indexes/adjacency.directory", kPageBytes + 100);
  Open();
  EXPECT_EQ(Difference(), "");
}

}  // namespace
}  // namespace nexus::test
