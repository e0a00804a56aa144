#include "tests/serializability/checker/random_transaction.h"

#include <fmt/format.h>

#include <array>

namespace nexus::test {
namespace {

using Kind = Operation::Kind;

constexpr int kLists = 3;
constexpr int kSetsPerFamily = 2;

// In each, {0} is the set and {1} the element.
struct Family {
  const char* add;
  const char* read;
  const char* remove;
};

constexpr std::array kFamilies = {
    Family{"CREATE (:Checked:Tagged{0} {{id: {1}}})", "MATCH (n:Tagged{0}) RETURN n.id",
           "MATCH (n:Tagged{0} {{id: {1}}}) DELETE n RETURN count(*)"},
    Family{"CREATE (:Checked:Ranked {{id: {1}, rank: {0} + 1.0 / (2 + {1})}})",
           "MATCH (n:Ranked) WHERE n.rank >= {0} AND n.rank < {0} + 1 RETURN n.id",
           "MATCH (n:Ranked {{id: {1}}}) SET n.rank = -1 RETURN count(*)"},
    Family{"MATCH (h:Hub {{id: {0}}}) CREATE (h)-[:HOLDS {{id: {1}}}]->(:Checked)",
           "MATCH (:Hub {{id: {0}}})-[r:HOLDS]->() RETURN r.id",
           "MATCH (:Hub {{id: {0}}})-[:HOLDS {{id: {1}}}]->(n) DETACH DELETE n RETURN count(*)"},
    Family{"CREATE (:Checked)-[:TYPED{0} {{id: {1}}}]->(:Checked)",
           "MATCH ()-[r:TYPED{0}]->() RETURN r.id",
           "MATCH ()-[r:TYPED{0} {{id: {1}}}]->() DELETE r RETURN count(*)"},
    Family{
        "CREATE (:Checked:Worded {{id: {1}, words: 'word{0}'}})",
        "CALL db.index.fulltext.queryNodes('checked_words', 'word{0}') YIELD node RETURN node.id",
        "MATCH (n:Worded {{id: {1}}}) REMOVE n:Worded RETURN count(*)"},
};
constexpr int kSetFamilies = kFamilies.size();
constexpr int kListFamily = kSetFamilies;
constexpr int kClaimFamily = kSetFamilies + 1;
constexpr int kClaims = kSetFamilies * kSetsPerFamily;  // The set after the others.

std::string StatementFor(const char* Family::* form, int set, int64_t element = 0) {
  return fmt::format(fmt::runtime(kFamilies[set / kSetsPerFamily].*form), set, element);
}

std::string ReadOfList(int list) {
  return fmt::format("MATCH (l:Appended {{id: {}}}) UNWIND l.items AS item RETURN item", list);
}

}  // namespace

void CreateCheckerSchema(const RunStatement& run) {
  for (const char* label : {"Appended", "Hub", "Ranked", "Worded", "Claim"})
    run(fmt::format("CREATE CONSTRAINT IF NOT EXISTS FOR (n:{}) REQUIRE n.id IS UNIQUE", label));
  run("CREATE INDEX IF NOT EXISTS FOR (n:Ranked) ON n.rank");
  run("CREATE FULLTEXT INDEX checked_words IF NOT EXISTS FOR (n:Worded) ON EACH [n.words]");
}

void ResetCheckerGraph(const RunStatement& run) {
  run("MATCH (n:Checked) DETACH DELETE n");
  // Enough that is in no set, so that the planner takes indexes and neighbour lists.
  run("UNWIND range(0, 99) AS i CREATE (:Checked:Hub {id: i}), (:Checked:Appended {id: i, items: "
      "[]}), "
      "(:Checked:Ranked {id: -1 - i, rank: -1 - i}), (:Checked:Worded {id: -1 - i}), "
      "(:Checked:Claim {id: -1 - i, owner: 0}), (:Checked)-[:HOLDS]->(:Checked)");
}

FinalState ReadFinalState(const RunStatement& run) {
  FinalState state;
  for (const int64_t id : run("MATCH (n:Mark) RETURN n.id")) state.writers.insert(id);
  for (int list = 0; list < kLists; ++list) state.lists[list] = run(ReadOfList(list));
  for (int set = 0; set < kClaims; ++set) state.sets[set] = run(StatementFor(&Family::read, set));
  state.sets[kClaims] = run("MATCH (c:Claim) WHERE c.id >= 0 RETURN c.id");
  return state;
}

RandomTransaction::RandomTransaction(int64_t id, uint64_t seed)
    : record{.id = id},
      random_(seed * 1'000'003 + id),
      steps_left_(2 + Below(2)),
      // Neighbours mostly agree on it, or they would seldom meet.
      family_(static_cast<int>(id / 16 % (kClaimFamily + 1))) {}

void RandomTransaction::Write(Kind kind, int object, int64_t value) {
  record.operations.push_back({kind, object, {value}});
  has_written_ = true;
}

void RandomTransaction::ReadSet(const RunStatement& run) {
  const int set = family_ * kSetsPerFamily + Below(kSetsPerFamily);
  Integers elements = run(StatementFor(&Family::read, set));
  record.operations.push_back({Kind::kReadSet, set, std::move(elements)});
}

bool RandomTransaction::RemoveWhatWasSeen(const RunStatement& run) {
  if (record.operations.empty()) return false;
  const Operation seen = record.operations.back();
  if (seen.kind != Kind::kReadSet || seen.values.empty()) return false;
  const int64_t element = seen.values[random_() % seen.values.size()];
  if (run(StatementFor(&Family::remove, seen.object, element)).at(0) > 0)
    Write(Kind::kRemove, seen.object, element);
  return true;
}

void RandomTransaction::Claim(const RunStatement& run) {
  const int64_t key = 10 * (record.id / 4) + steps_left_;
  const char* form =
      Below(4) == 0
          ? "CREATE (c:Checked:Claim {{id: {0}, owner: {1}}}) RETURN c.owner"
          : "MERGE (c:Claim {{id: {0}}}) ON CREATE SET c:Checked, c.owner = {1} RETURN c.owner";
  if (run(fmt::format(fmt::runtime(form), key, record.id)).at(0) == record.id)
    return Write(Kind::kAdd, kClaims, key);
  record.operations.push_back({Kind::kFind, kClaims, {key}});
}

void RandomTransaction::Step(const RunStatement& run) {
  if (steps_left_ == 0) {
    run(fmt::format("CREATE (:Checked:Mark {{id: {}}})", record.id));
    has_mark_ = true;
    return;
  }
  --steps_left_;
  if (Below(8) == 0) family_ = Below(kClaimFamily + 1);
  const bool reads = Below(4) < (record.operations.empty() ? 3 : 1);
  if (family_ == kClaimFamily) return Claim(run);
  if (family_ == kListFamily) {
    const int list = Below(kLists);
    if (reads) {
      Integers items = run(ReadOfList(list));
      return record.operations.push_back({Kind::kReadList, list, std::move(items)});
    }
    run(fmt::format("MATCH (l:Appended {{id: {}}}) SET l.items = l.items + {}", list, NewValue()));
    return Write(Kind::kAppend, list, NewValue());
  }
  if (reads) return ReadSet(run);
  if (Below(3) == 0 && RemoveWhatWasSeen(run)) return;
  const int set = family_ * kSetsPerFamily + Below(kSetsPerFamily);
  run(StatementFor(&Family::add, set, NewValue()));
  Write(Kind::kAdd, set, NewValue());
}

}  // namespace nexus::test
