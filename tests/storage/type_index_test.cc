#include "storage/index/type/shard_file.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;

class TypeIndexTest : public DatabaseFixture {
 protected:
  // Each type alone, and with the next one, against a scan of rels.store.
  static void ExpectTheStoresAnswers(const GraphView& view) {
    std::vector<Relationship> all(view.relationship_count() + 1);
    all.resize(view.ReadRelationships(RelId{0}, all));
    ASSERT_FALSE(all.empty());
    for (uint32_t i = 0; i < 2 * view.type_count(); ++i) {
      const std::vector<TypeId> both{TypeId{i / 2}, TypeId{i / 2 + 1}};
      const auto types = std::span(both).first(1 + i % 2);
      std::vector<RelId> wanted;
      for (const Relationship& each : all) {
        if (TypeFilter::Of(types).Matches(each.type)) wanted.push_back(each.id);
      }
      std::vector<RelId> found;
      std::array<RelId, 33> ids;
      for (RelId from{0}; const size_t count = type_index::Read(view.state(), types, from, ids);) {
        std::ranges::copy(std::span(ids).first(count), std::back_inserter(found));
        from = RelId{Raw(found.back()) + 1};
      }
      ASSERT_EQ(found, wanted);
    }
  }

  std::vector<std::string> Files() const {
    std::vector<std::string> names;
    for (const std::string& name : NativeFileSystem()->List(PathOf("indexes"))) {
      if (name.starts_with("types_")) names.push_back("indexes/" + name);
    }
    return names;
  }
};

TEST_F(TypeIndexTest, ItFollowsLoadsCommitsKillsAndCompaction) {
  Open();
  LoadRandomGraph(200, 3000);
  const Snapshot loaded = database_->GetSnapshot();
  CommitRandomChanges(100);
  DeleteNodes([](uint64_t id) { return id % 3 == 0; });
  ExpectTheStoresAnswers(database_->GetSnapshot());
  ExpectTheStoresAnswers(loaded);
  database_->Compact();
  LoadRandomGraph(50, 2000);
  CommitRandomChanges(50);
  ExpectTheStoresAnswers(database_->GetSnapshot());
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  EXPECT_EQ(Files().size(), 1U);
}

TEST_F(TypeIndexTest, ATransactionSeesItsOwnChangesAndARollbackLeavesNone) {
  Open();
  LoadRandomGraph(20, 100);
  {
    WriteTransaction transaction = database_->BeginWrite();
    transaction.CreateRelationship(transaction.InternType("NEW"), NodeId{0}, NodeId{1}, {});
    transaction.DeleteRelationship(RelId{5});
    ExpectTheStoresAnswers(transaction);
  }
  ExpectTheStoresAnswers(database_->GetSnapshot());
  CommitRandomChanges(20);
  Kill();
  Open();
  ExpectTheStoresAnswers(database_->GetSnapshot());
}

TEST_F(TypeIndexTest, ADamagedFileIsReportedAndRebuilt) {
  Open();
  LoadRandomGraph(20, 100);
  database_.reset();
  const std::string file = Files().at(0);
  FlipBit(file, 9);
  EXPECT_THAT(FindingsOf(VerifyStopped(options_.directory, {})), HasSubstr(file));
  Open();
  ExpectTheStoresAnswers(database_->GetSnapshot());
  database_.reset();
  EXPECT_EQ(FindingsOf(VerifyStopped(options_.directory, {})), "");
}

TEST_F(TypeIndexTest, VerifyFindsAMissingMember) {
  Open();
  LoadRandomGraph(20, 100);
  const Snapshot snapshot = database_->GetSnapshot();
  const TypeId type = snapshot.FindRelationship(RelId{7}).value().type;
  type_index::ShardsOf(snapshot.state())[0]->by_type[Raw(type)]->Remove(RelId{7});
  EXPECT_THAT(FindingsOf(database_->Verify()),
              HasSubstr("does not list the relationships of each type"));
  database_->RebuildIndexes();
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(TypeIndexTest, ACheckpointWithoutNewRelationshipsKeepsTheFile) {
  Open();
  LoadRandomGraph(20, 100);
  const std::vector<std::string> before = Files();
  WriteTransaction transaction = database_->BeginWrite();
  transaction.SetProperty(RelId{1}, transaction.InternKey("k"), Value(int64_t{1}));
  transaction.Commit();
  database_->Checkpoint();
  EXPECT_EQ(Files(), before);
}

}  // namespace
}  // namespace nexus::test
