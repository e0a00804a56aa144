// The answers are compared with NetworkX in test_networkx.py. Here: stopping, memory and depth.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "storage/algorithms/a_star.h"
#include "storage/algorithms/all_pairs.h"
#include "storage/algorithms/betweenness.h"
#include "storage/algorithms/closeness.h"
#include "storage/algorithms/components.h"
#include "storage/algorithms/degree.h"
#include "storage/algorithms/fast_rp.h"
#include "storage/algorithms/k_core.h"
#include "storage/algorithms/knn.h"
#include "storage/algorithms/label_propagation.h"
#include "storage/algorithms/leiden.h"
#include "storage/algorithms/louvain.h"
#include "storage/algorithms/page_rank.h"
#include "storage/algorithms/personalized_page_rank.h"
#include "storage/algorithms/random_walk.h"
#include "storage/algorithms/triangles.h"
#include "storage/algorithms/yen.h"
#include "storage/database.h"
#include "tests/support/scratch_directory.h"

namespace nexus::algorithms {
namespace {

struct Stop {};

class CountedMemory final : public std::pmr::memory_resource {
 public:
  uint64_t allocations_left = UINT64_MAX;
  uint64_t held_bytes = 0;

 private:
  void* do_allocate(size_t bytes, size_t alignment) override {
    if (allocations_left == 0) throw Stop();
    --allocations_left;
    held_bytes += bytes;
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* address, size_t bytes, size_t alignment) override {
    held_bytes -= bytes;
    std::pmr::new_delete_resource()->deallocate(address, bytes, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

class AlgorithmLimitsTest : public ::testing::Test {
 protected:
  using Run = std::function<void(Meter&)>;

  // Memory that is taken from anywhere but the meter fails.
  AlgorithmLimitsTest() { std::pmr::set_default_resource(std::pmr::null_memory_resource()); }
  ~AlgorithmLimitsTest() override { std::pmr::set_default_resource(nullptr); }

  // A directed ring, some random chords, and a last node that nothing reaches.
  Snapshot LoadRing(uint64_t size, uint64_t chords) {
    BulkLoad load = database_.BeginBulkLoad();
    const TypeId type = load.InternType("T");
    for (uint64_t i = 0; i <= size; ++i) load.CreateNode({}, {});
    std::mt19937_64 random(1);
    for (uint64_t i = 0; i < size + chords; ++i) {
      const uint64_t end = i < size ? i + 1 : random();
      load.CreateRelationship(type, NodeId{i % size}, NodeId{end % size}, {});
    }
    load.Commit();
    return database_.GetSnapshot();
  }

  static std::map<std::string, Run> EveryAlgorithm(const Snapshot& snapshot) {
    const Subgraph subgraph{.view = snapshot, .direction = Direction::kBoth, .default_weight = 2};
    Meter unlimited(*std::pmr::new_delete_resource(), [](uint64_t) {});
    const auto whole = std::make_shared<Projection>(Project(subgraph, unlimited));
    const NodeId last{snapshot.node_count() - 1};
    const Edges hops{whole->graph.offsets, whole->graph.targets};
    const auto knn = [=](Meter& meter) {
      Feature feature(Feature::Metric::kEuclidean, meter);
      for (Vertex vertex = 0; vertex < hops.size(); ++vertex) feature.Add({{1.0 * vertex}});
      FindNearestNeighbors(hops.size(), {&feature, 1}, {}, meter);
    };
    const auto all_pairs = [=](Meter& meter) {
      for (AllPairs pairs(hops, meter); pairs.Next();) meter.Tick();
    };
    const auto walk = [=](Meter& meter) {
      RandomWalks walks(whole->graph, AllVertices(hops.size(), meter), {.return_factor = 2}, meter);
      while (!walks.Next().empty()) meter.Tick();
    };
    const auto a_star = [=](Meter& meter) {
      AStar(whole->graph, 0, hops.size() - 1, [](Vertex) { return GeoPosition(); }, 1, meter);
    };
    return {{"kNN", knn},
            {"all pairs", all_pairs},
            {"walks", walk},
            {"A*", a_star},
            {"personalized", [=](Meter& meter) { PersonalizedPageRank(hops, {{{0}}}, {}, meter); }},
            {"unnormalized", [=](Meter& meter) { UnnormalizedPageRank(hops, {{{0}}}, {}, meter); }},
            {"Leiden", [=](Meter& meter) { Leiden(whole->graph, {}, meter); }},
            {"labels", [=](Meter& meter) { PropagateLabels(whole->graph, {}, meter); }},
            {"betweenness", [=](Meter& meter) { Betweenness(whole->graph, {}, meter); }},
            {"closeness", [=](Meter& meter) { Closeness(whole->graph, false, meter); }},
            {"degree", [=](Meter& meter) { Degrees(whole->graph, meter); }},
            {"cores", [=](Meter& meter) { CoreNumbers(whole->graph, meter); }},
            {"similarity", [=](Meter& meter) { NodeSimilarity(whole->graph, {}, meter); }},
            {"FastRP", [=](Meter& meter) { FastRp(whole->graph, {}, meter); }},
            {"Yen", [=](Meter& meter) { CheapestRoutes(whole->graph, 0, 30, 5, meter); }},
            {"projection", [=](Meter& meter) { Project(subgraph, meter); }},
            {"PageRank", [=](Meter& meter) { PageRank(whole->graph, {}, meter); }},
            {"weak", [=](Meter& meter) { WeakComponents(whole->graph, meter); }},
            {"strong", [=](Meter& meter) { StrongComponents(whole->graph, meter); }},
            {"Louvain", [=](Meter& meter) { Louvain(whole->graph, {}, meter); }},
            {"triangles", [=](Meter& meter) { CountTriangles(whole->graph, meter); }},
            {"path", [=](Meter& meter) { FindCheapestPath(subgraph, NodeId{0}, last, meter); }}};
  }

  test::ScratchDirectory scratch_;
  Database database_{{.directory = scratch_.path() / "data"}};
  CountedMemory memory_;
};

TEST_F(AlgorithmLimitsTest, EachReportsItsWorkAndStopsWhenTold) {
  const Snapshot snapshot = LoadRing(5000, 10'000);
  for (const auto& [name, run] : EveryAlgorithm(snapshot)) {
    for (const int allowed_reports : {0, 1, 5}) {
      int reports = 0;
      Meter meter(memory_, [&](uint64_t) {
        if (reports++ == allowed_reports) throw Stop();
      });
      EXPECT_THROW(run(meter), Stop) << name;
      EXPECT_EQ(memory_.held_bytes, 0U) << name;
    }
  }
}

TEST_F(AlgorithmLimitsTest, AnyAllocationMayFailAndNothingLeaks) {
  const Snapshot snapshot = LoadRing(60, 100);
  for (const auto& [name, run] : EveryAlgorithm(snapshot)) {
    Meter meter(memory_, [](uint64_t) {});
    memory_.allocations_left = UINT64_MAX;
    run(meter);
    const uint64_t needed = UINT64_MAX - memory_.allocations_left;
    EXPECT_GT(needed, 0U) << name;
    for (uint64_t allowed = 0; allowed < needed; ++allowed) {
      memory_.allocations_left = allowed;
      EXPECT_THROW(run(meter), Stop) << name;
      EXPECT_EQ(memory_.held_bytes, 0U) << name;
    }
  }
}

TEST_F(AlgorithmLimitsTest, AnyThreadMayStopTheOthers) {
  std::atomic<uint64_t> morsels = 0;
  std::atomic<bool> has_begun = false;
  const auto check = [&] {
    if (has_begun.exchange(true)) throw Stop();
  };
  Meter meter(memory_, [](uint64_t) {}, {2, check});
  const auto work = [&](const Meter::Morsel& morsel) {
    ++morsels;
    if (morsel.thread != 0) morsel.meter.Tick(1'000'000);
  };
  EXPECT_THROW(meter.ForEachMorsel(uint64_t{1} << 40, 1, work), Stop);
  EXPECT_LT(morsels, uint64_t{1} << 40);
}

TEST_F(AlgorithmLimitsTest, ACycleMayBeLongerThanTheStackIsDeep) {
  constexpr Vertex kSize = 300'000;
  const Snapshot snapshot = LoadRing(kSize, 0);
  Meter meter(memory_, [](uint64_t) {});
  const Projection ring = Project({.view = snapshot}, meter);
  using Find = Array<Vertex> (*)(const Edges&, Meter&);
  for (const Find find : {Find{WeakComponents}, StrongComponents}) {
    const Array<Vertex> components = find(ring.graph, meter);
    EXPECT_EQ(std::ranges::count(components, 0), kSize);
    EXPECT_EQ(components.back(), kSize);
  }
  EXPECT_EQ(FindCheapestPath({.view = snapshot}, NodeId{1}, NodeId{0}, meter)->cost, kSize - 1);
}

}  // namespace
}  // namespace nexus::algorithms
