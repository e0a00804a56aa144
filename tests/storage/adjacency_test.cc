#include "storage/adjacency/check.h"
#include "storage/adjacency/writer.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using adjacency::Entry;
using adjacency::MakeGroup;
using adjacency::Side;

TEST(AdjacencyBlock, AGroupTakesOnlyTheBytesThatItsNumbersOrTheirDifferencesNeed) {
  const auto bytes = [](const std::vector<Entry>& entries) {
    return adjacency::BlockEncoder(entries).size_bytes();
  };
  EXPECT_EQ(bytes({{0, 255, 256}}), 2U + 4 + 1 + 2);
  EXPECT_EQ(bytes({{MakeGroup(Side::kLoop, TypeId{16'383}), 0, 0}}), 2U + 8 + 1 + 1);
  std::vector<Entry> close;
  for (uint32_t i = 0; i < 256; ++i) close.push_back({0, 4'000'000'000U + i, 9'000'000'000U - i});
  EXPECT_EQ(bytes(close), 2U + 4 + 9 + 256 * (1 + 1));
}

// Writes lists directly, so that they can have ids which no test's graph could reach.
class AdjacencyListTest : public DatabaseFixture {
 protected:
  // The ids are near the top of the given widths, or spread over all of them.
  Entry AnyEntry(uint64_t shape) {
    const auto number = [&](uint64_t bytes, bool is_spread) {
      const uint64_t end = uint64_t{1} << 8 * bytes;
      return end - 1 - random_.Below(is_spread ? end : 200);
    };
    const TypeId type = kTypes[random_.Below(1 + shape % kTypes.size())];
    const auto side = static_cast<Side>(random_.Below(1 + shape % 3));
    return {MakeGroup(side, type),
            static_cast<uint32_t>(number(1 + shape % 4, shape / 20 % 2 == 1)),
            number(1 + shape % 5, shape / 40 % 2 == 1)};
  }

  static void ExpectReads(const PageRoot& pages, NodeId node, const std::set<Entry>& list,
                          Direction direction, TypeFilter types) {
    const Side left_out = direction == Direction::kOutgoing ? Side::kIncoming : Side::kOutgoing;
    std::vector<std::pair<NodeId, RelId>> expected;
    for (const Entry& entry : list) {
      if (direction != Direction::kBoth && adjacency::SideOf(entry.group) == left_out) continue;
      if (!types.Matches(adjacency::TypeOf(entry.group))) continue;
      expected.emplace_back(NodeId{entry.neighbor}, RelId{entry.relationship});
    }
    const adjacency::Selection selection(direction, types);
    std::vector<std::pair<NodeId, RelId>> found;
    std::array<uint32_t, 100> sources;
    std::array<NodeId, 100> nodes;
    std::array<RelId, 100> links;
    for (adjacency::HopPosition position; position.source == 0;) {
      const size_t count = adjacency::ReadHops(pages, {&node, 1}, selection, position,
                                               {sources, nodes.data(), links.data()});
      for (size_t i = 0; i < count; ++i) found.emplace_back(nodes[i], links[i]);
    }
    ASSERT_TRUE(found == expected) << Raw(node);
    uint64_t degree = 0;
    adjacency::ReadDegrees(pages, {&node, 1}, selection, {&degree, 1});
    ASSERT_EQ(degree, expected.size());
    if (expected.empty()) return;

    const NodeId neighbor = expected[expected.size() / 2].first;
    std::erase_if(expected, [&](const auto& hop) { return hop.first != neighbor; });
    found.clear();
    adjacency::ForEachRelationshipTo(pages, adjacency::FindList(pages, node), selection, neighbor,
                                     [&](RelId link) { found.emplace_back(neighbor, link); });
    ASSERT_TRUE(found == expected) << Raw(node);
  }

  static constexpr std::array kTypes{TypeId{3},      TypeId{0},
                                     TypeId{16'382}, TypeId{16'383},
                                     TypeId{16'384}, TypeId{adjacency::kMaxTypes - 1},
                                     TypeId{1}};
};

TEST_F(AdjacencyListTest, ListsOfEveryWidthAndTypeGrowAndShrinkAsTheirModelDoes) {
  Open();
  const Snapshot base = database_->GetSnapshot();
  GraphState draft(GraphState::Following{base.state()});
  PageWriter pages(base.state().pages, draft.pages);
  adjacency::Writer writer(pages, draft.adjacency_space);
  writer.Cover(NodeId{0});
  std::vector<std::set<Entry>> lists(84);
  for (int round = 0; round < 4 && !HasFailure(); ++round) {
    for (uint64_t node = 0; node < lists.size(); ++node) {
      std::set<Entry>& list = lists[node];
      std::vector<Entry> added;
      for (uint64_t i = random_.Below(round % 2 == 0 ? 20 : 2500) + 1; i > 0; --i) {
        if (const Entry entry = AnyEntry(node); list.insert(entry).second) added.push_back(entry);
      }
      std::ranges::sort(added);
      if (!added.empty()) writer.Insert(NodeId{node}, added);
      std::erase_if(list, [&](const Entry& entry) {
        return random_.Below(node % 21 == 0 ? 1 : 30) == 0 &&
               (writer.Remove(NodeId{node}, entry), true);
      });
    }
    adjacency::Checker checker(draft.pages);
    for (uint64_t node = 0; node < lists.size(); ++node) {
      std::vector<Entry> checked;
      checker.CheckList(NodeId{node}, [&](const Entry& entry) { checked.push_back(entry); });
      ASSERT_TRUE(std::ranges::equal(checked, lists[node])) << node;
      for (const Direction direction :
           {Direction::kOutgoing, Direction::kIncoming, Direction::kBoth}) {
        ExpectReads(draft.pages, NodeId{node}, lists[node], direction, TypeFilter::Any());
        const auto types = std::span(kTypes).subspan(random_.Below(6), random_.Below(3));
        ExpectReads(draft.pages, NodeId{node}, lists[node], direction, TypeFilter::Of(types));
      }
    }
    checker.CheckUnused(draft.adjacency_space, lists.size());
  }
}

TEST_F(AdjacencyListTest, ALoadedGraphTakesUnderSixBytesForEachEndOfARelationship) {
  Open();
  BulkLoad load = database_->BeginBulkLoad();
  const TypeId type = load.InternType("T");
  for (int i = 0; i < 3000; ++i) load.CreateNode({}, {});
  // Some nodes have a few relationships, and some have thousands.
  for (uint64_t i = 0; i < 100'000; ++i) {
    load.CreateRelationship(type, NodeId{i / 34}, NodeId{random_.Below(1 + random_.Below(60))}, {});
  }
  load.Commit();
  const uint64_t pages =
      database_->GetSnapshot().state().pages[FileId::kAdjacencyBlocks].page_count;
  EXPECT_LT(pages * kPageBytes, 6 * 200'000U);
}

}  // namespace
}  // namespace nexus::test
