// Questions about patterns, and changes to them, that several stages share.
#pragma once

#include "cypher/logical/plan.h"

namespace nexus::cypher::logical {

inline Direction Reversed(Direction direction) {
  if (direction == Direction::kBoth) return direction;
  return direction == Direction::kOutgoing ? Direction::kIncoming : Direction::kOutgoing;
}

// The same hop, written from its other end.
Hop Reversed(Hop hop);
Repeat Reversed(Repeat repeat);
// The same hop, written from that end.
inline Hop StartingAt(Slot node, const Hop& hop) { return hop.from == node ? hop : Reversed(hop); }

bool HasShortest(const Match& match);

// The set of slots to which a match gives values.
Slots FilledBy(const Match& match);
// The set of slots whose values it needs.
Slots ReadBy(const Match& match);

// Moves a match into the one just before it, if the two can be planned as one pattern.
bool TryToJoin(Match& first, Match& second);

// The two variables, if the predicate is `a <> b` or `NOT a = b`.
std::optional<std::pair<Slot, Slot>> AsInequality(const Expr& predicate);

}  // namespace nexus::cypher::logical
