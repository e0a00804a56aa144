#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class DeadRunsTest : public DatabaseFixture {
 protected:
  // Each with a loop, so that node i and relationship i come and go together.
  static NodeId Create(auto& writer) {
    const NodeId node = writer.CreateNode({}, {});
    writer.CreateRelationship(writer.InternType("T"), node, node, {});
    return node;
  }

  static void Delete(WriteTransaction& transaction, uint64_t id) {
    transaction.DeleteRelationship(RelId{id});
    transaction.DeleteNode(NodeId{id});
  }

  void Load(uint64_t count) {
    BulkLoad load = database_->BeginBulkLoad();
    for (uint64_t i = 0; i < count; ++i) live_.insert(Raw(Create(load)));
    load.Commit();
  }

  static void ExpectScans(const GraphView& view, const std::set<uint64_t>& live, uint64_t from,
                          size_t count) {
    std::vector<NodeId> nodes(count);
    std::vector<Relationship> links(count);
    nodes.resize(view.ReadNodes(NodeId{from}, nodes));
    ASSERT_EQ(view.ReadRelationships(RelId{from}, links), nodes.size());
    auto expected = live.lower_bound(from);
    for (size_t i = 0; i < nodes.size(); ++i, ++expected) {
      ASSERT_TRUE(expected != live.end());
      ASSERT_EQ(Raw(nodes[i]), *expected);
      ASSERT_EQ(Raw(links[i].id), *expected);
    }
    ASSERT_TRUE(nodes.size() == count || expected == live.end());
  }

  std::set<uint64_t> live_;
};

TEST_F(DeadRunsTest, AScanDoesNotReadThePagesThatAnEarlierOneFoundEmpty) {
  options_.cache_size_bytes = 32 * kPageBytes;
  Open();
  Load(40'000);
  for (uint64_t round = 0; round < 39; ++round) {
    WriteTransaction transaction = database_->BeginWrite();
    const uint64_t pages_before = database_->GetStatus().pages_read;
    ExpectScans(transaction, live_, 0, 1000);
    // 10 pages hold a round's records, and the round before is passed once.
    ASSERT_LE(database_->GetStatus().pages_read - pages_before, 36U) << round;
    for (uint64_t id = round * 1000; id < (round + 1) * 1000; ++id) {
      if (id == 5500) continue;  // It parts two runs.
      Delete(transaction, id);
      live_.erase(id);
    }
    transaction.Commit();
    database_->Checkpoint();
  }
}

TEST_F(DeadRunsTest, ScansSeeReusedSlotsAndOldSnapshotsAndNoRolledBackDeletion) {
  Open();
  Load(8000);
  std::vector<std::pair<Snapshot, std::set<uint64_t>>> earlier;
  for (int round = 0; round < 60 && !HasFailure(); ++round) {
    if (round % 6 == 5) database_->Compact();
    earlier.emplace_back(database_->GetSnapshot(), live_);
    std::set<uint64_t> live = live_;
    WriteTransaction transaction = database_->BeginWrite();
    for (int step = 0; step < 3; ++step) {
      const uint64_t first = random_.Below(9000);
      for (uint64_t id = first, end = first + random_.Below(2500); id < end; ++id) {
        if (live.erase(id) > 0) Delete(transaction, id);
      }
      ExpectScans(transaction, live, random_.Below(9000), 1 + random_.Below(500));
      ExpectScans(transaction, live, 0, 30'000);
      for (uint64_t i = random_.Below(400); i > 0; --i) live.insert(Raw(Create(transaction)));
      ExpectScans(transaction, live, 0, 30'000);
    }
    if (round % 3 == 1) continue;
    transaction.Commit();
    live_ = std::move(live);
  }
  for (const auto& [snapshot, live] : earlier) ExpectScans(snapshot, live, 0, 30'000);
}

}  // namespace
}  // namespace nexus::test
