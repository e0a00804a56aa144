// Each rule gives the plan that it is for, and the rows that the query has without any rule.
#include <gmock/gmock.h>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;
using ::testing::Not;

// With loops, parallel relationships, a hub, and labels whose ids are interleaved.
constexpr std::array kOptimizerGraph{
    "UNWIND range(0, 299) AS i CREATE (:$(['P', 'P', 'Q'][i % 3]) {id: i, x: i % 40, y: i % 7, "
    "s: CASE WHEN i % 5 > 0 THEN 's' + i % 11 END, v: [i % 13 + 1.0, i % 17]})",
    "CREATE INDEX FOR (n:P) ON (n.id)",
    "CREATE INDEX FOR (n:P) ON (n.x)",
    "CREATE INDEX FOR (n:Q) ON (n.id)",
    "CREATE VECTOR INDEX near FOR (n:P) ON (n.v)",
    "MATCH (a), (b) WHERE b.id IN [a.id * 7 % 300, a.id / 2, a.id + 1, a.id + 2] CREATE (a)-[:K "
    "{w: a.id % 4}]->(b)",
    "MATCH (a:P), (b:P) WHERE b.id = a.id + 1 AND a.y = 0 CREATE (a)-[:K]->(b)",
    "MATCH (a:P), (b:Q) WHERE b.id IN [2, a.x * 3 + 2] AND a.y > 1 CREATE (a)-[:T]->(b)",
};

struct RuleCase {
  const char* rule;
  const char* text;
};

