#include <hwy/targets.h>

#include <future>

#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/vector_model.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kFile = "indexes/hnsw_0.bin";
// With so few candidates, an index of a few hundred is walked and not scanned.
const hnsw::Search kWalk{.k = 5, .ef = 24};
const hnsw::Search kExact{.k = 5, .exact = true};

class VectorIndexTest : public DatabaseFixture {
 protected:
  void Start(int count, Metric metric = Metric::kEuclidean, uint32_t dimensions = 12,
             bool skips_invalid = true) {
    vectors_ = VectorModel({metric, dimensions, 8, 40, skips_invalid});
    Open();
    Commit([&](WriteTransaction& transaction) {
      vectors_.CreateIndex(transaction);
      vectors_.AddRandom(transaction, count);
    });
    AwaitVectors(*database_);
  }

  void Commit(const std::function<void(WriteTransaction&)>& change) {
    WriteTransaction transaction = database_->BeginWrite();
    change(transaction);
    transaction.Commit();
  }
  void Change(int count) {
    Commit([&](WriteTransaction& transaction) { vectors_.ChangeRandomly(transaction, count); });
  }
  double Recall(const hnsw::Search& search, int queries = 20) {
    return vectors_.Recall(database_->GetSnapshot(), search, queries);
  }
  void ExpectRight() {
    EXPECT_EQ(Recall(kExact), 1);
    EXPECT_GE(Recall(kWalk, 50), 0.9);
    EXPECT_EQ(AwaitVectors(*database_).counts.vectors, vectors_.vectors().size());
    EXPECT_EQ(Recall(kExact), 1);
    EXPECT_GE(Recall(kWalk, 50), 0.9);
  }
  void AwaitFile(const char* name = kFile) {
    ASSERT_TRUE(Eventually([&] { return std::filesystem::exists(PathOf(name)); }));
    database_->Checkpoint();  // It waits for the renaming to end.
  }

  VectorModel vectors_{{}};
};

class EachMetric : public VectorIndexTest, public ::testing::WithParamInterface<Metric> {};
INSTANTIATE_TEST_SUITE_P(Vectors, EachMetric,
                         ::testing::Values(Metric::kCosine, Metric::kEuclidean,
                                           Metric::kDotProduct));

TEST_P(EachMetric, EverySnapshotAndTransactionSeesJustItsOwnVectors) {
  Start(600, GetParam());
  std::vector<std::pair<Snapshot, VectorModel>> past;
  for (int round = 0; round < 40; ++round) {
    {
      VectorModel doomed = vectors_;
      WriteTransaction rolled_back = database_->BeginWrite();
      doomed.RandomVector();
      doomed.ChangeRandomly(rolled_back, 30);
      ASSERT_EQ(doomed.Recall(rolled_back, kExact, 3), 1);
    }
    Change(round % 10 == 9 ? 1200 : 40);
    ASSERT_EQ(Recall(kExact, 3), 1);
    if (round % 2 == 0) AwaitVectors(*database_);
    if (round % 3 == 0) past.emplace_back(database_->GetSnapshot(), vectors_);
    if (round % 13 == 12) past.erase(past.begin(), past.end() - 1);
    for (auto& [snapshot, model] : past) {
      ASSERT_EQ(model.Recall(snapshot, kExact, 2), 1);
      ASSERT_GE(model.Recall(snapshot, kWalk, 6), 0.7);
    }
  }
  ExpectRight();
}

