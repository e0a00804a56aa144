#include <thread>

#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using Detail = CommitWatcher::Detail;
using testing::HasSubstr;

class FeedTest : public DatabaseFixture {
 protected:
  Epoch Create(std::string_view label, size_t text_bytes = 0) {
    WriteTransaction transaction = database_->BeginWrite();
    const LabelId id = transaction.InternLabel(label);
    const Property text{transaction.InternKey("text"), std::string(text_bytes, 'x')};
    transaction.CreateNode({&id, 1}, {&text, 1});
    return transaction.Commit();
  }

  static std::vector<SharedCommit> ReadSome(CommitReader& reader) {
    auto recent = reader.ReadRecent();
    return recent ? *recent : reader.ReadFromFiles(Cancellation::Never());
  }
};

TEST_F(FeedTest, ACopyThatReplaysWhatIsReadEqualsTheGraphAcrossCheckpointsAndKills) {
  Open();
  Database copy({.directory = scratch_.path() / "mirror"});
  Epoch reached{};
  for (int round = 0; round < 6; ++round) {
    CommitRandomChanges(20);
    if (round % 2 == 1) database_->Checkpoint();
    if (round == 1) LoadRandomGraph(6000, 9000);
    if (round == 2) database_->Compact();
    if (round == 3) LoadRandomGraph(10, 10);
    if (round == 4) database_->RebuildIndexes();
    CommitRandomChanges(20);
    if (round % 3 == 1) {
      Kill();
      Open();
    }
    CommitReader reader = database_->ReadCommits(reached);
    while (reached < database_->GetSnapshot().epoch()) {
      for (const SharedCommit& commit : ReadSome(reader)) {
        copy.Replay(commit->epoch, commit->changes, commit->has_more);
        if (!commit->has_more) reached = commit->epoch;
      }
    }
    copy.AwaitDurable(reached);
    ASSERT_EQ(FindDifference(copy.GetSnapshot(), model_), "");
  }
}

TEST_F(FeedTest, AReaderBesideAWriterAndCheckpointsMissesNothing) {
  constexpr uint64_t kCommits = 200;
  Open();
  for (int i = 0; i < 8; ++i) Create("Big", size_t{1} << 20);
  const std::jthread writer([&] {
    for (uint64_t i = 0; i < kCommits; ++i) {
      Create("Item", 50'000);
      if (i % 50 == 0) database_->Checkpoint();
    }
  });
  CommitReader reader = database_->ReadCommits({});
  for (uint64_t next = 1; next <= kCommits + 8; std::this_thread::yield()) {
    for (const SharedCommit& commit : ReadSome(reader)) ASSERT_EQ(Raw(commit->epoch), next++);
  }
}

TEST_F(FeedTest, ABulkLoadWhoseLogIsLostIsAGapAfterTheCommitsBeforeIt) {
  Open();
  const Epoch first = Create("Item");
  database_->Checkpoint();
  BulkLoad load = database_->BeginBulkLoad();
  load.CreateNode({}, {});
  const Epoch loaded = load.Commit();
  const Epoch last = Create("Item");
  for (const auto& file : std::filesystem::directory_iterator(PathOf("wal"))) {
    if (file.path().filename().string().starts_with("epoch_2_")) std::filesystem::remove(file);
  }
  for (const bool reopens : {false, true}) {
    if (reopens) Open();
    CommitReader reader = database_->ReadCommits({});
    EXPECT_EQ(ReadSome(reader).back()->epoch, first);
    EXPECT_THAT(MessageOf(ErrorCode::kHistoryUnavailable, [&] { ReadSome(reader); }),
                HasSubstr("an import"));
    CommitReader later = database_->ReadCommits(loaded);
    EXPECT_EQ(ReadSome(later).back()->epoch, last);
  }
}

TEST_F(FeedTest, AWatcherHearsOnlyOfItsLabelsWithTheSnapshotsAroundEach) {
  Open();
  std::atomic<int> wakes = 0;
  CommitWatcher watcher(database_->tail(), {.labels = {"Mine"}}, Detail::kEachCommit,
                        [&] { ++wakes; });
  EXPECT_FALSE(watcher.Take().value().before);
  Create("Other");
  EXPECT_EQ(wakes, 0);
  const Epoch mine = Create("Mine");
  Create("Other");
  const CommitWatcher::News news = watcher.Take().value();
  EXPECT_EQ(news.commit->epoch, mine);
  EXPECT_EQ(news.before.value().node_count(), 1U);
  EXPECT_EQ(news.after.node_count(), 2U);
  EXPECT_FALSE(watcher.Take());
}

TEST_F(FeedTest, CommitsThatShareASyncStillHaveTheirOwnSnapshots) {
  Open();
  CommitWatcher watcher(database_->tail(), {.labels = {"Mine"}}, Detail::kEachCommit, [] {});
  watcher.Take();
  for (int i = 0; i < 300; ++i) {
    WriteTransaction transaction = database_->BeginWrite();
    const LabelId label = transaction.InternLabel(i % 5 < 2 ? "Mine" : "Other");
    transaction.CreateNode({&label, 1}, {});
    transaction.CommitAsync([](Epoch, const std::optional<Error>&) {});
  }
  Create("Other");
  for (uint64_t i = 0; i < 300; i += i % 5 == 0 ? 1 : 4) {
    const CommitWatcher::News news = watcher.Take().value();
    ASSERT_EQ(news.before.value().node_count(), i);
    ASSERT_EQ(news.after.node_count(), i + 1);
  }
}

TEST_F(FeedTest, AWatcherThatFallsFarBehindGetsTheLatestSnapshotInPlaceOfItsSteps) {
  Open();
  CommitWatcher watcher(database_->tail(), {.in_everything = true}, Detail::kEachCommit, [] {});
  watcher.Take();
  Epoch last{};
  for (int i = 0; i < 20; ++i) last = Create("Big", size_t{1} << 20);
  const CommitWatcher::News news = watcher.Take().value();
  EXPECT_FALSE(news.before);
  EXPECT_EQ(news.after.epoch(), last);
  EXPECT_FALSE(watcher.Take());
}

}  // namespace
}  // namespace nexus::test
