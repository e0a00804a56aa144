// Paths that only a graph of several column segments takes, against closed forms.
#include <gmock/gmock.h>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

// 12,000 nodes, the first 9,000 of them :A. Node i has i % 3 relationships :R and i % 2 of :S.
class LargeGraph : public ::testing::Test {
 protected:
  void SetUp() override {
    for (const char* text :
         {"UNWIND range(0, 11999) AS i CREATE (:$(CASE WHEN i < 9000 THEN 'A' ELSE 'B' END) {i: i, "
          "k: i * 7 % 9000, s: CASE WHEN i % 4 > 0 THEN 'a text that is boxed, number ' + i % 300 "
          "END})",
          "CREATE INDEX FOR (n:A) ON (n.k)",
          "MATCH (a), (b:B {i: 11999}) UNWIND range(1, a.i % 3) AS j CREATE (a)-[:R]->(b)",
          "MATCH (a), (b:A {i: 0}) WHERE a.i % 2 = 1 CREATE (a)-[:S]->(b)"}) {
      SortedLines(session_.RunAlone(text));
    }
  }

  // The first runs read the stores, and the last the column cache.
  void ExpectRow(const std::string& text, const std::string& row) {
    for (int run = 0; run < 6; ++run) {
      EXPECT_THAT(SortedLines(session_.Read(text)), ::testing::ElementsAre(row))
          << run << ": " << text;
    }
  }

  Session session_;
};

TEST_F(LargeGraph, ACountByLabelAndTypeFollowsCommits) {
  ExpectRow("RETURN COUNT { (:A)-[:R]->() }, COUNT { (:B)-[:R|S]->() }, COUNT { (:A)<--() }",
            "| 9000 | 4500 | 6000 |");
  SortedLines(session_.RunAlone("MATCH (a:A {i: 5}) REMOVE a:A"));
  ExpectRow("MATCH (:A)-[r:R]->() RETURN count(r)", "| 8998 |");
}

TEST_F(LargeGraph, AHopOfSeveralTypesHasThemAll) {
  ExpectRow("MATCH (a:A)-[:S|R]->(b) RETURN count(*), sum(b.i)",
            fmt::format("| 13500 | {} |", 9000 * 11'999));
}

TEST_F(LargeGraph, ALongRangeOfAnIndexGivesEachNodeOnce) {
  session_.UseEngine({.max_query_bytes = 256 << 10}, {});
  ExpectRow("MATCH (a:A) WHERE a.k >= 6500 RETURN count(*), sum(a.k)",
            fmt::format("| 2500 | {} |", 1250 * (6500 + 8999)));
}

TEST_F(LargeGraph, TextsAndTheirAbsenceAreReadInAnyOrder) {
  ExpectRow("MATCH (a:A) WHERE a.k >= 0 AND a.s IS NULL RETURN count(*)", "| 2250 |");
  ExpectRow(
      "MATCH (a) WITH a ORDER BY a.k WHERE a.s = 'a text that is boxed, number ' + a.i % 300 "
      "RETURN count(*)",
      "| 9000 |");
  ExpectRow("MATCH (a) WHERE a.s ENDS WITH ' 299' AND a.s STARTS WITH 'a t' RETURN count(*)",
            "| 40 |");
}

}  // namespace
}  // namespace nexus::test
