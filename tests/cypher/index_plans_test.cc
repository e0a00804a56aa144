// Queries that the point index or the index of types serves, against the same queries without it.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

class IndexPlansTest : public ::testing::Test {
 protected:
  std::vector<std::string> Rows(const std::string& text) {
    const Answer answer = session_.RunAlone(text);
    EXPECT_FALSE(answer.error) << text << ": " << answer.error->what();
    return answer.Lines();
  }

  bool Uses(const std::string& text, std::string_view name) {
    const auto plan = session_.RunAlone("EXPLAIN " + text).summary.plan;
    return std::ranges::count(plan, name, &cypher::PlanStep::name) > 0;
  }

  Session session_;
};

TEST_F(IndexPlansTest, APointIndexFindsWhatAScanDoes) {
  std::mt19937 random(1);
  const auto number = [&](double most) {
    const double any = std::uniform_real_distribution(-most, most)(random);
    // The edges of the map, and whole numbers, which make ties.
    return random() % 10 == 0  ? std::copysign(most, any)
           : random() % 2 == 0 ? std::round(any)
                               : any;
  };
  const auto point = [&](uint32_t system) {
    const std::string z =
        system % 2 == 0 ? "" : fmt::format(", z: {:f}", number(system < 2 ? 20 : 1e6));
    return system < 2 ? fmt::format("point({{x: {:f}, y: {:f}{}}})", number(20), number(20), z)
                      : fmt::format("point({{longitude: {:f}, latitude: {:f}{}}})", number(180),
                                    number(90), z);
  };
  Rows("CREATE POINT INDEX FOR (n:Indexed) ON (n.at)");
  for (int batch = 0; batch < 8; ++batch) {
    std::vector<std::string> points;
    for (uint32_t i = 0; i < 150; ++i) points.push_back(point(i % 4));
    Rows(fmt::format("UNWIND [{}] AS at CREATE (:Indexed:Plain {{at: at}})",
                     fmt::join(points, ", ")));
  }
  size_t found = 0;
  for (uint32_t i = 0; i < 160; ++i) {
    const uint32_t system = i % 4;
    const double radius = std::abs(number(1)) * (system < 2 ? 12 : 6e6) + (i % 3);
    const std::string test =
        i % 8 < 4 ? fmt::format("point.distance(n.at, {}) <= {:f}", point(system), radius)
                  : fmt::format("point.withinBBox(n.at, {}, {})", point(system), point(system));
    const auto query = [&](std::string_view label) {
      return fmt::format("MATCH (n:{}) WHERE {} RETURN id(n) ORDER BY id(n)", label, test);
    };
    ASSERT_TRUE(Uses(query("Indexed"), "PointSeek")) << test;
    const std::vector<std::string> wanted = Rows(query("Plain"));
    ASSERT_EQ(Rows(query("Indexed")), wanted) << test;
    found += wanted.size();
  }
  EXPECT_GT(found, 1000U);
}

TEST_F(IndexPlansTest, ARareTypeIsScannedByItsIndex) {
  Rows(
      "UNWIND range(1, 1000) AS i CREATE (a {i: i})-[:COMMON]->(b {i: -i}) "
      "FOREACH (_ IN CASE WHEN i % 250 = 0 THEN [1] ELSE [] END | CREATE (a)-[:RARE]->(b)) "
      "FOREACH (_ IN CASE WHEN i = 3 THEN [1] ELSE [] END | CREATE (a)-[:LOOP]->(a))");
  EXPECT_FALSE(Uses("MATCH (a)-[:COMMON]->(b) RETURN a.i", "TypeScan"));
  const std::string rare =
      "MATCH (a)-[:RARE|LOOP|RARE|NONE]-(b) WHERE a.i < 300 RETURN a.i, b.i ORDER BY a.i";
  EXPECT_TRUE(Uses(rare, "TypeScan"));
  EXPECT_THAT(Rows(rare),
              ::testing::ElementsAre("| -1000 | 1000 |", "| -750 | 750 |", "| -500 | 500 |",
                                     "| -250 | 250 |", "| 3 | 3 |", "| 250 | -250 |"));

  // A statement does not meet the relationships that it makes.
  const std::string doubling = "MATCH (a)-[:RARE]->(b) CREATE (b)-[:RARE]->(a) RETURN count(*)";
  EXPECT_TRUE(Uses(doubling, "TypeScan"));
  EXPECT_THAT(Rows(doubling), ::testing::ElementsAre("| 4 |"));
  EXPECT_THAT(Rows("MATCH (a)-[r:RARE]->() WHERE a.i > 0 DELETE r WITH count(*) AS gone "
                   "MATCH (a)-[:RARE]->() RETURN gone, sum(a.i)"),
              ::testing::ElementsAre("| 4 | -2500 |"));
}

}  // namespace
}  // namespace nexus::test
