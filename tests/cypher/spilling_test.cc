// Queries that outgrow their memory give the rows that they would with enough.
#include <gmock/gmock.h>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

constexpr uint64_t kLittleBytes = uint64_t{2} << 20;

class Spilling : public ::testing::Test {
 protected:
  void SetUp() override {
    SortedLines(
        session_.RunAlone(R"(UNWIND range(0, 59999) AS i CREATE (:N {id: i, k: i * 7919 % 40009,
        s: CASE WHEN i % 97 > 0 THEN 'a text that is long enough to be boxed ' + toString(i * 31 % 45007) END,
        m: [i % 1000, i % 777 / 2.0, toString(i % 50), [i % 3], null][i % 5]}))"));
  }

  void ExpectSameRows(const std::string& text, bool is_ordered) {
    const auto lines_of = [&](const Answer& answer) {
      EXPECT_FALSE(answer.error) << text << ": " << (answer.error ? answer.error->what() : "");
      return is_ordered ? answer.Lines() : SortedLines(answer);
    };
    session_.UseEngine({}, {});
    const Answer roomy = session_.Read(text);
    EXPECT_GT(roomy.summary.peak_memory_bytes, kLittleBytes) << text;
    for (const uint32_t threads : {1, 3}) {
      session_.UseEngine({.max_query_bytes = kLittleBytes, .threads_per_query = threads}, {});
      EXPECT_TRUE(lines_of(session_.Read(text)) == lines_of(roomy))
          << threads << " threads: " << text;
    }
  }

  Session session_;
};

TEST_F(Spilling, ASortMergesItsRuns) {
  ExpectSameRows("MATCH (n:N) RETURN n.s, n.id ORDER BY n.s DESC, n.id", true);
  ExpectSameRows("MATCH (n:N) RETURN n.id, n.s ORDER BY n.m, n.k DESC, n.id SKIP 31000 LIMIT 2500",
                 true);
}

TEST_F(Spilling, ASortOfManyRunsIsStable) {
  ExpectSameRows("UNWIND range(1, 900000) AS i WITH i ORDER BY i % 1000 SKIP 899000 RETURN i",
                 true);
}

TEST_F(Spilling, GroupsKeepAllTheirRowsInOrder) {
  ExpectSameRows("MATCH (n:N) RETURN n.s, count(*), sum(n.k), min(n.m)", false);
  ExpectSameRows("MATCH (n:N) RETURN n.k, collect(n.id), count(DISTINCT n.m)", false);
  ExpectSameRows("MATCH (n:N) RETURN n.id % 2, count(DISTINCT n.s), count(*), max(n.k)", false);
  ExpectSameRows("UNWIND range(1, 1000000) AS i RETURN count(DISTINCT i % 700001)", false);
}

TEST_F(Spilling, FewGroupsWithManyValuesAreFinishedInTurn) {
  ExpectSameRows("MATCH (n:N) RETURN n.id % 300, collect(n.s), count(*), collect(n.m)", false);
  ExpectSameRows(
      "MATCH (n:N) UNWIND range(1, 9) AS i RETURN n.id % 200, percentileDisc(n.k * i, 0.3)", false);
  ExpectSameRows(
      "MATCH (n:N) WITH n.id % 100 AS k, collect(DISTINCT n.s) AS all RETURN k, size(all)", false);
}

TEST_F(Spilling, EachDistinctCallCountsAValueOnce) {
  ExpectSameRows("MATCH (n:N) RETURN count(DISTINCT n.s), sum(DISTINCT n.k), avg(n.id)", false);
  ExpectSameRows("MATCH (n:N) RETURN n.id % 3, count(DISTINCT n.s), count(DISTINCT n.k)", false);
}

TEST_F(Spilling, DistinctGivesEachRowOnce) {
  ExpectSameRows("MATCH (n:N) RETURN DISTINCT n.s", false);
  ExpectSameRows("MATCH (n:N) RETURN n.s AS x UNION MATCH (n:N) RETURN n.k AS x", false);
}

TEST_F(Spilling, AHashJoinFindsEveryPair) {
  const std::string join = "MATCH (a:N), (b:N) WHERE a.s = b.s ";
  EXPECT_THAT(session_.StepsOf(join + "RETURN a"), ::testing::Contains("HashJoin"));
  ExpectSameRows(join + "RETURN a.id, b.id", false);
  ExpectSameRows(join + "RETURN count(*), sum(a.k - b.id)", false);
}

TEST_F(Spilling, RowsThatWaitForAWriteKeepTheirOrder) {
  session_.UseEngine({.max_query_bytes = kLittleBytes}, {});
  const Answer answer = session_.Run(
      "MATCH (n:N) WITH n, n.s AS s SET n.s = null WITH n, s SKIP 59999 RETURN n.id, n.s, right(s, "
      "5)");
  EXPECT_THAT(SortedLines(answer),
              ::testing::ElementsAre(fmt::format("| 59999 | null | '{}' |", 59'999 * 31 % 45'007)));
}

TEST_F(Spilling, OneListMustStillFit) {
  session_.UseEngine({.max_query_bytes = kLittleBytes}, {});
  const Answer answer = session_.Read("MATCH (n:N) RETURN size(collect(n.s))");
  EXPECT_TRUE(answer.error && answer.error->code() == ErrorCode::kLimitExceeded);
}

}  // namespace
}  // namespace nexus::test
