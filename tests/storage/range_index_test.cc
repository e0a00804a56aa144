#include <cmath>

#include "cypher/value/compare.h"
#include "cypher/value/stored.h"
#include "storage/statistics/estimates.h"
#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/index_model.h"

namespace nexus::test {
namespace {

using cypher::Datum;
using cypher::FromStored;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

// Values that tie, or nearly, in each way that an encoding could get wrong.
std::vector<Value> CloseValues() {
  std::vector<Value> values = {false, true, -0.0, 0.5, -0.5, 0x1p63, 0x1p64, -0x1p64, 5e-324};
  for (const double number : {INFINITY, -INFINITY, NAN, -NAN}) values.emplace_back(number);
  for (const int64_t middle :
       {int64_t{0}, int64_t{1} << 53, -(int64_t{1} << 53), INT64_MAX - 2, INT64_MIN + 2}) {
    for (int64_t step = -2; step <= 2; ++step) {
      values.insert(values.end(), {middle + step, static_cast<double>(middle + step),
                                   static_cast<uint64_t>(middle + step), Date{step}});
    }
  }
  for (const size_t length : {0, 1, 508, 509, 510, 511, 512, 3000}) {
    for (const std::string& end : {""s, "\0"s, "\0\0"s, "\1"s, "a"s, "é"s}) {
      values.emplace_back(std::string(length, 'a') + end);
    }
    values.emplace_back(Blob{std::string(length, '\xFF')});
  }
  constexpr int64_t kHour = 3'600'000'000'000;
  values.insert(values.end(), {List{},
                               List{Null{}},
                               List{int64_t{1}},
                               List{1.0, "a"s},
                               List{List{}},
                               Vector{},
                               Vector{1},
                               Vector{1, 2},
                               Map{},
                               Map{{"a", 2.0}},
                               Map{{"b", 1.0}},
                               Map{{"a", 1.0}, {"b", Null{}}},
                               Time{kHour, 0},
                               Time{2 * kHour, 3600},
                               Time{0, 3600},
                               DateTime{0, 0, 0},
                               DateTime{0, 0, 3600},
                               DateTime{0, 0, 3600, "Europe/Paris"},
                               Duration{1},
                               Duration{0, 30},
                               Duration{0, 31},
                               Duration{0, 0, 2'629'746},
                               Duration{-1},
                               Point{7203, -1, 5},
                               Point{7203, 0, 0},
                               Point{7203, -0.0, 0},
                               Point{9157, 0, 0, 1}});
  return values;
}

bool IsWithin(const Datum& value, const IndexRange::Bound& bound, int side) {
  const Datum limit = FromStored(bound.value);
  const std::weak_ordering order = cypher::Order(value, limit);
  if (value.kind() != limit.kind() && !(value.is_number() && limit.is_number())) return false;
  return order == 0 ? bound.inclusive : (order > 0) == (side > 0);
}

bool IsIn(const IndexRow& row, const IndexRange& range) {
  const std::span<const cypher::Datum> keys = row.keys.list();
  for (size_t i = 0; i < range.equal.size(); ++i) {
    if (!cypher::Equivalent(keys[i], FromStored(range.equal[i]))) return false;
  }
  if (range.equal.size() == keys.size()) return true;
  const Datum& next = keys[range.equal.size()];
  if (range.prefix) {
    return next.is(cypher::Kind::kString) && next.string().starts_with(*range.prefix);
  }
  return (!range.lower || IsWithin(next, *range.lower, 1)) &&
         (!range.upper || IsWithin(next, *range.upper, -1));
}

class RangeIndexTest : public DatabaseFixture {
 protected:
  RangeIndexTest() { Open(); }

  void Declare(std::vector<std::string> keys) {
    WriteTransaction transaction = database_->BeginWrite();
    CreateIndex(transaction, model_, "index", {EntityKind::kNode, "L", std::move(keys)});
    transaction.Commit();
  }

  template <typename Writer>
  void AddNodes(Writer writer, int count, const std::function<ModelProperties(int64_t)>& make) {
    const LabelId label = writer.InternLabel("L");
    for (int i = 0; i < count; ++i) {
      const ModelNode node{{"L"}, make(i)};
      std::vector<Property> list;
      for (const auto& [key, value] : node.properties)
        list.push_back({writer.InternKey(key), value});
      model_.nodes[writer.CreateNode({&label, 1}, list)] = node;
    }
    writer.Commit();
  }

