#include <future>

#include "storage/index/hnsw/search.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using Rebased = WriteTransaction::Rebased;
using ::testing::HasSubstr;

class ConcurrentTest : public DatabaseFixture {
 protected:
  void SetUp() override {
    Open();
    WriteTransaction transaction = database_->BeginWrite();
    label_ = transaction.InternLabel("Item");
    key_ = transaction.InternKey("k");
    type_ = transaction.InternType("R");
    transaction.Commit();
  }

  WriteTransaction Fork() { return database_->BeginConcurrent(database_->GetForkPoint()); }

  Rebased Finish(WriteTransaction transaction) {
    const Rebased rebased = transaction.Rebase(database_->TakeWriter());
    transaction.Commit();
    return rebased;
  }

  NodeId Add(WriteTransaction& transaction, Value value) const {
    const Property property{key_, std::move(value)};
    return transaction.CreateNode({&label_, 1}, {&property, 1});
  }

  NodeId AddAlone(int64_t first, int64_t count = 1) {
    WriteTransaction transaction = database_->BeginWrite();
    NodeId last{};
    for (int64_t i = 0; i < count; ++i) last = Add(transaction, first + i);
    transaction.Commit();
    return last;
  }

  void Delete(NodeId node) {
    WriteTransaction transaction = database_->BeginWrite();
    transaction.DeleteNode(node);
    transaction.Commit();
  }

  int64_t ValueOf(NodeId node) const {
    return *database_->GetSnapshot().FindProperty(node, key_).value().If<int64_t>();
  }

  void ExpectSoundEvenAfterAKill() {
    EXPECT_EQ(FindingsOf(database_->Verify()), "");
    const uint64_t nodes = database_->GetSnapshot().node_count();
    Kill();
    Open();
    EXPECT_EQ(FindingsOf(database_->Verify()), "");
    EXPECT_EQ(database_->GetSnapshot().node_count(), nodes);
  }

  SchemaTarget target() const { return {EntityKind::kNode, Raw(label_), {key_}}; }

  LabelId label_{};
  KeyId key_{};
  TypeId type_{};
};

class RandomForks : public DatabaseFixture {};

