// The nodes and relationships of a pattern, and the changes that matter to each.
#pragma once

#include "cypher/logical/plan.h"
#include "storage/feed/logged_commit.h"

namespace nexus::cypher::live {

struct Element {
  Slot slot = kNoSlot;
  EntityKind entity{};
  // A node must have all of them; a relationship one, if there are any.
  std::vector<NameRef> required;
  // A node at the end of a hop comes and goes with its relationships.
  bool is_attached = false;
  // What the statement reads of it.
  bool is_read_whole = false;
  std::vector<NameRef> labels;
  std::vector<NameRef> keys;
};

// `match` has all the patterns of the statement, which has one branch and no subqueries.
std::vector<Element> ElementsOf(const logical::Match& match, const logical::Statement& statement);

// For each element, the entities that the commit has changed in a way that could matter there. A
// match that has none of them gives the same rows before and after.
std::vector<Items> FindTouched(std::span<const Element> elements, const logical::Tables& tables,
                               const LoggedCommit& commit, const GraphView& after);

}  // namespace nexus::cypher::live
