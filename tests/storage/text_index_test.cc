// What full-text and trigram indexes share: versions, merges and files.
#include "storage/index/text/version.h"
#include "storage/schema/lookup.h"
#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/text_model.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class TextIndexTest : public DatabaseFixture {
 protected:
  void Fill(int count) {
    Open();
    WriteTransaction transaction = database_->BeginWrite();
    texts_.AddRandom(transaction, count);
    TextModel::CreateIndexes(transaction);
    transaction.Commit();
  }

  void Change(int count) {
    WriteTransaction transaction = database_->BeginWrite();
    texts_.ChangeRandomly(transaction, count);
    transaction.Commit();
  }

  std::string Wrong(int queries = 12) {
    return texts_.FindDifference(database_->GetSnapshot(), queries);
  }

  text::Version Words() const {
    const Snapshot snapshot = database_->GetSnapshot();
    return *text::FindVersion(snapshot.state(), *FindNamed(snapshot.schema()->indexes, "words"));
  }

  std::vector<std::string> Files(std::string_view prefix) const {
    std::vector<std::string> names;
    for (const std::string& name : NativeFileSystem()->List(PathOf("indexes"))) {
      if (name.starts_with(prefix)) names.push_back("indexes/" + name);
    }
    return names;
  }

  TextModel texts_;
};

TEST_F(TextIndexTest, SkippingFindsWhatScoringEverythingDoes) {
  Fill(2500);
  EXPECT_EQ(Wrong(80), "");
  Change(300);
  EXPECT_EQ(Wrong(80), "");
}

TEST_F(TextIndexTest, SmallCommitsAreMergedAndChangeNoScore) {
  Fill(0);
  for (int commit = 0; commit < 400; ++commit) {
    commit % 4 == 0 ? Change(6) : Change(1);
    if (commit % 20 == 0) {
      ASSERT_EQ(Wrong(), "") << commit;
    }
    ASSERT_LT(Words().parts.size(), 16U);
  }
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(TextIndexTest, ALargeMergeKeepsTheDeathsThatCameWhileItRan) {
  Fill(0);
  while (!Words().merge) {
    WriteTransaction transaction = database_->BeginWrite();
    texts_.AddRandom(transaction, 600);
    transaction.Commit();
  }
  const text::Version before = Words();
  // These deaths come after the job has taken its inputs, whenever it ends.
  WriteTransaction transaction = database_->BeginWrite();
  texts_.ChangeRandomly(transaction, 200);
  ASSERT_TRUE(Eventually([&] { return before.has_merged(); }));
  transaction.Commit();
  EXPECT_LT(Words().parts.size(), before.parts.size());
  EXPECT_EQ(Wrong(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(TextIndexTest, ATransactionSeesItsOwnWritesAndNobodyElseDoes) {
  Fill(200);
  const Snapshot old = database_->GetSnapshot();
  TextModel then = texts_;
  {
    TextModel draft = texts_;
    WriteTransaction transaction = database_->BeginWrite();
    for (int round = 0; round < 20; ++round) {
      draft.ChangeRandomly(transaction, 10);
      ASSERT_EQ(draft.FindDifference(transaction, 4), "");
    }
    EXPECT_EQ(Wrong(), "");
  }
  EXPECT_EQ(Wrong(), "");
  Change(300);
  database_->Compact();
  Change(100);
  EXPECT_EQ(Wrong(), "");
  EXPECT_EQ(then.FindDifference(old, 12), "");
}

TEST_F(TextIndexTest, AStartLoadsTheFilesAndReplaysOnlyTheLog) {
  for (const char* keys : {"", "a"}) {
    database_.reset();
    texts_ = {};
    options_.directory += "x";
    if (*keys != 0) UseKeys(keys);
    Fill(400);
    Change(20);
    database_->Checkpoint();
    const uint64_t serial = Words().parts.front().segment().serial();
    Change(20);
    Kill();
    Open();
    EXPECT_EQ(Wrong(), "");
    EXPECT_TRUE(std::ranges::any_of(
        Words().parts, [&](const text::Part& part) { return part.segment().serial() == serial; }));
    EXPECT_EQ(ReadFile(Files("fulltext_").front()).starts_with("NXTX"), *keys == 0);
  }
}

TEST_F(TextIndexTest, ADamagedOrMissingFileIsFoundAndRebuilt) {
  Fill(100);
  for (const char* kind : {"fulltext_", "trigram_"}) {
    for (const uint64_t offset :
         std::to_array<uint64_t>({0, 4, 6, 11, 23, 31, 40, 1500, UINT64_MAX})) {
      database_->Checkpoint();
      const std::string name = Files(kind).front();
      offset == UINT64_MAX ? void(std::filesystem::remove(PathOf(name))) : FlipBit(name, offset);
      EXPECT_THAT(FindingsOf(database_->Verify()), HasSubstr(name));
      database_.reset();
      EXPECT_THAT(FindingsOf(VerifyStopped(options_.directory, {})), HasSubstr(name));
      Open();
      EXPECT_THAT(log_.Text(), HasSubstr(name));
      EXPECT_EQ(Wrong(4), "");
      EXPECT_EQ(FindingsOf(database_->Verify()), "");
    }
  }
  FlipBit(Files("trigram_").front(), 100);
  database_->RebuildIndexes();
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(TextIndexTest, VerifyingFindsAnIndexThatDisagreesWithTheStores) {
  Fill(50);
  const Snapshot snapshot = database_->GetSnapshot();
  text::FindVersion(snapshot.state(), *FindNamed(snapshot.schema()->indexes, "grams"))
      ->parts.front()
      .Kill(3);
  EXPECT_THAT(FindingsOf(database_->Verify()),
              HasSubstr("\"grams\" does not hold what belongs in it"));
}

TEST_F(TextIndexTest, OnlyTheFilesOfLiveSegmentsStay) {
  Fill(100);
  for (int i = 0; i < 12; ++i) {
    Change(10);
    database_->Checkpoint();
    EXPECT_EQ(Files("fulltext_").size(), Words().parts.size());
  }
  WriteTransaction transaction = database_->BeginWrite();
  transaction.DropIndex("words");
  transaction.Commit();
  database_->Checkpoint();
  EXPECT_THAT(Files("fulltext_"), testing::IsEmpty());
  EXPECT_THAT(Files("trigram_"), Not(testing::IsEmpty()));
}

}  // namespace
}  // namespace nexus::test
