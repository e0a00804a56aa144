#include <random>

#include "storage/index/point/cursor.h"
#include "storage/schema/lookup.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

TEST(PointKeyTest, TheNextCellInABoxIsTheOneThatTryingAllFinds) {
  constexpr uint64_t kSide = 8;
  std::map<std::string, point::Cell> curve;
  for (uint64_t i = 0; i < kSide * kSide; ++i) {
    const point::Cell cell{i / kSide, i % kSide};
    curve[point::PrefixOf(0, cell)] = cell;
  }
  for (const auto& [low_key, low] : curve) {
    for (const auto& [high_key, high] : curve) {
      if (low[0] > high[0] || low[1] > high[1]) continue;
      std::optional<point::Cell> next;
      for (auto at = curve.rbegin(); at != curve.rend(); ++at) {
        const point::Cell cell = at->second;
        if (cell[0] >= low[0] && cell[0] <= high[0] && cell[1] >= low[1] && cell[1] <= high[1]) {
          next = cell;
        } else {
          ASSERT_EQ(point::NextInBox(cell, low, high), next);
        }
      }
    }
  }
}

class PointIndexTest : public DatabaseFixture {
 protected:
  double Coordinate() {
    constexpr std::array kScales = {0.0, -0.0, 1e-300, 1.0, 1.0, 1.0, 300.0, 1e300};
    return std::uniform_int_distribution(-40, 40)(dice_) * kScales[dice_() % kScales.size()];
  }

  Point AnyPoint() { return {dice_() % 2 == 0 ? 7203U : 4326U, Coordinate(), Coordinate()}; }

  void Change(int count) {
    WriteTransaction transaction = database_->BeginWrite();
    const LabelId label = transaction.InternLabel("Place");
    const KeyId key = transaction.InternKey("at");
    if (transaction.schema()->indexes.empty() && !points_.empty()) {
      transaction.CreateIndex({.name = "at",
                               .kind = IndexKind::kPoint,
                               .target = {EntityKind::kNode, Raw(label), {key}}});
    }
    for (int i = 0; i < count; ++i) {
      if (points_.empty() || dice_() % 2 == 0) {
        const Property property{key, AnyPoint()};
        points_[transaction.CreateNode({&label, 1}, {&property, 1})] = *property.value.If<Point>();
        continue;
      }
      const auto chosen = std::next(points_.begin(), static_cast<int>(dice_() % points_.size()));
      const uint32_t how = dice_() % 6;
      if (how == 0) transaction.DeleteNode(chosen->first);
      if (how == 1) transaction.RemoveLabel(chosen->first, label);
      if (how == 2) transaction.SetProperty(chosen->first, key, Value(std::string("no point")));
      if (how > 2) transaction.SetProperty(chosen->first, key, chosen->second = AnyPoint());
      if (how <= 2) points_.erase(chosen);
    }
    transaction.Commit();
  }

  static std::multiset<NodeId> Read(const Snapshot& snapshot, const Boxes& boxes) {
    std::multiset<NodeId> found;
    for (const Box& box : boxes) {
      point::Cursor cursor;
      cursor.Seek(snapshot.state(), RequireIndex(*snapshot.schema(), IndexKind::kPoint, "at"), box);
      std::array<uint64_t, 7> ids;
      while (const size_t count = cursor.Read(ids, [](uint64_t) {})) {
        for (const uint64_t id : std::span(ids).first(count)) found.insert(NodeId{id});
      }
    }
    return found;
  }

  void ExpectTheModelsAnswers() {
    const Snapshot snapshot = database_->GetSnapshot();
    size_t total = 0;
    for (int i = 0; i < 60; ++i) {
      const Point centre = AnyPoint();
      const auto interval = [&](double one) {
        const double other = Coordinate();
        return Interval{std::min(one, other), std::max(one, other)};
      };
      const Box box{centre.srid, interval(centre.x), interval(centre.y)};
      const double radius = std::abs(Coordinate()) * (IsGeographic(centre.srid) ? 1e5 : 1);
      const std::multiset<NodeId> near = Read(snapshot, BoxesAround(centre, radius));
      std::multiset<NodeId> inside;
      for (const auto& [node, at] : points_) {
        if (at.srid != centre.srid) continue;
        if (at.x >= box.x.low && at.x <= box.x.high && at.y >= box.y.low && at.y <= box.y.high)
          inside.insert(node);
        ASSERT_LE(Distance(at, centre) <= radius ? 1U : 0U, near.count(node));
        ASSERT_LE(near.count(node), 1U);
      }
      ASSERT_EQ(Read(snapshot, {box}), inside);
      total += inside.size();
    }
    EXPECT_GT(total, 0U);
    EXPECT_EQ(FindingsOf(database_->Verify()), "");
  }

  std::mt19937 dice_{1};
  std::map<NodeId, Point> points_;
};

TEST_F(PointIndexTest, ItFollowsCommitsKillsCompactionAndTheLossOfItsFile) {
  Open();
  Change(2000);
  Change(1000);
  ExpectTheModelsAnswers();
  Kill();
  Open();
  ExpectTheModelsAnswers();
  database_->Compact();
  Change(500);
  ExpectTheModelsAnswers();
  database_.reset();
  std::filesystem::remove(PathOf("indexes/range.trees"));
  Open();
  ExpectTheModelsAnswers();
}

TEST_F(PointIndexTest, ASmallBoxReadsFewEntries) {
  Open();
  WriteTransaction transaction = database_->BeginWrite();
  const LabelId label = transaction.InternLabel("Place");
  const KeyId key = transaction.InternKey("at");
  for (int i = 0; i < 100 * 100; ++i) {
    const Property property{key, Point{7203, i % 100 - 50.0, std::floor(i / 100.0) - 50}};
    transaction.CreateNode({&label, 1}, {&property, 1});
  }
  transaction.CreateIndex(
      {.name = "at", .kind = IndexKind::kPoint, .target = {EntityKind::kNode, Raw(label), {key}}});
  // The curve's longest jumps are at the origin.
  point::Cursor cursor;
  cursor.Seek(transaction.state(), transaction.schema()->indexes[0], {7203, {-2, 2}, {-2, 2}});
  std::array<uint64_t, 100> ids;
  uint64_t work = 0;
  EXPECT_EQ(cursor.Read(ids, [&](uint64_t done) { work += done; }), 25U);
  EXPECT_LT(work, 200U);  // All entries would make 2,500.
}

}  // namespace
}  // namespace nexus::test
