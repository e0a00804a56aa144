// Finds the parts of a pattern that can be counted without enumerating their matches.
#pragma once

#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

// A hop to a node that nothing else needs, with everything that hangs from that node.
struct Subtree {
  // Whether its count depends on more of the pattern than the node that it hangs from.
  bool has_exclusions() const { return !inequalities.empty() || !negated_links.empty(); }

  Hop hop;           // From the node that it hangs from.
  Exprs predicates;  // On the hop and its far end.
  // These exclude matches by the rest of the pattern: `far end <> other node`, the uniqueness of
  // the relationship, and the lack of a link from the far end.
  Exprs inequalities;
  std::vector<Link> negated_links;
  std::vector<Subtree> children;
  Slots uses;  // The set of slots that its count depends on.
};

// A pattern, as a core whose matches are enumerated and subtrees that hang from it.
struct JoinTree {
  Match core;
  std::vector<Subtree> subtrees;  // Those that drop the most rows come first.
};

// The cheapest way to split the match, if that is cheaper than enumerating it whole. The `needed`
// slots stay in the core. With `keeps_a_hop`, so does something of a match that is one subtree.
std::optional<JoinTree> ChooseJoinTree(const Rewriting& rewriting, const Match& match,
                                       const Slots& needed, double input_rows, bool keeps_a_hop);

}  // namespace nexus::cypher::optimizer