// Switching the rule off must change the plan, unless it is a choice of the executor.
constexpr RuleCase kRuleCases[] = {
    {"count_subqueries",
     "MATCH (a:P) RETURN a.id, size([(a)-->(b:Q) | b]), COUNT { (a)<--() } > 0"},
    {"count_subqueries",
     "MATCH (a:P) CALL (a) { MATCH (a)--(b) RETURN count(b.s) AS n } RETURN a.id, n"},
    {"push_filters",
     "MATCH (a:P)-->(b) WITH a AS c, b.s AS s UNWIND [1, 2] AS i WITH * WHERE c.id = 4 RETURN s, "
     "i"},
    {"push_filters", "MATCH (a:P) WITH a.x AS x, count(*) AS n WHERE x = 3 AND n > 1 RETURN x, n"},
    {"push_filters",
     "UNWIND [{k: 3}, {k: 5}] AS row MATCH (a:P) WITH a, row WHERE a.id = row.k + 1 RETURN a.x"},
    {"push_filters",
     "CALL () { MATCH (a:P) RETURN a UNION MATCH (a:Q) RETURN a } WITH a WHERE a.id = 5 RETURN "
     "a.x"},
    {"count_subqueries",
     "MATCH (a) RETURN a.id, head(COLLECT { MATCH (a)-[:T]->(b) RETURN b.id ORDER BY b.id DESC }), "
     "[(a)-[:T]->(b {id: 2}) | b.x][0]"},
    {"simplify_predicates", "MATCH (a:P) WHERE a['id'] = 3 RETURN a.x"},
    {"simplify_predicates", "MATCH (a:P) WHERE (NOT a.id <> 3 OR false) = true RETURN a.x"},
    {"simplify_predicates", "MATCH (a) WHERE 'Q' IN labels(a) AND NOT a.s IS NULL RETURN a.id"},
    {"simplify_predicates",
     "MATCH (a) OPTIONAL MATCH (a)-[:T]->(b) RETURN a.id, any(l IN labels(b) WHERE l IN ['Q', "
     "'Absent']), any(l IN labels(a) WHERE l = 'P'), any(l IN labels(a) WHERE l IN ['P', null]), "
     "any(l IN labels(a) WHERE l = ['P']), NOT NOT a.s > 's3' AND true, b['s']"},
    {"implied_distinct",
     "MATCH (a:P) WHERE a.x IN [1, 1.0, 2] RETURN a.y, count(DISTINCT a), count(DISTINCT a.s)"},
    {"implied_distinct", "MATCH (a:Q) WITH DISTINCT a AS b, a.y AS y RETURN DISTINCT y"},
    {"any_to_in", "MATCH (a:P) WHERE any(i IN [3, null, 4.0, 3] WHERE a.id = i) RETURN a.x"},
    {"hop_types", "MATCH (a)-[r]-(b) WHERE type(r) IN ['T', 'Absent'] RETURN a.id, b.id"},
    {"hop_types", "MATCH (a:Q)-[r]->(b) WHERE r:K OR r:P RETURN a.id, b.id"},
    {"independent_counts",
     "MATCH (a:P)-->(b), (c:Q), (d {y: 1})--() RETURN a.y, count(c), count(b), sum(a.x)"},
    {"independent_counts",
     "UNWIND ['P', 'Absent', ['P', 'Q'], []] AS label MATCH (a:$(label)) RETURN label, count(a)"},
    {"independent_counts", "MATCH (a:Q), (:P)-[:T]->() RETURN DISTINCT a.y"},
    {"join_matches", "MATCH (a) WITH a WHERE a.y = 1 MATCH (a)-->(b:P {id: 9}) RETURN a.id"},
    {"search_candidates",
     "MATCH (q:Q {id: 5}) CALL vector.searchNodes('near', 50, [1.0, 2.0]) YIELD node WHERE "
     "(node)-[:T]->(q) RETURN node.id"},
    {"search_candidates",
     "CALL vector.searchNodes('near', 50, [1.0, 2.0]) YIELD node WHERE node.id = 3 RETURN node.id"},
    {"semi_joins",
     "MATCH (a:P)-[:K]->(b)-[:K]->(c) WHERE (a)-[:K]-(c) AND NOT (c)-->(b) RETURN a.id, b.id, "
     "c.id"},
    {"implied_uniqueness", "MATCH (a:Q)-[:K]-(b)-[:K]-(c) WHERE a <> c RETURN a.id, b.id, c.id"},
    {"index_extremes", "MATCH (a:P) WHERE a.x < 30 RETURN min(a.x), max(a.x)"},
    {"index_extremes", "MATCH (a:P)-[:K]->() WHERE a.y > 0 WITH a.id AS id RETURN max(id)"},
    {"least_lengths", "MATCH p = (:P {id: 1})-[:K*2..3]-(b) RETURN b.id, min(length(p))"},
    {"optional_counts",
     "MATCH (a:P) OPTIONAL MATCH (a)-[:T]->(t) OPTIONAL MATCH (a)<--(b:Q) RETURN a.y, count(t), "
     "count(b), count(*), avg(a.x)"},
    {"factorize", "MATCH (a:P)-[:K]->(b)-[:T]->(:Q)<-[:T]-(:P) RETURN count(*)"},
    {"factorize", "MATCH (a)-[:K]-(b)-[:K]-(c)-[:K]-(d) RETURN count(*)"},
    {"factorize",
     "MATCH (a)-[:K]-(b)-[:K]-(c)-[:T]->(t) WHERE a <> c AND NOT (a)-[:K]-(c) RETURN count(*)"},
    {"factorize",
     "MATCH (a:P)-[:K]->(b)--(c) WHERE c.y > 0 RETURN a.y, count(c), sum(a.x), max(a.s)"},
    {"factorize", "MATCH (a:Q)<-[:T]-()-[:K]->(:P) RETURN DISTINCT a.id"},
    {"split_distinct", "MATCH (a)-->(b) RETURN a.y, count(DISTINCT b.s), count(*), min(b.x)"},
    {"split_distinct",
     "MATCH (a)-->(b) RETURN count(DISTINCT a.y), sum(a.x), sum(CASE WHEN a.y = 1 THEN "
     "duration({days: a.x}) END)"},
    {"stored_counts", "MATCH (a:P) RETURN count(a)"},
    {"stored_counts", "MATCH ()-[r:K]->(:Q) RETURN count(r)"},
    {"stored_counts", "RETURN COUNT { ()-[:K|T]->() }, COUNT { ()--() }, COUNT { (:P)-[:K]-() }"},
    {"seek_unions",
     "MATCH (a:P) WHERE a.id = 3 OR a.x = 3 OR (a.id > 290 AND a.y = 1) RETURN a.id"},
    {"seek_unions", "MATCH (a:P|Q {id: 5}) RETURN labels(a)"},
    {"seek_unions",
     "UNWIND ['P', 'Q', 'Absent', ['P', 'Q'], []] AS label MATCH (a:$(label) {id: 5}) RETURN "
     "label"},
    {"index_order", "MATCH (a:P) RETURN a.id ORDER BY a.x DESC, a.id LIMIT 12"},
    {"index_order",
     "MATCH (a:P) WITH a ORDER BY a.id DESC WHERE a.y = 2 RETURN a.id SKIP 1 LIMIT 2"},
    {"index_order",
     "MATCH (a:P) OPTIONAL MATCH (a)-[:T]->(t) RETURN a.x AS x, t.y AS y, count(*) ORDER BY x, y "
     "SKIP 2 LIMIT 3"},
    {"index_order", "MATCH (a:P) WITH DISTINCT a.x AS x RETURN x ORDER BY x DESC LIMIT 3"},
    {"late_projection", "MATCH (a) RETURN a.id AS id, toUpper(a.s) ORDER BY id LIMIT 3"},
    {"intersect", "MATCH (a)-[r:K]-(b)-[s:K]-(c)-[t:K]-(a) RETURN id(r), id(s), id(t)"},
    {"intersect", "MATCH (a:P)-[r:K]->(b)-[s:T]->(c)<-[t:T]-(a) RETURN id(r), id(s), id(t)"},
    {"degree_counts", "MATCH (a) RETURN a.id, COUNT { (a)--() }, COUNT { (a)<--(:Q) }"},
    {"reach", "MATCH (a:P)-[:K*1..2]->(b) WHERE a.y = 3 RETURN DISTINCT b.id"},
    {"reach", "MATCH (a:Q {y: 1}) WITH a MATCH (a)-[:K*0..2]-(b) RETURN DISTINCT b.id"},
    {"reach", "MATCH (a:Q) OPTIONAL MATCH (a)-[:K*2..3]->(b) RETURN a.id, count(DISTINCT b)"},
};

