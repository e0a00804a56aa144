#include "storage/store/property_store.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class VerifyTest : public DatabaseFixture {
 protected:
  // Nodes 0 to 3, each with a label and a string; relationships 0 to 2 lead from node 0 to the
  // others.
  void MakeStar() {
    Open();
    WriteTransaction transaction = database_->BeginWrite();
    for (int i = 0; i < 4; ++i) {
      transaction.CreateNode(
          std::vector{transaction.InternLabel("A")},
          std::vector<Property>{{transaction.InternKey("k"), std::to_string(i)}});
    }
    for (const uint64_t end : {1, 2, 3})
      transaction.CreateRelationship(transaction.InternType("T"), NodeId{0}, NodeId{end}, {});
    transaction.InternType("U");
    transaction.CreateIndex("by_k", {EntityKind::kNode, 0, {KeyId{0}}});
    transaction.Commit();
    database_.reset();
  }

  // Changes bytes as a bug would: with the page's checksum right. Returns what they were.
  std::string Forge(FileId id, uint64_t page, uint64_t offset, std::string_view bytes) const {
    std::string body =
        ReadFile(FileName(id)).substr(page * kPageBytes + sizeof(PageHeader), kPageBodyBytes);
    std::string old = body.substr(offset, bytes.size());
    std::string sealed;
    AppendSealedPage(sealed, page, body.replace(offset, bytes.size(), bytes).data());
    Overwrite(FileName(id), page * kPageBytes, sealed);
    return old;
  }

  std::string Stopped() const { return FindingsOf(VerifyStopped(options_.directory, {})); }

  std::map<Path, std::string> AllFiles() const {
    std::map<Path, std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(options_.directory)) {
      if (entry.is_regular_file()) files[entry.path()] = ReadFile(entry.path());
    }
    return files;
  }
};

TEST_F(VerifyTest, ASoundDatabasePassesAndIsNotChanged) {
  Open();
  LoadRandomGraph(300, 2000);
  CommitRandomChanges(200);
  const VerifyReport report = database_->Verify();
  EXPECT_EQ(FindingsOf(report), "");
  EXPECT_EQ(report.nodes, model_.nodes.size());
  EXPECT_EQ(report.relationships, model_.relationships.size());
  EXPECT_EQ(report.commits, 2U);
  EXPECT_EQ(report.pages * kPageBytes, database_->GetStatus().store_bytes);
  MessageOf(ErrorCode::kDatabaseInUse, [&] { Stopped(); });
  Kill();
  const auto before = AllFiles();
  EXPECT_EQ(Stopped(), "");
  EXPECT_TRUE(AllFiles() == before);
}

TEST_F(VerifyTest, AFlippedBitInAnyFileIsFoundOnlineAndStopped) {
  MakeStar();
  Open();
  CommitRandomChanges(5);
  ASSERT_EQ(FindingsOf(database_->Verify()), "");  // Which also brings every page into the cache.
  database_->Checkpoint();
  CommitRandomChanges(5);
  CommitRandomChanges(5);
  const std::string sealed = "wal/" + NativeFileSystem()->List(PathOf("wal")).front();
  const std::tuple<std::string, uint64_t, std::string> kPlaces[] = {
      {"indexes/label_0.bitmap", 9, "nexus reindex"},
      {"wal.log", 120, "nexus checkpoint"},
      {sealed, 40, "full backup"},
      {"checkpoints/epoch_2.ckpt", 100, "Remove the file"},
  };
  for (const auto& [name, offset, advice] : kPlaces) {
    FlipBit(name, offset);
    EXPECT_THAT(FindingsOf(database_->Verify()), AllOf(HasSubstr(name), HasSubstr(advice)));
    FlipBit(name, offset);
  }
  Kill();
  const auto expect_found = [&](const Path& name, uint64_t offset, const std::string& text) {
    FlipBit(name, offset);
    EXPECT_THAT(Stopped(), HasSubstr(text));
    FlipBit(name, offset);
  };
  for (const auto& [name, offset, advice] : kPlaces) expect_found(name, offset, name);
  for (const FileId id : kAllFiles) {
    const uint64_t page = IsDerived(id) ? 1 : 0;
    expect_found(FileName(id), page * kPageBytes + 20,
                 fmt::format("{}, page {} ", FileName(id), page));
  }
  EXPECT_EQ(Stopped(), "");
}

TEST_F(VerifyTest, DamageOnDiskIsFoundThoughTheCacheHasThePage) {
  MakeStar();
  Open();
  ASSERT_EQ(FindingsOf(database_->Verify()), "");
  FlipBit("props.store", 20);
  const VerifyReport report = database_->Verify();
  EXPECT_THAT(FindingsOf(report),
              HasSubstr("props.store, page 0 is damaged: its checksum is wrong. Restore"));
  EXPECT_FALSE(report.checked_structure);
}

TEST_F(VerifyTest, AMissingOrCutFileIsOneFinding) {
  Open();
  LoadRandomGraph(300, 2000);
  database_.reset();
  std::filesystem::resize_file(PathOf("rels.store"), kPageBytes);
  EXPECT_EQ(VerifyStopped(options_.directory, {}).finding_count, 1U);
  for (const char* name : {"indexes/adjacency.blocks", "wal.log", "strings.store", "catalog.mdb"}) {
    std::filesystem::remove(PathOf(name));
    EXPECT_THAT(Stopped(), HasSubstr(fmt::format("{} is missing", name)));
  }
}

