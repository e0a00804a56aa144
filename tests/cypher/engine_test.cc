#include <gmock/gmock.h>

#include <fstream>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string Repeated(std::string_view part, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += part;
  return text;
}

std::string ErrorOf(const Answer& answer) { return answer.error ? answer.error->what() : ""; }

constexpr char kClique[] = R"(UNWIND range(1, 12) AS i CREATE (n:K {i: i})
    WITH collect(n) AS all UNWIND all AS a UNWIND all AS b CREATE (a)-[:R]->(b))";

// None of these would end in a year.
TEST(Limits, EveryEndlessQueryStopsAtItsTimeAndLeavesNothing) {
  Session session;
  session.RunAlone(kClique);
  session.UseEngine({.query_timeout = 30ms}, {});
  for (const std::string_view endless : {
           "MATCH (:K)-[*]->(b) RETURN count(*)",
           "MATCH (:K)-[*145]->() RETURN 1",
           "MATCH p = shortestPath((:K {i: 1})-[*]->(:K {i: 2})) WHERE length(p) < 0 RETURN p",
           "MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j), (k), (l), (m), (n) RETURN "
           "count([a, b, c, d, e, f, g, h, i, j, k, l, m, n])",
           "UNWIND range(1, 9223372036854775807) AS i RETURN max(i)",
           "WITH range(1, 9999) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE "
           "any(d IN l WHERE a + b + c + d < 0))))",
           "RETURN COUNT { MATCH (:K)-[*]->() }",
       }) {
    EXPECT_THAT(ErrorOf(session.RunAlone(fmt::format("CREATE (:New) WITH 1 AS one {}", endless))),
                HasSubstr("30 ms, which is query_timeout"))
        << endless;
  }
  EXPECT_EQ(session.view().node_count(), 12U);
}