constexpr RuleCase kExecutorCases[] = {
    {"batch_subqueries",
     "MATCH (a) OPTIONAL MATCH (a)-[r:T]->(t) WHERE t.id > 2 OPTIONAL MATCH (t)<--(b {y: 3}) "
     "RETURN a.id, t.id, b.id"},
    {"batch_subqueries", "MATCH (a) WHERE EXISTS { (a)--()--(b) WHERE b.x = a.x + 9 } RETURN a.id"},
    {"memoize",
     "MATCH (a)-->(b) RETURN a.id, COUNT { (b)--(c) WHERE c.y > 2 }, COUNT { (b)--(c) WHERE c.y > "
     "a.y }"},
    {"vectorize",
     "MATCH (a) RETURN a.id, CASE WHEN a.y = 0 THEN null WHEN 10 < a.x / a.y <= 30 THEN a.s ELSE "
     "a.x * 1.5 END, "
     "coalesce(a.s, a.none, a.id % 3), CASE a.y WHEN 1 THEN 'one' END, a.s IN ['s1', null], a.x IN "
     "[a.y, a.id], "
     "NOT (a.s > 's3' OR a.x = 2), [i IN range(0, 20) WHERE i % 7 = a.y | i - a.id]"},
    {"vectorize",
     "MATCH (a) WHERE NOT a.s IS NULL OR a.y = 1 RETURN a.id, a:P, a.s > 's3' AND a.y > 2, a.s < "
     "'s3' OR null OR a.y = 1, left(a.s + ' is long enough to be boxed', 16)"},
    {"vectorize",
     "MATCH (a) WHERE NOT (a.s < 's5' AND a.y <> 1) OR NOT a:P AND a.x IN [1, 2.0] RETURN a.id"},
};

class Optimizer : public ::testing::Test {
 protected:
  void SetUp() override {
    for (const char* text : kOptimizerGraph) SortedLines(session_.RunAlone(text));
  }

  void Disable(std::string_view rules) {
    session_.UseEngine({.rules = cypher::Rules::Without(rules)}, {});
  }
  std::string PlanOf(const std::string& text) {
    return cypher::PlanText(session_.Read("EXPLAIN " + text).summary.plan);
  }

  Session session_;
};

TEST_F(Optimizer, EachRuleChangesThePlansThatItIsFor) {
  for (const auto& [rule, text] : kRuleCases) {
    Disable("none");
    const std::string with_it = PlanOf(text);
    Disable(rule);
    EXPECT_NE(PlanOf(text), with_it) << rule << ": " << text;
  }
}

TEST_F(Optimizer, NoRuleChangesAnAnswer) {
  for (const std::span<const RuleCase> cases :
       {std::span<const RuleCase>(kRuleCases), {kExecutorCases}}) {
    for (const RuleCase& one : cases) {
      Disable("all");
      const std::vector<std::string> expected = SortedLines(session_.Read(one.text));
      EXPECT_THAT(expected, Not(IsEmpty())) << one.text;
      for (const std::string_view rule : cypher::kRuleNames) {
        Disable(rule);
        EXPECT_TRUE(SortedLines(session_.Read(one.text)) == expected)
            << "without " << rule << ": " << one.text;
      }
    }
  }
}

