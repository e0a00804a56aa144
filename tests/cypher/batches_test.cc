// What only large graphs bring into play: the column cache, counted hops, intersections and
// parallel scans. Each query is compared with a twin that is worded, and planned, to use none of
// them.
#include <gmock/gmock.h>

#include <regex>

#include "storage/column/cache.h"
#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using namespace std::chrono_literals;
using ::testing::Contains;

// Three segments of nodes. `m` changes type from one to the next, and mixes types in the last.
constexpr char kNodes[] = R"(UNWIND range(0, 9999) AS i CREATE (:N {id: i,
  small: CASE WHEN i % 7 > 0 THEN i % 50 - 20 END,
  wide: CASE i % 4 WHEN 0 THEN 9223372036854775807 WHEN 1 THEN -9223372036854775807 - i % 5000 / 4097
        ELSE i END,
  f: i % 9 / 2.0, b: i % 3 = 0, day: date('2020-01-01') + duration({days: i % 40}),
  s: CASE WHEN i % 11 > 0 THEN substring('abcdefghijklmnopqrstuvwxyz', i % 3, i % 19) END,
  m: CASE WHEN i < 4096 THEN i % 5 WHEN i < 8192 THEN i % 5 / 1.0
     ELSE [1, 'a', [2], 2.5, null][i % 5] END}))";
// With loops, parallel relationships and a node of high degree.
constexpr char kLinks[] =
    R"(MATCH (a:N) UNWIND [a.id * 7 % 10000, a.id / 2, a.id % 3, a.id / 2] AS id
  MATCH (b:N {id: id}) CREATE (a)-[:R {w: (a.id + id) % 10}]->(b))";

// A map's entry is not read from a column.
std::string TwinOf(const std::string& text) {
  return std::regex_replace(text, std::regex(R"(\b([abcr])\.)"), "properties($1).");
}

class Batches : public ::testing::Test {
 protected:
  void SetUp() override {
    for (const char* text : {kNodes, "CREATE INDEX FOR (n:N) ON (n.id)", kLinks}) Write(text);
  }

  void Write(std::string_view text) { SortedLines(session_.RunAlone(text)); }

  void ExpectSame(const std::string& text, const std::string& twin) {
    session_.UseEngine({.rules = cypher::Rules::Without("all")}, {});
    const std::vector<std::string> expected = SortedLines(session_.Read(twin));
    session_.UseEngine({.threads_per_query = 3}, {});
    // The first run makes copies, and the second has them.
    for (int run = 0; run < 2; ++run) EXPECT_EQ(SortedLines(session_.Read(text)), expected) << text;
  }
  void ExpectSameAsTwin(const std::string& text) { ExpectSame(text, TwinOf(text)); }

  Session session_;
};