TEST(Limits, EveryGreedyQueryStopsAtItsMemoryOrItsSpillLimit) {
  Session session({.max_query_bytes = 4 << 20});
  session.RunAlone(kClique);
  const std::string numbers = "UNWIND range(1, 9223372036854775807) AS i ";
  for (const char* spiller :
       {"RETURN i ORDER BY -i", "RETURN count(DISTINCT i)", "RETURN i, count(*)",
        "WITH DISTINCT i RETURN count(*)", "MATCH (n:K {i: 1}) SET n.i = i"}) {
    EXPECT_THAT(ErrorOf(session.RunAlone(numbers + spiller)), HasSubstr("max_spill_bytes"))
        << spiller;
  }
  for (const std::string& greedy : std::vector<std::string>{
           numbers + "RETURN collect(i)", numbers + "RETURN percentileDisc(i, 0.5)",
           "RETURN range(1, 1000000000000)", "RETURN 0" + Repeated("+1", 40'000),
           "RETURN reduce(s = 'ab', i IN range(1, 60) | s + s)",
           "RETURN reduce(l = [1], i IN range(1, 60) | [l, l])",
           "MATCH p = (:K)-[*]->() RETURN collect(p)",
           "MATCH ()" + Repeated("--()", 3000) + " RETURN 1"}) {
    EXPECT_THAT(ErrorOf(session.RunAlone(greedy)), HasSubstr("max_query_bytes")) << greedy;
  }
  EXPECT_THAT(
      session.RunAlone("UNWIND range(1, 3000000) AS i RETURN i ORDER BY -i LIMIT 1").Lines(),
      ElementsAre("| 3000000 |"));
}

TEST(Limits, EveryKindOfNestingIsRefusedPastTheLimitAndRunsWithinIt) {
  Session session;
  const std::array<std::array<std::string, 4>, 11> shapes{{
      {"RETURN ", "(", "1", ")"},
      {"RETURN ", "[", "1", "]"},
      {"RETURN ", "{a: ", "1", "}"},
      {"RETURN ", "NOT ", "true", ""},
      {"RETURN ", "abs(", "1", ")"},
      {"RETURN ", "", "null", ".a"},
      {"RETURN ", "", "1", " IS NULL"},
      {"RETURN ", "CASE WHEN true THEN ", "1", " END"},
      {"RETURN ", "EXISTS { RETURN ", "1", " }"},
      {"", "CALL () { ", "CREATE ()", " }"},
      {"", "FOREACH (i IN [1] | ", "CREATE ()", ")"},
  }};
  for (const auto& [start, opener, middle, closer] : shapes) {
    const auto run = [&](int depth) {
      return ErrorOf(session.RunAlone("PROFILE " + start + Repeated(opener, depth) + middle +
                                      Repeated(closer, depth)));
    };
    EXPECT_EQ(run(60), "") << opener << closer;
    EXPECT_THAT(run(20'000), HasSubstr("max_nesting_depth")) << opener << closer;
  }
  EXPECT_THAT(ErrorOf(session.RunAlone("RETURN reduce(l = [], i IN range(1, 999) | [l])")),
              HasSubstr("max_nesting_depth"));
}

TEST(Limits, LengthIsNotNesting) {
  Session session;
  EXPECT_THAT(session.RunAlone("RETURN 0" + Repeated(" + 1", 50'000)).Lines(),
              ElementsAre("| 50000 |"));
  EXPECT_THAT(
      session.RunAlone("WITH 0 AS x" + Repeated(" WITH x + 1 AS x", 20'000) + " RETURN x").Lines(),
      ElementsAre("| 20000 |"));
  EXPECT_EQ(
      session.RunAlone("RETURN 1 AS x" + Repeated(" UNION ALL RETURN 1 AS x", 9'999)).rows.size(),
      10'000U);
}

TEST(Scripts, FiftyThousandNodesAreCreatedByOneStatement) {
  std::string script = "CREATE (n0:N {i: 0})";
  for (int i = 1; i < 50'000; ++i) script += fmt::format("\nCREATE (n{0}:N {{i: {0}}})", i);
  for (int i = 1; i < 50'000; ++i) script += fmt::format("\nCREATE (n{})-[:R]->(n{})", i / 2, i);
  Session session;
  EXPECT_EQ(ErrorOf(session.RunAlone(script)), "");
  EXPECT_THAT(session.RunAlone("MATCH (a)-->(b) WHERE a.i = b.i / 2 RETURN count(*)").Lines(),
              ElementsAre("| 49999 |"));
}

TEST(Scripts, ThousandsOfClausesShareThousandsOfVariablesInLittleMemory) {
  constexpr int kNodes = 3000;
  Session session({.max_query_bytes = 200 << 20});
  session.RunAlone("CREATE INDEX FOR (n:N) ON (n.row, n.i)");
  std::string script = "UNWIND [1, 2] AS row";
  for (int i = 0; i < kNodes; ++i) script += fmt::format(" MERGE (n{0}:N {{row: row, i: {0}}})", i);
  for (int i = 0; i < kNodes; ++i)
    script += fmt::format(" MERGE (n{})-[:R]->(n{})", i * 1237 % kNodes, i);
  const Answer answer = session.RunAlone(script + " RETURN row, n7.i, n7.row");
  EXPECT_THAT(answer.Lines(), ElementsAre("| 1 | 7 | 1 |", "| 2 | 7 | 2 |")) << ErrorOf(answer);
  EXPECT_THAT(
      session.RunAlone("MATCH (a)-->(b) RETURN a.i = b.i * 1237 % 3000 AND a.row = b.row, count(*)")
          .Lines(),
      ElementsAre("| true | 6000 |"));
}

TEST(Results, EveryRowShowsItsNodeAfterAllWrites) {
  Session session;
  const Answer answer = session.RunAlone(
      "CREATE (n {c: 0}) WITH n UNWIND range(1, 3000) AS i SET n.c = n.c + 1 RETURN n");
  EXPECT_EQ(answer.Lines(), std::vector<std::string>(3000, "| ({c: 3000}) |"));
}

TEST(PlanCache, APlanGoesWhenTheSchemaOrTheCountsMove) {
  Session session;
  const auto is_cached_after = [&](std::string_view change) {
    constexpr std::string_view kQuery = "MATCH (n:N {i: 1}) RETURN n";
    session.RunAlone(kQuery);
    session.RunAlone(change);
    return session.engine().HasPlan(kQuery, session.view());
  };
  EXPECT_FALSE(is_cached_after("UNWIND range(1, 100) AS i CREATE (:N)"));
  EXPECT_TRUE(is_cached_after("UNWIND range(1, 10) AS i CREATE (:N)"));
  EXPECT_FALSE(is_cached_after("CREATE INDEX by_i FOR (n:N) ON (n.i)"));
  EXPECT_FALSE(is_cached_after("DROP INDEX by_i"));
  EXPECT_FALSE(is_cached_after("MATCH (n) REMOVE n:N"));
}

TEST(PlanCache, ACachedPlanSeesNamesThatCameLater) {
  Session session;
  constexpr std::string_view kQuery = "MATCH (:A)-[:R]->(b) RETURN b.k";
  EXPECT_EQ(session.RunAlone(kQuery).summary.warnings.size(), 3U);
  session.RunAlone("CREATE (:A)-[:R]->({k: 1})");
  ASSERT_TRUE(session.engine().HasPlan(kQuery, session.view()));
  EXPECT_THAT(session.RunAlone(kQuery).Lines(), ElementsAre("| 1 |"));
}

TEST(PlanCache, ItKeepsToItsSize) {
  Session session({.plan_cache_bytes = 1 << 20});
  for (int i = 0; i < 2000; ++i) session.Run(fmt::format("RETURN {}", i));
  EXPECT_FALSE(session.engine().HasPlan("RETURN 0", session.view()));
  EXPECT_TRUE(session.engine().HasPlan("RETURN 1999", session.view()));
}

TEST(Profile, EachStepHasItsRealRows) {
  Session session;
  const Answer answer =
      session.RunAlone("PROFILE UNWIND range(1, 100) AS i WITH i WHERE i > 90 RETURN count(*)");
  std::vector<std::string> steps;
  for (const cypher::PlanStep& step : answer.summary.plan) {
    steps.push_back(fmt::format("{} {}", step.name, step.rows.value_or(0)));
  }
  EXPECT_THAT(steps, ElementsAre("Aggregate 1", "Filter 10", "Unwind 100"));
}

TEST(LoadCsv, ALinkOutOfTheDirectoryIsNotFollowed) {
  const ScratchDirectory scratch;
  std::filesystem::create_directory(scratch.path() / "in");
  std::ofstream(scratch.path() / "inner.csv") << "a\n";
  std::filesystem::create_symlink("../inner.csv", scratch.path() / "in/link.csv");
  constexpr std::string_view kQuery = "LOAD CSV FROM 'file:///link.csv' AS row RETURN row";
  EXPECT_THAT(ErrorOf(Session({.load_csv_dir = scratch.path() / "in"}).Run(kQuery)),
              HasSubstr("no file"));
  EXPECT_THAT(ErrorOf(Session().Run(kQuery)), HasSubstr("Set load_csv_dir"));
}

}  // namespace
}  // namespace nexus::test