TEST_F(Optimizer, ADeferredWriteIsSeenByEveryWayToReadIt) {
  SortedLines(session_.RunAlone(
      "MATCH (a:Q) SET a.l = range(1, 40), a.t = reduce(t = '', i IN range(1, 200) | t + i)"));
  for (const char* change : {
           "SET a.l = a.l + i",
           "SET a.t = a.t + i, a.n = size(a.t)",
           "SET a.l = a.l + size(a['l']) + size(properties(a).l) + size(a {.*}.l)",
           "SET a.l = a.l + [x IN [k IN range(1, 20) | a] | size(x.l)][0]",
           "SET a.l = a.l + COUNT { MATCH (b:Q) WHERE size(b.l) > 45 }",
           "SET a.l = CASE WHEN i % 50 > 0 THEN coalesce(a.l, range(1, 30)) + i END",
           "SET a.l = CASE WHEN i % 50 > 0 THEN a.l + i ELSE a.t END",
           "MERGE (b:Q {id: a.id}) ON MATCH SET b.l = b.l + i, b += {n: size(b.l)}",
           "MERGE (b:Q {id: a.id}) ON MATCH SET b.l = b.l + i, b = {id: b.id, l: b.l[1..]}",
           "MERGE (b:Q {l: range(1, 40)}) ON MATCH SET b.l = b.l + i",
           "FOREACH (k IN [1, 2] | SET a.l = a.l + (i * k))",
       }) {
    const auto outcome_without = [&](std::string_view rules) {
      Disable(rules);
      const Answer answer = session_.Run(fmt::format(
          "UNWIND range(1, 120) AS i MATCH (a:Q {{id: 2 + i % 3 * 3}}) {} RETURN i, size(a.l)",
          change));
      const std::tuple outcome(SortedLines(answer), answer.summary.counts.properties_set,
                               SortedLines(session_.Run("MATCH (a:Q) RETURN a")));
      session_.RollBack();
      return outcome;
    };
    EXPECT_TRUE(outcome_without("none") == outcome_without("defer_writes")) << change;
  }
}

TEST_F(Optimizer, ADeferredValueThatCannotBeStoredIsRefused) {
  const Answer answer = session_.Run(
      "CREATE (a {l: range(1, 40)}) WITH a UNWIND [1, 2, a] AS item SET a.l = a.l + [item]");
  EXPECT_TRUE(answer.error && answer.error->code() == ErrorCode::kTypeError);
}

TEST_F(Optimizer, ARangeIsMeasuredAndIndexedWithoutAList) {
  const Answer answer = session_.Read(
      "WITH 4000000000000 AS n RETURN size(range(1, n)), range(0, n, 2)[-2], range(n, 1, -1)[3], "
      "range(1, n)[n], range(1, n)[null], size(range(n, 1))");
  EXPECT_THAT(SortedLines(answer),
              Contains("| 4000000000000 | 3999999999998 | 3999999999997 | null | null | 0 |"));
}

TEST_F(Optimizer, ARememberedCountFollowsTheQuerysOwnWrites) {
  const Answer answer = session_.Run(
      "MATCH (a:Q {id: 299}) UNWIND range(1, 40) AS i CALL (a) { CREATE (a)-[:N]->(:New) "
      "RETURN COUNT { (a)-[:N]->(:New) } AS n } RETURN sum(n)");
  EXPECT_THAT(SortedLines(answer), Contains("| 820 |"));
}

TEST_F(Optimizer, AFilterThatCanFailStaysBehindItsGuard) {
  const Answer answer =
      session_.Read("MATCH (a:P) MATCH (a)-[:T]->() WITH a WHERE 7 / a.y = 3 RETURN DISTINCT a.y");
  EXPECT_THAT(SortedLines(answer), ::testing::ElementsAre("| 2 |"));
}

TEST_F(Optimizer, AValueThatCanFailStaysBehindAGuardOnItsVariable) {
  for (const char* guarded :
       {"MATCH (a:P) WHERE i > 0 WITH * WHERE", "MATCH (a:P) WITH * WHERE i > 0 AND"}) {
    const Answer answer =
        session_.Read(fmt::format("UNWIND [0, 2] AS i {} a.id = 6 / i RETURN a.id", guarded));
    EXPECT_THAT(SortedLines(answer), ::testing::ElementsAre("| 3 |")) << guarded;
  }
}