TEST_P(EachMetric, EveryInstructionSetGivesTheModelsAnswersAtAnyDimension) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const uint32_t dimensions : {1, 33, 100}) {
      SCOPED_TRACE(fmt::format("{}, {} dimensions", hwy::TargetName(target), dimensions));
      options_.directory = scratch_.path() / fmt::format("{}-{}", target, dimensions);
      Start(60, GetParam(), dimensions);
      EXPECT_EQ(Recall(kExact), 1);
      database_.reset();
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_P(EachMetric, TheMostDimensionsDoNotOverflow) {
  Start(0, GetParam(), 8192);
  const Vector ones(8192, 1);
  Commit([&](WriteTransaction& transaction) {
    vectors_.Add(transaction, Vector(8192, -1));
    vectors_.Add(transaction, ones);
  });
  AwaitVectors(*database_);
  EXPECT_EQ(FindNearest(database_->GetSnapshot(), {ones, 1}).at(0).id, 1U);
}

TEST_F(VectorIndexTest, CosineIgnoresLengthHoweverExtreme) {
  Start(0, Metric::kCosine, 2);
  Commit([&](WriteTransaction& transaction) {
    for (const Vector& vector : {Vector{3e38F, 3e38F}, {1e-44F, 0}, {-1e-30F, 2e-30F}, {0, -5}}) {
      vectors_.Add(transaction, vector);
    }
  });
  ExpectRight();
}

TEST_F(VectorIndexTest, DataFarFromTheOriginKeepsItsRecall) {
  Start(0);
  Commit([&](WriteTransaction& transaction) {
    for (int i = 0; i < 800; ++i) {
      Vector vector = vectors_.RandomVector();
      vector[0] += 1e5F;
      vectors_.Add(transaction, vector);
    }
  });
  AwaitVectors(*database_);
  int missed = 0;
  for (const auto& [id, vector] : vectors_.vectors()) {
    missed += FindNearest(database_->GetSnapshot(), {vector, 1, 20}).at(0).id == id ? 0 : 1;
  }
  EXPECT_LE(missed, 8);
}

TEST_F(VectorIndexTest, ACrowdOfCopiesNeitherTrapsAWalkNorHidesFromIt) {
  Start(0);
  const Vector copied = vectors_.RandomVector();
  Commit([&](WriteTransaction& transaction) {
    for (int i = 0; i < 1500; ++i)
      vectors_.Add(transaction, i % 3 == 0 ? copied : vectors_.RandomVector());
  });
  ExpectRight();
  EXPECT_EQ(FindNearest(database_->GetSnapshot(), {copied, 20, 80}).at(19).score, 1);
}

TEST_F(VectorIndexTest, AFilterGivesKHitsWheneverKPass) {
  Start(3000);
  Change(100);
  for (const uint64_t one_in : {2, 20, 300, 1500, 100000}) {
    for (const bool is_one_side : {false, true}) {
      SCOPED_TRACE(fmt::format("one in {}, {}", one_in, is_one_side));
      const Vector side = vectors_.RandomVector();
      IdSet allowed;
      for (const Hit& hit :
           vectors_.Nearest({side, static_cast<uint32_t>(is_one_side ? 3000 / one_in : 4000)})) {
        if (is_one_side || hit.id % one_in == 1) allowed.insert(hit.id);
      }
      allowed.insert(~uint64_t{0});
      hnsw::Search listed{.k = 10, .ef = 40, .among = &allowed};
      hnsw::Search tested{
          .k = 10, .ef = 40, .accepts = [&](uint64_t id) { return allowed.contains(id); }};
      EXPECT_GE(Recall(listed), 0.95);
      EXPECT_GE(Recall(tested), 0.95);
    }
  }
}

TEST_F(VectorIndexTest, AWalkLooksAtFewEntries) {
  Start(3000);
  int asked = 0;
  const Vector query = vectors_.RandomVector();
  uint64_t work = 0;
  const Snapshot snapshot = database_->GetSnapshot();
  const auto count = [&](uint64_t) { return ++asked > 0; };
  hnsw::FindNearest(snapshot.state(), snapshot.schema()->indexes[0],
                    {query, 5, 24, false, nullptr, count}, [&](uint64_t done) { work += done; });
  EXPECT_GE(asked, 24);
  EXPECT_LT(work, 400U);
}

TEST_F(VectorIndexTest, ReplacingEveryVectorFiveTimesCostsNeitherRecallNorMemory) {
  Start(1200);
  const uint64_t fresh_bytes = AwaitVectors(*database_).counts.memory_bytes;
  const double fresh_recall = Recall(kWalk, 200);
  for (uint64_t first = 0; first < 6000; first += 40) {
    Commit([&](WriteTransaction& transaction) {
      for (uint64_t i = first; i < first + 40; ++i) {
        vectors_.Set(transaction, NodeId{i * 7 % 1200}, vectors_.RandomVector());
      }
    });
    ASSERT_LT(AwaitVectors(*database_).counts.memory_bytes, fresh_bytes * 3 / 2);
  }
  EXPECT_GE(Recall(kWalk, 200), fresh_recall - 0.03);
}

TEST_F(VectorIndexTest, DeletingMostVectorsGivesTheirMemoryBack) {
  Start(2000);
  const uint64_t full_bytes = AwaitVectors(*database_).counts.memory_bytes;
  for (uint64_t first = 0; first < 1900; first += 100) {
    Commit([&](WriteTransaction& transaction) {
      for (uint64_t id = first; id < first + 100; ++id) vectors_.Delete(transaction, NodeId{id});
    });
    AwaitVectors(*database_);
    ASSERT_GE(Recall(kWalk), 0.9);
  }
  EXPECT_LT(AwaitVectors(*database_).counts.memory_bytes, full_bytes / 5);
}

TEST_F(VectorIndexTest, SearchesAreRightWhileTheGraphChanges) {
  Start(600);
  std::mutex mutex;
  std::pair latest(database_->GetSnapshot(), vectors_);
  std::atomic<bool> done = false;
  const auto search = [&] {
    while (!done) {
      auto [snapshot, model] = (std::lock_guard(mutex), std::pair(latest));
      EXPECT_EQ(model.Recall(snapshot, kExact, 2), 1);
      EXPECT_GE(model.Recall(snapshot, kWalk, 8), 0.6);
    }
  };
  std::array readers{std::async(std::launch::async, search),
                     std::async(std::launch::async, search)};
  for (int round = 0; round < 150; ++round) {
    Change(30);
    if (round % 4 == 0) AwaitVectors(*database_);
    const std::lock_guard lock(mutex);
    latest = {database_->GetSnapshot(), vectors_};
  }
  done = true;
  for (std::future<void>& reader : readers) reader.get();
}

TEST_F(VectorIndexTest, AnUnfitVectorIsRefusedByNameAndNothingIsWritten) {
  Start(3, Metric::kCosine, 2, /*skips_invalid=*/false);
  const std::pair<Value, const char*> cases[] = {
      {Vector{1, 2, 3}, "it has 3 dimensions, not 2"},
      {Vector{1, NAN}, "its element 1 is NaN"},
      {List{1e300, 0.0}, "its element 0 is infinite"},
      {Vector{0, 0}, "it is a zero vector"},
      {List{1.0, std::string("2")}, "it is not a list of numbers"},
      {int64_t{7}, "it is not a list of numbers"}};
  const LabelId label{0};
  for (const auto& each : cases) {
    const Property property{KeyId{0}, each.first};
    const std::string expected =
        fmt::format(R"("vector" of node 3 cannot be in the vector index "v": {})", each.second);
    const auto create = [&](WriteTransaction& transaction) {
      transaction.CreateNode({&label, 1}, {&property, 1});
    };
    const auto add_label = [&](WriteTransaction& transaction) {
      transaction.AddLabel(transaction.CreateNode({}, {&property, 1}), label);
    };
    const auto index_later = [&](WriteTransaction& transaction) {
      transaction.DropIndex("v");
      create(transaction);
      vectors_.CreateIndex(transaction);
    };
    const auto load = [&] {
      BulkLoad bulk = database_->BeginBulkLoad();
      bulk.CreateNode({&label, 1}, {&property, 1});
      bulk.Commit();
    };
    const std::function<void()> ways[] = {[&] { Commit(create); }, [&] { Commit(add_label); },
                                          [&] { Commit(index_later); }, load};
    for (const auto& way : ways)
      EXPECT_THAT(MessageOf(ErrorCode::kInvalidArgument, way), HasSubstr(expected));
  }
  EXPECT_EQ(database_->GetSnapshot().node_count(), 3U);
  ExpectRight();
}

TEST_F(VectorIndexTest, TheFirstVectorSetsTheDimensionsForGood) {
  Start(0, Metric::kCosine, 0, /*skips_invalid=*/false);
  AwaitFile();
  const auto add = [&](const Vector& vector) {
    Commit([&](WriteTransaction& transaction) { vectors_.Add(transaction, vector); });
  };
  EXPECT_THAT(
      MessageOf(ErrorCode::kLimitExceeded,
                [&] {
                  const Property list{KeyId{0}, List(8193, 1.0)};
                  const LabelId label{0};
                  Commit([&](WriteTransaction& each) { each.CreateNode({&label, 1}, {&list, 1}); });
                }),
      HasSubstr("max_vector_dimensions"));
  add({1, 2, 3});
  Kill();
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kInvalidArgument, [&] { add({1, 2}); }), HasSubstr("not 3"));
  EXPECT_EQ(AwaitVectors(*database_).counts.vectors, 1U);
}