  std::vector<uint64_t> Read(const IndexRange& range) const {
    const Snapshot snapshot = database_->GetSnapshot();
    return ReadIndex(snapshot, snapshot.schema()->indexes.at(0), range);
  }

  uint64_t PageCount() const {
    return database_->GetSnapshot().state().pages[FileId::kRangeTrees].page_count;
  }

  Value CloseValue() { return close_values_[random_.Below(close_values_.size())]; }

  IndexRange AnyRange(const std::vector<IndexRow>& rows) {
    const std::span<const cypher::Datum> keys = rows[random_.Below(rows.size())].keys.list();
    IndexRange range{.descending = random_.Below(2) == 0};
    for (size_t left = random_.Below(keys.size() + 1); left > 0; --left) {
      range.equal.push_back(cypher::ToStored(keys[range.equal.size()]));
    }
    if (range.equal.size() == keys.size()) return range;
    const IndexRange::Bound bound{CloseValue(), random_.Below(2) == 0};
    const uint64_t shape = random_.Below(5);
    if (shape == 0 && bound.value.type() == ValueType::kString) {
      range.prefix = *bound.value.If<std::string>();
    }
    if (shape == 1 || shape == 3) range.lower = bound;
    if (shape == 2) range.upper = bound;
    while (shape == 3 && (!range.upper || range.upper->value.type() != bound.value.type())) {
      range.upper = {CloseValue(), random_.Below(2) == 0};
    }
    return range;
  }

  void ExpectRangesToAgreeWithAScan() {
    const std::vector<IndexRow> rows = SortedRows(model_, model_.indexes.at("index"));
    std::map<uint64_t, const IndexRow*> by_id;
    for (const IndexRow& row : rows) by_id[row.id] = &row;
    for (int i = 0; i < 600; ++i) {
      const IndexRange range = AnyRange(rows);
      std::vector<uint64_t> expected;
      for (const IndexRow& row : rows) {
        if (IsIn(row, range)) expected.push_back(row.id);
      }
      if (range.descending) std::ranges::reverse(expected);
      std::vector<uint64_t> found = Read(range);
      // Only a long key may be read outside its range.
      std::erase_if(found, [&](uint64_t id) {
        return by_id.at(id)->keys.weight() > 400 && !IsIn(*by_id.at(id), range);
      });
      ASSERT_EQ(found, expected) << "range " << i;
    }
  }

  const std::vector<Value> close_values_ = CloseValues();
};

TEST_F(RangeIndexTest, RangesOfOneKeyAgreeWithAScan) {
  Declare({"a"});
  AddNodes(database_->BeginWrite(), 1500, [&](int64_t i) {
    return ModelProperties{{"a", i % 3 == 0 ? random_.AnyValue() : CloseValue()}};
  });
  ExpectRangesToAgreeWithAScan();
}

TEST_F(RangeIndexTest, RangesOfSeveralKeysAgreeWithAScan) {
  AddNodes(database_->BeginBulkLoad(), 3000, [&](int64_t i) {
    ModelProperties properties{{"a", CloseValue()}, {"b", CloseValue()}, {"c", CloseValue()}};
    if (i % 2 == 0) properties["a"] = std::string(i % 4 == 0 ? 1 : 505, 'a');
    if (i % 7 == 0) properties.erase(i % 3 == 0 ? "a" : "b");
    return properties;
  });
  Declare({"a", "b", "c"});
  ExpectRangesToAgreeWithAScan();
}

TEST_F(RangeIndexTest, AnIntegerAndItsFloatAreOneKey) {
  const std::vector<Value> values = {int64_t{1}, 1.5, 1.0, "1"s, uint64_t{1}};
  Declare({"a"});
  AddNodes(database_->BeginWrite(), 5,
           [&](int64_t i) { return ModelProperties{{"a", values[i]}}; });
  EXPECT_THAT(Read({.equal = {1.0}}), ElementsAre(0, 2, 4));
  EXPECT_THAT(Read({.lower = {{int64_t{1}, false}}}), ElementsAre(1));
}

TEST_F(RangeIndexTest, ADeepTreeShrinksToNothingAndItsPagesAreUsedAgain) {
  const auto wide = [&](int64_t) {
    return ModelProperties{{"a", std::string(480, 'a') + std::to_string(random_.Below(5000))}};
  };
  Declare({"a"});
  AddNodes(database_->BeginWrite(), 6000, wide);
  ASSERT_EQ(Difference(), "");
  const uint64_t pages = PageCount();
  for (const uint64_t kept_of : {2, 40, 0}) {
    DeleteNodes([&](uint64_t id) { return kept_of == 0 || id % kept_of != 0; });
    ASSERT_EQ(Difference(), "");
    ASSERT_EQ(FindingsOf(database_->Verify()), "");
  }
  Open();
  AddNodes(database_->BeginWrite(), 2000, wide);
  WriteTransaction transaction = database_->BeginWrite();
  transaction.DropIndex("index");
  transaction.Commit();
  Declare({"a"});
  EXPECT_EQ(PageCount(), pages);
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(RangeIndexTest, ALoadWhoseEntriesExceedItsMemoryIsIndexedAndRebuilt) {
  options_.cache_size_bytes = 32 * kPageBytes;
  options_.limits.max_transaction_bytes = 2 << 20;
  Open();
  Declare({"a"});
  AddNodes(database_->BeginBulkLoad(), 12'000, [&](int64_t) {
    return ModelProperties{{"a", fmt::format("{:0200}", random_.Below(1'000'000))}};
  });
  EXPECT_GT(PageCount() * kPageBytes, options_.limits.max_transaction_bytes);
  EXPECT_EQ(Difference(), "");
  database_->RebuildIndexes();
  EXPECT_EQ(Difference(), "");
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(RangeIndexTest, ADamagedPageIsAnErrorAndThenRebuiltWhileServing) {
  Declare({"a"});
  AddNodes(database_->BeginWrite(), 50, [](int64_t i) { return ModelProperties{{"a", i}}; });
  database_.reset();
  FlipBit("indexes/range.trees", kPageBytes + 100);
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Read({}); }),
              HasSubstr("range.trees, page 1 "));
  ASSERT_TRUE(Eventually([&] { return log_.Text().find("is rebuilt") != std::string::npos; }));
  EXPECT_EQ(Difference(), "");
}