TEST_F(Optimizer, AFilterMovesToASeekThoughADeletionFollows) {
  EXPECT_THAT(session_.StepsOf("MATCH (a:P) WITH a WHERE a.id = 4 DETACH DELETE a"),
              Contains("IndexSeek"));
}

TEST_F(Optimizer, ALongCollectedListIsNotWhereAMatchStarts) {
  EXPECT_THAT(PlanOf("MATCH (q:Q) WITH collect(q.id) AS ids MATCH (a:P)-[:K]->(b:Q) WHERE a.x IN "
                     "[1, 2, 3] AND b.id IN ids RETURN a, b"),
              Not(::testing::HasSubstr("b in ")));
}

TEST_F(Optimizer, AHubsCachedListIsSearchedInEachTypeAndDirection) {
  SortedLines(
      session_.RunAlone("MATCH (h:Q {id: 2}), (a) WHERE a.y < 5 CREATE (h)-[:K]->(a), "
                        "(a)-[:K]->(h), (h)-[:U]->(a), (h)-[:U]->(a)"));
  SortedLines(session_.RunAlone(
      "MATCH (h:Q {id: 5}), (a) CREATE (h)-[:K]->(a), (h)-[:U]->(a), (a)-[:U]->(h)"));
  for (const char* text :
       {"MATCH (h:Q) WHERE h.id < 6 UNWIND range(1, 2000) AS i MATCH (g:Q {id: 2 + i % 2 * 3}) "
        "WITH i, CASE i % 2 WHEN 0 THEN h ELSE g END AS a, CASE i % 2 WHEN 0 THEN g ELSE h END AS "
        "b MATCH (a)-[r]-(b) RETURN i, id(r)",
        "MATCH (a:P)-[r:T]->(c)-[s]-(h:Q {id: 5})-[t:K]->(a) RETURN id(r), id(s), id(t)"}) {
    // The first run fills the column cache, which a draft does not use.
    SortedLines(session_.Read(text));
    const std::vector<std::string> cached = SortedLines(session_.Read(text));
    SortedLines(
        session_.Run("MATCH (h:Q {id: 2}) CREATE (h)-[r:K]->(h), (h)-[s:T]->(h), (h)-[t:U]->(h) "
                     "DELETE r, s, t"));
    EXPECT_THAT(cached, Not(IsEmpty()));
    EXPECT_TRUE(SortedLines(session_.Run(text)) == cached) << text;
    session_.RollBack();
  }
}

TEST_F(Optimizer, ALimitOnOneTypeStartsAtItsRelationships) {
  EXPECT_THAT(session_.StepsOf("MATCH ()-[r:K]->() RETURN r LIMIT 1"), Contains("TypeScan"));
}

TEST_F(Optimizer, TheNewestOfEachNodeIsNotSoughtInAWholeIndex) {
  EXPECT_THAT(session_.StepsOf("MATCH (q:Q) CALL (q) { MATCH (q)<-[:T]-(a:P) RETURN a ORDER BY "
                               "a.id DESC LIMIT 1 } RETURN a"),
              Not(Contains("IndexScan")));
}

TEST_F(Optimizer, ACorrelatedJoinOnAValueBuildsOneTable) {
  EXPECT_THAT(session_.StepsOf("MATCH (q:Q) OPTIONAL MATCH (a:P) WHERE a.s = q.s RETURN q, a"),
              Contains("HashJoin"));
}

TEST_F(Optimizer, ACountPastTheLargestIntegerIsAnError) {
  std::string text = "MATCH (a:Q {id: 2})";
  for (int i = 0; i < 10; ++i) text += " OPTIONAL MATCH (a)<-[:T]-()";
  const Answer answer = session_.Read(text + " RETURN count(*)");
  EXPECT_TRUE(answer.error && answer.error->code() == ErrorCode::kArithmeticError);
}

TEST_F(Optimizer, ProfileGivesTheMemoryThatASortHolds) {
  const Answer answer =
      session_.Read("PROFILE UNWIND range(1, 50000) AS i WITH i ORDER BY -i RETURN min(i)");
  for (const cypher::PlanStep& step : answer.summary.plan) {
    EXPECT_EQ(step.memory_bytes > 50'000 * sizeof(int64_t), step.name == "Sort") << step.name;
  }
}

TEST(Rules, AnUnknownNameIsRefused) { EXPECT_THROW(cypher::Rules::Without("reach, raech"), Error); }

}  // namespace
}  // namespace nexus::test