TEST_F(VectorIndexTest, ARestartLoadsTheFileAndLinksOnlyTheTail) {
  Start(800);
  AwaitFile();
  Commit([&](WriteTransaction& transaction) { vectors_.AddRandom(transaction, 7); });
  database_->Checkpoint();
  Commit([&](WriteTransaction& transaction) { vectors_.Delete(transaction, NodeId{5}); });
  Kill();
  Open();
  ExpectRight();
  EXPECT_THAT(log_.Text(), HasSubstr("800 entries, and 8 changes to link"));

  Change(40);
  Open();
  ExpectRight();
  EXPECT_THAT(log_.Text(), HasSubstr("and 0 changes to link"));
  EXPECT_GT(AwaitVectors(*database_).counts.tombstones, 0U);
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(VectorIndexTest, DamageAnywhereInTheFileIsFoundAndTheIndexRebuilt) {
  Start(500);
  AwaitFile();
  for (const double share : {0.0, 0.0005, 0.02, 0.3, 0.6, 0.93, 0.9994, 0.99999}) {
    database_.reset();
    FlipBit(kFile, static_cast<uint64_t>(share * static_cast<double>(ReadFile(kFile).size())));
    const std::string damaged = ReadFile(kFile);
    EXPECT_THAT(FindingsOf(VerifyStopped(options_.directory, {})),
                HasSubstr("hnsw_0.bin is damaged"));
    const CapturedLog log;
    Open();
    ExpectRight();
    EXPECT_THAT(log.Text(), HasSubstr("Rebuilding the vector index"));
    database_.reset();
    EXPECT_NE(ReadFile(kFile), damaged);
    EXPECT_EQ(FindingsOf(VerifyStopped(options_.directory, {})), "");
  }
}

TEST_F(VectorIndexTest, AStaleOrMissingFileIsNotTrusted) {
  Start(500);
  database_.reset();
  const std::string stale = ReadFile(kFile);
  Open();
  AwaitVectors(*database_);
  Change(100);
  for (const bool is_missing : {false, true}) {
    database_.reset();
    std::filesystem::remove(PathOf(kFile));
    if (!is_missing) NativeFileSystem()->Open(PathOf(kFile), OpenMode::kCreate)->Write(0, stale);
    Open();
    ExpectRight();
    EXPECT_THAT(log_.Text(),
                HasSubstr(is_missing ? "is missing" : "not the file that the catalog names"));
  }
}

TEST_F(VectorIndexTest, ItOutlivesCompactionAndRebuildingAndGoesWhenDropped) {
  Start(600);
  Change(300);
  database_->Compact();
  Change(300);
  ExpectRight();
  database_->RebuildIndexes();
  Change(30);
  ExpectRight();
  Open();
  ExpectRight();
  std::optional<Snapshot> before = database_->GetSnapshot();
  Commit([&](WriteTransaction& transaction) { transaction.DropIndex("v"); });
  EXPECT_TRUE(Eventually([&] { return !std::filesystem::exists(PathOf(kFile)); }));
  EXPECT_GE(vectors_.Recall(*before, kWalk, 50), 0.9);
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  before.reset();
  Kill();
  EXPECT_EQ(FindingsOf(VerifyStopped(options_.directory, {})), "");
}

TEST_F(VectorIndexTest, FurtherIndexesOfALabelAndThoseOfRelationshipsHaveTheirOwnFiles) {
  Start(2);
  Commit([&](WriteTransaction& transaction) {
    const Property property{transaction.InternKey("other"), Vector{1, 0}};
    const TypeId type = transaction.InternType("LINK");
    transaction.CreateRelationship(type, NodeId{0}, NodeId{1}, {&property, 1});
    transaction.CreateVectorIndex("second", {EntityKind::kNode, 0, {property.key}}, {});
    transaction.CreateVectorIndex("links", {EntityKind::kRelationship, 0, {property.key}}, {});
  });
  for (const char* name : {kFile, "indexes/hnsw_0_1.bin", "indexes/hnsw_rel_0.bin"})
    AwaitFile(name);
  Open();
  ASSERT_TRUE(Eventually([&] {
    return log_.Text().find(R"(Loaded the vector index "links": 1 e)") != std::string::npos;
  }));
}

TEST_F(VectorIndexTest, ALongBuildHoldsUpNeitherAnotherIndexNorAShutdown) {
  Start(10);
  Commit([&](WriteTransaction& transaction) {
    const LabelId label = transaction.InternLabel("Many");
    for (int i = 0; i < 40'000; ++i) {
      const Property property{KeyId{0}, vectors_.RandomVector()};
      transaction.CreateNode({&label, 1}, {&property, 1});
    }
    transaction.CreateVectorIndex("slow", {EntityKind::kNode, Raw(label), {KeyId{0}}},
                                  {.ef_construction = 1000});
  });
  const auto slow = [&] {
    return hnsw::VersionsOf(database_->GetSnapshot().state()).by_index_id[2]->status();
  };
  ASSERT_TRUE(Eventually([&] { return slow().share_done > 0; }));
  Commit([&](WriteTransaction& transaction) { vectors_.AddRandom(transaction, 5); });
  EXPECT_EQ(AwaitVectors(*database_).counts.vectors, 15U);
  EXPECT_FALSE(slow().is_online);
  database_.reset();
  EXPECT_THAT(log_.Text(), Not(HasSubstr(R"(Built the vector index "slow")")));
}

TEST_F(VectorIndexTest, AnEncryptedFileShowsNoVector) {
  UseKeys("a");
  Start(300, Metric::kEuclidean, 1000);
  database_.reset();
  const Vector& vector = vectors_.vectors().at(7);
  EXPECT_THAT(ReadFile(kFile),
              Not(HasSubstr(std::string(BytesOf(vector[0])).append(BytesOf(vector[1])))));
  Open();
  AwaitVectors(*database_);
  EXPECT_EQ(Recall(kExact, 3), 1);
  EXPECT_THAT(log_.Text(), HasSubstr("300 entries, and 0 changes to link"));
}

}  // namespace
}  // namespace nexus::test