TEST_F(VerifyTest, WrongPointersAndFieldsAreFoundAndPlaced) {
  MakeStar();
  struct Forgery {
    FileId file;
    uint64_t offset;
    uint64_t value;
    const char* finding;
  };
  constexpr uint64_t kRel = sizeof(RelRecord);
  constexpr Forgery kForgeries[] = {
      {FileId::kNodes, 0, 2, "node 0 has an unknown label"},
      {FileId::kNodes, 0, 0, "label_0.bitmap does not list"},
      {FileId::kNodes, 8, kRel, "node 0 has a chain that misses 1 "},
      {FileId::kNodes, 32 + 8, kRel, "node 1 has a chain that strays"},
      {FileId::kNodes, 32 + 16, 0, "offset 0 is reached twice"},
      {FileId::kNodes, 16, 4096, "has no record at offset 4096"},
      {FileId::kNodes, 24, kMoreLabelsFlag, "node 0 has lost its list of further labels"},
      {FileId::kNodes, 32 + 24, kDeletedFlag, "relationship 0 joins node 1, which does not exist"},
      {FileId::kRelationships, 8, 77, "relationship 0 joins node 77"},
      {FileId::kRelationships, 16, 9, "relationship 0 has an unknown type"},
      {FileId::kRelationships, 16, 1, "does not list the relationships of node 1"},
      {FileId::kRelationships, 16, 1,
       R"(counts 3 relationships of the type "T", but the stores hold 2)"},
      {FileId::kRelationships, 24, 2 * kRel, "node 0 has a chain that runs in a circle"},
      {FileId::kProperties, 0, 5, "offset 0 has an unknown key"},
      {FileId::kProperties, 8, 4, "the string at offset 4 does not exist"},
      {FileId::kProperties, 16, 0, "offset 0 is reached twice"},
      {FileId::kStrings, 0, 0x7801, "the string at offset 0 has a wrong CRC"},
      {FileId::kRangeTrees, 0, 0, "range.trees, page 1 is damaged: its header is wrong"},
      {FileId::kRangeTrees, kPageBodyBytes - 8, 0xFF, "its cells are out of order"},
      {FileId::kRangeTrees, kPageBodyBytes - 8, 0, R"(what belongs in the index "by_k")"},
      {FileId::kAdjacencyDirectory, 4 * 8, 99, "does not end where the nodes do"},
      {FileId::kAdjacencyDirectory, 0, 99,
       "page 99 is damaged: the list at offset 0 does not exist"},
  };
  for (const auto& [file, offset, value, finding] : kForgeries) {
    const uint64_t page = IsDerived(file) ? 1 : 0;
    const std::string old = Forge(file, page, offset, BytesOf(value));
    EXPECT_THAT(Stopped(), HasSubstr(finding));
    Forge(file, page, offset, old);
  }
  // Every relationship has one pointer to it, but two of them only point to each other.
  Forge(FileId::kRelationships, 0, 2 * kRel + 24, BytesOf(kNoPointer));
  Forge(FileId::kRelationships, 0, 24, BytesOf(kRel));
  EXPECT_THAT(Stopped(), HasSubstr("node 0 has a chain that misses 2 "));
}

TEST_F(VerifyTest, WhateverPassesCanBeReadAndCompacted) {
  Open();
  LoadRandomGraph(30, 60);
  CommitIndexChanges(8);
  CommitRandomChanges(60);
  database_->Compact();
  CommitRandomChanges(30);
  database_.reset();
  const auto files = AllFiles();
  int passed = 0;
  for (int i = 0; i < 240; ++i) {
    const FileId id = kAllFiles[i % kFileCount];
    const auto byte =
        static_cast<char>(random_.Below(2) == 0 ? random_.Below(256) : random_.Below(4));
    const uint64_t offset = random_.Below(id == FileId::kAdjacencyDirectory ? 240 : 960);
    const std::string old = Forge(id, IsDerived(id) ? 1 : 0, offset, {&byte, 1});
    if (!Stopped().empty() || old[0] == byte || ++passed > 20) {
      Forge(id, IsDerived(id) ? 1 : 0, offset, old);
      continue;
    }
    Open();
    database_->Compact();
    ASSERT_EQ(FindingsOf(database_->Verify()), "") << FileName(id) << " at " << offset;
    database_.reset();
    for (const auto& [path, bytes] : AllFiles()) std::filesystem::remove(path);
    for (const auto& [path, bytes] : files)
      NativeFileSystem()->Open(path, OpenMode::kCreate)->Write(0, bytes);
  }
  EXPECT_GT(passed, 5);
  EXPECT_LT(passed, 120);
}

TEST_F(VerifyTest, RebuildingPutsIndexesAndCountsRight) {
  MakeStar();
  Forge(FileId::kRelationships, 0, 16, BytesOf(TypeId{1}));
  Forge(FileId::kNodes, 0, 0, BytesOf(uint64_t{0}));
  Open();
  EXPECT_EQ(database_->Verify().finding_count, 6U);
  database_->RebuildIndexes();
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  Kill();
  EXPECT_EQ(Stopped(), "");
  Open();
  EXPECT_EQ(database_->GetSnapshot().CountNodes(LabelId{0}), 3U);
  EXPECT_EQ(database_->GetSnapshot().CountRelationships(TypeId{1}), 1U);
}

}  // namespace
}  // namespace nexus::test
