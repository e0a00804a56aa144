#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class WideEntityTest : public DatabaseFixture {
 protected:
  // Sets, nulls or removes one of 300 keys. Removals win while `shrinks`.
  template <typename Id>
  void ChangeOneKey(WriteTransaction& transaction, Id owner, ModelProperties& model, bool shrinks) {
    const std::string name = fmt::format("k{}", random_.Below(300));
    const KeyId key = transaction.InternKey(name);
    if (random_.Below(100) < (shrinks ? 99U : 25U)) {
      ASSERT_EQ(transaction.RemoveProperty(owner, key), model.erase(name) > 0);
      return;
    }
    // A null's record is of another size, so it moves within the chain.
    const Value value = random_.Below(4) == 0 ? Value() : Value(int64_t(random_.Below(3)));
    const bool changes = !model.contains(name) || model[name] != value;
    model[name] = value;
    ASSERT_EQ(transaction.SetProperty(owner, key, value), changes);
  }
};

TEST_F(WideEntityTest, LongChainsThatChangeInTurnMatchTheModelAndReplay) {
  Open();
  WriteTransaction first = database_->BeginWrite();
  for (uint32_t i = 0; i <= kInlineLabels; ++i) first.InternLabel(fmt::format("L{}", i));
  const LabelId hidden{kInlineLabels};
  const NodeId node = first.CreateNode({}, {});
  const RelId link = first.CreateRelationship(first.InternType("T"), node, node, {});
  first.Commit();
  ModelNode& model_node = model_.nodes[node];
  model_.relationships[link] = {"T", node, node};

  for (int commit = 0; commit < 3; ++commit) {
    WriteTransaction transaction = database_->BeginWrite();
    for (int step = 0; step < 9000; ++step) {
      const bool shrinks = step / 3000 == 1;
      ChangeOneKey(transaction, node, model_node.properties, shrinks);
      ChangeOneKey(transaction, link, model_.relationships[link].properties, shrinks);
      if (step % 1000 == 0) transaction.RemoveLabel(node, hidden);
      if (step % 1000 == 200) transaction.AddLabel(node, hidden);
    }
    transaction.Commit();
    model_node.labels = {"L64"};
    ++model_node.version;
    ASSERT_EQ(Difference(), "");
  }
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(WideEntityTest, SettingEveryKeyReadsTheChainOnlyAFewTimes) {
  options_.cache_size_bytes = 32 * kPageBytes;
  Open();
  WriteTransaction creation = database_->BeginWrite();
  std::vector<Property> properties;
  for (int64_t i = 0; i < 30'000; ++i) {
    properties.push_back({creation.InternKey(std::to_string(i)), i});
  }
  const NodeId node = creation.CreateNode({}, properties);
  creation.Commit();
  Open();

  WriteTransaction transaction = database_->BeginWrite();
  for (const auto& [key, value] : properties)
    ASSERT_FALSE(transaction.SetProperty(node, key, value));
  EXPECT_LT(database_->GetStatus().pages_read,
            5 * transaction.state().pages[FileId::kProperties].page_count);
}

}  // namespace
}  // namespace nexus::test
