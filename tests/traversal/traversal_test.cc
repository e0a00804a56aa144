#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "storage/database.h"
#include "storage/traversal/breadth_first.h"
#include "storage/traversal/shortest_path.h"
#include "tests/support/scratch_directory.h"

namespace nexus {
namespace {

using Depths = std::map<NodeId, uint32_t>;

bool Leads(const Relationship& link, NodeId from, NodeId to, const TraversalRules& rules) {
  const bool forward = link.start == from && link.end == to;
  const bool backward = link.start == to && link.end == from;
  return rules.types.Matches(link.type) && ((forward && rules.direction != Direction::kIncoming) ||
                                            (backward && rules.direction != Direction::kOutgoing));
}

Depths Traverse(const GraphView& view, std::span<const NodeId> starts, const TraversalRules& rules,
                const Cancellation& cancellation = Cancellation::Never()) {
  Depths depths;
  uint32_t last_depth = 0;
  for (BreadthFirstTraversal traversal(view, starts, rules); !traversal.done();) {
    for (const auto& [node, depth] : traversal.Step(cancellation)) {
      EXPECT_TRUE(depths.emplace(node, depth).second) << "reached twice";
      EXPECT_GE(depth, std::exchange(last_depth, depth));
    }
  }
  return depths;
}

std::optional<GraphPath> FindPath(const GraphView& view, NodeId start, NodeId end,
                                  const TraversalRules& rules,
                                  const Cancellation& cancellation = Cancellation::Never()) {
  ShortestPathSearch search(view, start, end, rules);
  while (!search.done()) search.Step(cancellation);
  return search.path();
}

auto Fails(ErrorCode code) { return testing::Throws<Error>(testing::Property(&Error::code, code)); }

class TraversalTest : public testing::TestWithParam<unsigned> {
 protected:
  // With self-loops, parallel and deleted relationships, and for some seeds a hub.
  void SetUp() override {
    WriteTransaction transaction = database_.BeginWrite();
    types_ = {transaction.InternType("A"), transaction.InternType("B"),
              transaction.InternType("C")};
    nodes_.resize(GetParam() % 4 == 0 ? 1500 : 2 + random_() % 80);
    for (NodeId& node : nodes_) node = transaction.CreateNode({}, {});
    for (size_t count = nodes_.size() * (1 + GetParam() % 3); count > 0; --count) {
      const NodeId start = GetParam() % 8 == 0 && count % 3 == 0 ? nodes_[0] : AnyNode();
      Relationship link{{}, types_[random_() % 3], start, AnyNode()};
      link.id = transaction.CreateRelationship(link.type, link.start, link.end, {});
      if (random_() % 10 == 0) {
        transaction.DeleteRelationship(link.id);
      } else {
        links_.emplace(link.id, link);
      }
    }
    transaction.Commit();
  }

  NodeId AnyNode() { return nodes_[random_() % nodes_.size()]; }

  TraversalRules AnyRules() {
    TraversalRules rules{.direction = static_cast<Direction>(random_() % 3)};
    if (random_() % 2 == 0) rules.types = TypeFilter::Of(std::span(types_).first(random_() % 4));
    if (random_() % 2 == 0) rules.max_depth = random_() % 6;
    return rules;
  }

  // The model: one pass over all relationships for each depth.
  Depths ModelDepths(std::span<const NodeId> starts, const TraversalRules& rules) const {
    Depths depths;
    for (const NodeId start : starts) depths[start] = 0;
    for (uint32_t depth = 0; depth < rules.max_depth; ++depth) {
      const size_t before = depths.size();
      for (const auto& [id, link] : links_) {
        for (const auto& [from, to] :
             {std::pair(link.start, link.end), std::pair(link.end, link.start)}) {
          const auto found = depths.find(from);
          if (found == depths.end() || found->second != depth) continue;
          if (Leads(link, from, to, rules)) depths.emplace(to, depth + 1);
        }
      }
      if (depths.size() == before) break;
    }
    return depths;
  }

  std::mt19937 random_{GetParam()};
  test::ScratchDirectory scratch_;
  Database database_{{.directory = scratch_.path() / "data"}};
  std::vector<TypeId> types_;
  std::vector<NodeId> nodes_;
  std::map<RelId, Relationship> links_;
};

TEST_P(TraversalTest, BreadthFirstAgreesWithTheModel) {
  const Snapshot snapshot = database_.GetSnapshot();
  for (int round = 0; round < 30; ++round) {
    std::vector<NodeId> starts(random_() % 4);
    for (NodeId& start : starts) start = AnyNode();
    const TraversalRules rules = AnyRules();
    ASSERT_EQ(Traverse(snapshot, starts, rules), ModelDepths(starts, rules)) << round;
  }
}

TEST_P(TraversalTest, AFoundPathIsRealAndAsShortAsTheModels) {
  const Snapshot snapshot = database_.GetSnapshot();
  for (int round = 0; round < 20; ++round) {
    const NodeId start = AnyNode();
    const TraversalRules rules = AnyRules();
    const Depths depths = ModelDepths({&start, 1}, rules);
    for (int target = 0; target < 30; ++target) {
      const NodeId end = target == 0 ? start : AnyNode();
      const std::optional<GraphPath> path = FindPath(snapshot, start, end, rules);
      ASSERT_EQ(path.has_value(), depths.contains(end));
      if (!path) continue;
      ASSERT_EQ(path->relationships.size(), depths.at(end));
      ASSERT_EQ(path->nodes.size(), depths.at(end) + 1);
      EXPECT_EQ(path->nodes.front(), start);
      EXPECT_EQ(path->nodes.back(), end);
      for (size_t i = 0; i < path->relationships.size(); ++i) {
        EXPECT_TRUE(
            Leads(links_.at(path->relationships[i]), path->nodes[i], path->nodes[i + 1], rules));
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, TraversalTest, testing::Range(0U, 12U));

class TraversalLimitsTest : public TraversalTest {};

TEST_P(TraversalLimitsTest, ASearchStopsForAMissingNodeACancellationOrItsBudget) {
  const Snapshot snapshot = database_.GetSnapshot();
  const NodeId missing{Raw(nodes_[0]) + kMaxNodes};
  EXPECT_THAT([&] { Traverse(snapshot, {&missing, 1}, {}); }, Fails(ErrorCode::kNotFound));
  EXPECT_THAT([&] { FindPath(snapshot, nodes_[0], missing, {}); }, Fails(ErrorCode::kNotFound));

  Cancellation cancelled;
  cancelled.Cancel();
  EXPECT_THAT([&] { Traverse(snapshot, nodes_, {}, cancelled); }, Fails(ErrorCode::kCancelled));
  EXPECT_THAT([&] { FindPath(snapshot, nodes_[0], nodes_[1], {}, cancelled); },
              Fails(ErrorCode::kCancelled));

  const TraversalRules tight{.max_query_bytes = 16};
  EXPECT_THAT([&] { Traverse(snapshot, nodes_, tight); }, Fails(ErrorCode::kLimitExceeded));
  EXPECT_THAT([&] { FindPath(snapshot, nodes_[0], nodes_[1], tight); },
              Fails(ErrorCode::kLimitExceeded));
}

INSTANTIATE_TEST_SUITE_P(Hub, TraversalLimitsTest, testing::Values(8U));

}  // namespace
}  // namespace nexus