TEST_F(RangeIndexTest, ASampleTellsTheDirectionsOfDegreesApart) {
  Declare({"a"});
  AddNodes(database_->BeginWrite(), 2, [](int64_t) { return ModelProperties{}; });
  WriteTransaction writer = database_->BeginWrite();
  const LabelId label = writer.InternLabel("Hub");
  const TypeId type = writer.InternType("T");
  const NodeId hub = writer.CreateNode({&label, 1}, {});
  writer.CreateRelationship(type, hub, NodeId{0}, {});
  for (int i = 0; i < 3; ++i) writer.CreateRelationship(type, NodeId{1}, hub, {});
  writer.Commit();
  const auto degree = SampleLabel(database_->GetSnapshot().state(), label).average_degrees.at(type);
  EXPECT_THAT((std::array{degree.outgoing, degree.incoming, degree.both}), ElementsAre(1, 3, 4));
}

TEST_F(RangeIndexTest, EstimatesAreNearTheTruthAndFollowTheGraph) {
  Declare({"a"});
  AddNodes(database_->BeginBulkLoad(), 20'000, [](int64_t i) {
    return i % 2 == 0 ? ModelProperties{{"a", i}, {"b", i % 10}} : ModelProperties{{"a", i}};
  });
  const Snapshot before = database_->GetSnapshot();
  for (const int64_t count : {0, 1, 100, 5000, 19'000}) {
    const IndexShare share = EstimateRange(before.state(), before.schema()->indexes[0],
                                           {.lower = {{300.0, true}}, .upper = {{300 + count}}});
    EXPECT_EQ(share.entries, 20'000U);
    EXPECT_NEAR(share.in_range, count, count * 0.25);
  }

  Estimates estimates;
  const auto first = estimates.Of(before, LabelId{0});
  const KeyId b = before.FindKey("b").value();
  EXPECT_NEAR(first->values.at(before.FindKey("a").value()).distinct, 20'000, 1);
  EXPECT_NEAR(first->values.at(b).distinct, 5, 0.1);
  EXPECT_NEAR(first->values.at(b).share, 0.5, 0.1);
  DeleteNodes([](uint64_t id) { return id == 0; });
  EXPECT_EQ(estimates.Of(database_->GetSnapshot(), LabelId{0}), first);
  DeleteNodes([](uint64_t id) { return id % 2 == 1; });
  EXPECT_EQ(estimates.Of(database_->GetSnapshot(), LabelId{0})->values.at(b).share, 1);
}

}  // namespace
}  // namespace nexus::test