TEST_F(Batches, FiltersOnCachedColumnsPassTheRowsThatTheStoreWould) {
  for (const std::string_view op : {"=", "<>", "<", "<=", ">", ">="}) {
    for (const std::string_view test :
         {"a.small {} -3", "4 {} a.small", "a.wide {} 9223372036854775807", "a.m {} 2",
          "a.wide {} -9223372036854775808", "a.f {} 2", "a.s {} 'bcd'", "a.m {} 'a'"}) {
      ExpectSameAsTwin(fmt::format("MATCH (a:N) WHERE {} RETURN count(*), sum(id(a))",
                                   fmt::format(fmt::runtime(test), op)));
    }
  }
  for (const std::string_view test :
       {"a.s CONTAINS 'op'", "a.s CONTAINS ''", "a.s = ''", "a.s STARTS WITH 'bc'", "a.b = true",
        "a.s ENDS WITH 'e'", "'abcd' CONTAINS a.s", "a.small = null", "a.day > date('2020-01-30')",
        "a.small IS NULL OR a.f > 3"}) {
    ExpectSameAsTwin(fmt::format("MATCH (a:N) WHERE {} RETURN count(*), sum(id(a))", test));
  }
  EXPECT_GT(session_.view().state().columns->size_bytes(), 10'000U);
}

TEST_F(Batches, FiltersOnScatteredIdsPassTheRowsThatTheStoreWould) {
  Write("MATCH (a:N) WHERE a.id % 999 = 5 DETACH DELETE a");
  for (const std::string_view test :
       {"b.small < 0", "b.small >= -3 AND b.small < 9 AND a.small >= 0", "b.s CONTAINS 'op'",
        "b.f > 2", "b.m = 2", "b.small <> 1"}) {
    ExpectSameAsTwin(fmt::format(
        "MATCH (a:N) UNWIND range(1, 6) AS i MATCH (b:N {{id: (a.id + i * 4000) % 10000}}) "
        "WITH a, b SKIP 0 WHERE {} RETURN count(*), sum(id(b))",
        test));
  }
}

TEST_F(Batches, GroupsAndOrdersOfCachedColumnsAreThoseOfTheStore) {
  for (const std::string_view key : {"small", "wide", "f", "b", "day", "s", "m"}) {
    ExpectSameAsTwin(fmt::format("MATCH (a:N) RETURN a.{} AS k, count(*), max(a.s)", key));
    for (const std::string_view order : {"ASC", "DESC"}) {
      const std::string sorted =
          fmt::format("MATCH (a:N) WITH a ORDER BY a.{} {}, a.id", key, order);
      // A list has no quick rank, and without a limit no row is dropped early.
      ExpectSame(sorted + " SKIP 3 LIMIT 40 RETURN collect(a.id)",
                 fmt::format("MATCH (a:N) WITH a ORDER BY [properties(a).{}] {}, a.id "
                             "RETURN collect(a.id)[3..43]",
                             key, order));
    }
  }
}

TEST_F(Batches, AChangeIsSeenByItsOwnTransactionAtOnceAndByOthersOnceCommitted) {
  const std::string totals =
      "MATCH (a:N)-[r]->() RETURN sum(a.small), sum(r.w), min(a.s), count(a.f)";
  ExpectSameAsTwin(totals);
  for (const char* change :
       {"MATCH (a:N {id: 5000}) SET a.small = 1000000, a.s = ''", "MATCH (a:N {id: 8}) REMOVE a.f",
        "MATCH (:N {id: 70})-[r]->() SET r.w = -5", "MATCH (a:N {id: 9001}) DETACH DELETE a",
        "CREATE (a:N {small: 7})-[:R {w: 3}]->(a)"}) {
    const std::vector<std::string> before = SortedLines(session_.Read(totals));
    SortedLines(session_.Run(change));
    const std::vector<std::string> after = SortedLines(session_.Run(TwinOf(totals)));
    EXPECT_NE(after, before) << change;
    EXPECT_EQ(SortedLines(session_.Run(totals)), after) << change;
    EXPECT_EQ(SortedLines(session_.Read(totals)), before) << change;
    session_.RollBack();
    EXPECT_EQ(SortedLines(session_.Run(totals)), before) << change;
    Write(change);
    EXPECT_EQ(SortedLines(session_.Read(totals)), after) << change;
  }
}

TEST_F(Batches, CountingAHopGivesWhatEnumeratingWould) {
  Write("MATCH (a:N) WHERE a.id % 3 = 0 SET a:Third");
  for (const std::string_view pattern :
       {"(a)-[:R]->(:N)", "(a)<--()", "(a)--(:Third)", "(a)-->(:Absent)", "(a)-->()-->()",
        "(a)--()--()", "(a)-->()<--(:Third)", "(a)-[*1..2]->()-->()", "(a)<--()-->()-->(:N)"}) {
    const std::string text = fmt::format(
        "MATCH (a:N) WHERE a.id IN [4, 5, 10, 5000] MATCH {} RETURN a.id, count(*), max(a.s)",
        pattern);
    EXPECT_THAT(session_.StepsOf(text), Contains("ExpandCount")) << text;
    ExpectSameAsTwin(text);
  }
}

TEST_F(Batches, ClosingACycleFindsWhatAFilterWould) {
  for (const std::string_view closing : {"-[r]->", "<-[r]-", "-[r]-"}) {
    for (const std::string_view start : {"(a)-->(b)", "(a)-->()<--(b)"}) {
      const std::string match = fmt::format(
          "MATCH (a:N) WHERE a.id IN [2, 3, 4, 9, 5000] MATCH {} WITH a, b ORDER BY id(a), id(b) "
          "LIMIT 60 MATCH (a){}",
          start, closing);
      const std::string text = match + "(b) RETURN id(a), id(b), id(r)";
      EXPECT_THAT(session_.StepsOf(text), Contains("ExpandInto"));
      ExpectSame(text, match + "(c) WITH * WHERE id(c) - id(b) = 0 RETURN id(a), id(b), id(r)");
    }
  }
}

constexpr char kWide[] = "MATCH (a:N)-[r]->(b) ";

TEST_F(Batches, WorkersShareAScanAndGiveTheRowsOfOneThread) {
  for (const char* rest :
       {"RETURN count(b.small), sum(r.w), avg(b.small), min(b.s), max(b.m), sum(duration({days: "
        "r.w}))",
        "RETURN a.small, b.s, count(*), avg(r.w)", "WHERE r.w > 100 RETURN count(*), min(r.w)",
        "OPTIONAL MATCH (b)-->(c {b: true}) RETURN r.w, count(c)", "RETURN DISTINCT a.s, b.small",
        "RETURN count(DISTINCT a.s), count(DISTINCT b.small), percentileDisc(r.w, 0.3), "
        "round(stDev(a.f), 9)",
        "RETURN id(r) ORDER BY b.s, id(r) SKIP 9000 LIMIT 50",
        "WITH b.id AS id, count(*) AS n MATCH (c:N {id: id})--(d) RETURN n, max(d.s)"}) {
    ExpectSameAsTwin(std::string(kWide) + rest);
  }
  EXPECT_THAT(session_.StepsOf(std::string(kWide) + "RETURN a.small, max(r.w)"),
              Contains("Parallel"));
  Write("MATCH (a:N) WHERE a.id % 4096 > 4000 OR a.id = 5000 SET a:Few");
  ExpectSameAsTwin("MATCH (a:Few) UNWIND range(1, 300) AS i RETURN sum(a.id), count(*)");
}

TEST_F(Batches, AFailureInAnyWorkerFailsTheQuery) {
  session_.UseEngine({.threads_per_query = 3}, {});
  for (const int id : {10, 5000, 9000}) {
    const Answer answer = session_.Read(fmt::format("{}RETURN sum(r.w / (a.id - {}))", kWide, id));
    EXPECT_TRUE(answer.error && answer.error->code() == ErrorCode::kArithmeticError) << id;
  }
  session_.UseEngine({.query_timeout = 30ms, .threads_per_query = 3}, {});
  const Answer endless =
      session_.Read("MATCH (a:N), (b:N), (c:N), (d:N) RETURN max(id(a) + id(b) + id(c) + id(d))");
  EXPECT_TRUE(endless.error && endless.error->code() == ErrorCode::kDeadlineExceeded);
}

TEST_F(Batches, AQueryThatFitsInMemoryOnOneThreadFitsOnMany) {
  const std::string text =
      std::string(kWide) + "WITH (a.id * 4 + r.w) % 9000 AS k, count(*) AS n RETURN count(k)";
  const Answer alone = session_.Read(text);
  session_.UseEngine(
      {.max_query_bytes = alone.summary.peak_memory_bytes * 5 / 4, .threads_per_query = 3}, {});
  EXPECT_EQ(SortedLines(session_.Read(text)), SortedLines(alone));
}

}  // namespace
}  // namespace nexus::test
