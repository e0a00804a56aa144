// Makes one pattern of two matches that other rules have made neighbours.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {

bool JoinMatches(Rewriting&, const Site& site) {
  auto* first = site.If<Match>();
  auto* second = site.If<Match>(1);
  if (first == nullptr || second == nullptr || !TryToJoin(*first, *second)) return false;
  site.clauses().erase(site.iterator(1));
  return true;
}

}  // namespace nexus::cypher::optimizer
