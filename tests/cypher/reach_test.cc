// The breadth-first search for a repeat's ends, against following every trail.
#include <gmock/gmock.h>

#include <random>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

// Sparse enough to have bridges and dead ends, with loops and parallel relationships.
void MakeGraph(Session& session, uint32_t seed) {
  std::mt19937 random(seed);
  const uint32_t nodes = 3 + random() % 6;
  std::string text = "CREATE ";
  for (uint32_t id = 0; id < nodes; ++id) text += fmt::format("(n{0}:N {{id: {0}}}), ", id);
  for (uint32_t count = 2 + random() % 9; count > 0; --count) {
    const uint32_t start = random() % nodes;
    const uint32_t end = random() % nodes;
    text += fmt::format("(n{})-[:R {{w: {}}}]->(n{}), ", start, random() % 5, end);
  }
  ASSERT_FALSE(session.RunAlone("MATCH (n) DETACH DELETE n").error);
  ASSERT_FALSE(session.RunAlone(text + "()").error);
}

TEST(Reach, FindsTheEndsAndLeastLengthsOfAllTrails) {
  std::vector<std::string> queries;
  for (const char* round : {"(x)-[r]->(y)", "(x)-[r]-(y)", "(x)-[r]-(y) WHERE r.w > 0",
                            "(x)-[r]-(y) WHERE y.id <> 1", "(x)-[r]-(y) WHERE x.id <= y.id + 2"}) {
    for (const char* times : {"0,2", "1,2", "1,", "2,2", "2,3", "2,", "3,4", "4,"}) {
      const std::string match = fmt::format("MATCH p = (a:N) ({}){{{}}} (b) ", round, times);
      queries.push_back(match + "RETURN DISTINCT a.id, b.id");
      queries.push_back(match + "RETURN a.id, b.id, min(length(p))");
      queries.push_back("MATCH (a:N), (b:N) WITH a, b SKIP 0 OPTIONAL " + match +
                        "RETURN a.id, b.id, min(length(p))");
    }
  }
  Session searching;
  Session following({.rules = cypher::Rules::Without("reach, least_lengths")});
  for (const std::string& text : queries) {
    EXPECT_THAT(searching.StepsOf(text), ::testing::Contains("Reach")) << text;
    EXPECT_THAT(following.StepsOf(text), ::testing::Contains("Repeat")) << text;
  }
  for (uint32_t seed = 0; seed < 25; ++seed) {
    MakeGraph(searching, seed);
    MakeGraph(following, seed);
    for (const std::string& text : queries) {
      ASSERT_EQ(SortedLines(searching.Read(text)), SortedLines(following.Read(text)))
          << seed << ": " << text;
    }
  }
}

}  // namespace
}  // namespace nexus::test