TEST_F(RandomForks, AreTheirModelWhetherTheyJoinTheLineOrAreMoved) {
  options_.cache_size_bytes = 64 * kPageBytes;
  Open();
  for (int round = 0; round < 120; ++round) {
    WriteTransaction fork = database_->BeginConcurrent(database_->GetForkPoint());
    round % 9 == 4 ? random_.ChangeIndexes(fork, model_) : random_.Change(fork, model_, 20);
    if (round % 2 == 1) {
      WriteTransaction other = database_->BeginWrite();
      other.SetDefinition("passing", std::nullopt);
      other.Commit();
    }
    if (round % 5 == 0) database_->Checkpoint();
    if (round % 18 == 7) database_->Compact();
    ASSERT_EQ(fork.Rebase(database_->TakeWriter()),
              round % 2 == 1 ? Rebased::kChangesMoved : Rebased::kAsItWas);
    fork.Commit();
    ASSERT_EQ(Difference(), "") << round;
  }
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(ConcurrentTest, IdsStayTrueInAnyOrderOfCommitsAndThoseOfARollbackComeBack) {
  WriteTransaction first = Fork();
  std::optional<WriteTransaction> second = Fork();
  WriteTransaction third = Fork();
  const std::array nodes{Add(first, 10), Add(*second, 11), Add(third, 12)};
  EXPECT_EQ(Finish(std::move(third)), Rebased::kAsItWas);
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  second.reset();
  EXPECT_EQ(Finish(std::move(first)), Rebased::kChangesMoved);
  EXPECT_EQ(ValueOf(nodes[0]), 10);
  EXPECT_EQ(ValueOf(nodes[2]), 12);
  EXPECT_EQ(AddAlone(13), nodes[1]);
  ExpectSoundEvenAfterAKill();
}

TEST_F(ConcurrentTest, AnIdFarPastTheForksEndTakesLittleMemory) {
  WriteTransaction fork = Fork();
  const NodeId last = AddAlone(0, 100'000);
  const uint64_t resident = database_->GetStatus().cache_resident_bytes;
  const NodeId node = Add(fork, -1);
  fork.CreateRelationship(type_, node, node, {});
  EXPECT_GT(node, last);
  EXPECT_LT(database_->GetStatus().cache_resident_bytes, resident + 16 * kPageBytes);
  std::array<NodeId, 2> seen{};
  EXPECT_EQ(UnrecordedView(fork).ReadNodes(NodeId{0}, seen), 1U);
  EXPECT_EQ(Finish(std::move(fork)), Rebased::kChangesMoved);
  EXPECT_EQ(ValueOf(node), -1);
  ExpectSoundEvenAfterAKill();
}

TEST_F(ConcurrentTest, AnIdThatAForkHoldsIsGivenToNobodyElseAfterACompaction) {
  AddAlone(0, 4);
  Delete(NodeId{1});
  database_->Compact();
  WriteTransaction fork = Fork();
  const std::array held{Add(fork, 10), Add(fork, 11)};
  EXPECT_EQ(held[0], NodeId{1});
  AddAlone(20);
  Delete(NodeId{2});
  database_->Compact();
  AddAlone(30, 3);
  const NodeId late = Add(fork, 12);
  EXPECT_EQ(Finish(std::move(fork)), Rebased::kChangesMoved);
  EXPECT_EQ(ValueOf(held[0]), 10);
  EXPECT_EQ(ValueOf(held[1]), 11);
  EXPECT_EQ(ValueOf(late), 12);
  EXPECT_EQ(AddAlone(40), NodeId{2});
  ExpectSoundEvenAfterAKill();
}

TEST_F(ConcurrentTest, AddingToOneHubIsNoConflictButDeletingItIs) {
  const NodeId hub = AddAlone(0);
  std::array forks{Fork(), Fork(), Fork()};
  for (WriteTransaction& fork : std::span(forks).first(2))
    fork.CreateRelationship(type_, Add(fork, 1), hub, {});
  forks[2].DeleteNode(hub);
  EXPECT_EQ(Finish(std::move(forks[0])), Rebased::kAsItWas);
  EXPECT_EQ(Finish(std::move(forks[1])), Rebased::kChangesMoved);
  EXPECT_EQ(Finish(std::move(forks[2])), Rebased::kEmptied);
  EXPECT_EQ(database_->GetSnapshot().Degree(hub, Direction::kBoth, TypeFilter::Any()), 2U);
}

TEST_F(ConcurrentTest, AfterAConflictTheSameIdsAreGivenAgain) {
  const NodeId shared = AddAlone(0);
  WriteTransaction fork = Fork();
  fork.SetProperty(shared, key_, 1);
  const NodeId own = Add(fork, 2);
  WriteTransaction other = database_->BeginWrite();
  other.SetProperty(shared, key_, 5);
  Add(other, 3);
  other.Commit();
  ASSERT_EQ(fork.Rebase(database_->TakeWriter()), Rebased::kEmptied);
  EXPECT_EQ(fork.conflict(), "the property \"k\" of node 0");
  EXPECT_FALSE(fork.has_changes());
  EXPECT_EQ(Add(fork, 2), own);
}

TEST_F(ConcurrentTest, AnImportSinceTheForkIsAConflict) {
  WriteTransaction fork = Fork();
  Add(fork, 1);
  BulkLoad load = database_->BeginBulkLoad();
  load.CreateNode({}, {});
  load.Commit();
  EXPECT_EQ(Finish(std::move(fork)), Rebased::kEmptied);
  ExpectSoundEvenAfterAKill();
}

TEST_F(ConcurrentTest, AForkFindsItsOwnVectorsAndNoOtherForks) {
  WriteTransaction setup = database_->BeginWrite();
  setup.CreateVectorIndex("vectors", target(), {Metric::kEuclidean, 2});
  Add(setup, Vector{0, 0});
  setup.Commit();
  const auto count_in = [](const GraphView& view) {
    const Vector origin{0, 0};
    hnsw::Search search;
    search.vector = origin;
    search.k = 10;
    const UnrecordedView unrecorded(view);
    return hnsw::FindNearest(unrecorded.indexes(), view.schema()->indexes[0], search,
                             [](uint64_t) {})
        .size();
  };
  ASSERT_TRUE(Eventually([&] { return !database_->IsBusy(); }));
  std::array forks{Fork(), Fork()};
  for (WriteTransaction& fork : forks) Add(fork, Vector{1, 1});
  EXPECT_EQ(count_in(forks[0]), 2U);
  Finish(std::move(forks[0]));
  EXPECT_EQ(count_in(forks[1]), 2U);
  Finish(std::move(forks[1]));
  EXPECT_EQ(count_in(database_->GetSnapshot()), 3U);
}

TEST_F(ConcurrentTest, IndexesOfEveryKindCatchUpWithWhatWasCommittedDuringTheirBuilds) {
  AddAlone(0, 20'000);
  WriteTransaction fork = Fork();
  for (const IndexKind kind : {IndexKind::kRange, IndexKind::kVector, IndexKind::kFullText,
                               IndexKind::kTrigram, IndexKind::kPoint}) {
    fork.CreateIndex({.name = fmt::format("i{}", Raw(kind)), .kind = kind, .target = target()});
  }
  for (uint64_t round = 0; round < 4; ++round) {
    WriteTransaction other = database_->BeginWrite();
    Add(other, "some words");
    Add(other, Vector{1, 2});
    other.SetProperty(NodeId{100 * round}, key_, "other words");
    other.DeleteNode(NodeId{100 * round + 1});
    other.Commit();
    if (round % 2 == 1) continue;
    EXPECT_TRUE(fork.CatchUp());
  }
  EXPECT_EQ(Finish(std::move(fork)), Rebased::kChangesMoved);
  const Snapshot snapshot = database_->GetSnapshot();
  EXPECT_EQ(snapshot.state().trees[snapshot.schema()->indexes[0].id].entry_count, 20'004U);
  EXPECT_EQ(snapshot.schema()->indexes[1].vector.dimensions, 2U);
  EXPECT_TRUE(Eventually([&] { return !database_->IsBusy(); }));
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(ConcurrentTest, AConstraintIsRefusedIfACommitDuringItsBuildBreaksIt) {
  AddAlone(0, 1000);
  for (const ConstraintKind kind : {ConstraintKind::kUnique, ConstraintKind::kExists}) {
    WriteTransaction fork = Fork();
    fork.CreateConstraint({.name = "rule", .kind = kind, .target = target()});
    WriteTransaction other = database_->BeginWrite();
    kind == ConstraintKind::kUnique ? Add(other, 7) : other.CreateNode({&label_, 1}, {});
    other.Commit();
    EXPECT_THAT(MessageOf(ErrorCode::kConstraintViolation, [&] { Finish(std::move(fork)); }),
                HasSubstr("\"rule\""));
  }
  EXPECT_TRUE(database_->GetSnapshot().schema()->constraints.empty());
  ExpectSoundEvenAfterAKill();
}

TEST_F(RandomForks, CompactionAndReindexingLoseNoCommitThatIsMadeMeanwhile) {
  options_.cache_size_bytes = 256 * kPageBytes;
  Open();
  LoadRandomGraph(1500, 3000);
  CommitIndexChanges(4);
  std::future<void> upkeep = std::async(std::launch::async, [&] {
    for (int round = 0; round < 3; ++round) {
      database_->Compact();
      database_->RebuildIndexes();
    }
  });
  for (int round = 0; upkeep.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
       ++round) {
    if (round % 50 == 20) CommitIndexChanges(1);
    if (round == 30) LoadRandomGraph(5, 5);
    CommitRandomChanges(5);
  }
  upkeep.get();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  Open();
  EXPECT_EQ(Difference(), "");
}

}  // namespace
}  // namespace nexus::test
