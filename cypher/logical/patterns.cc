#include "cypher/logical/patterns.h"

namespace nexus::cypher::logical {
namespace {

// Matches in a row are planned as one pattern, up to this size.
constexpr size_t kMaxJoinedNodes = 16;

template <typename T>
void MoveAll(std::vector<T>& from, std::vector<T>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

}  // namespace

Hop Reversed(Hop hop) {
  std::swap(hop.from, hop.to);
  hop.direction = Reversed(hop.direction);
  return hop;
}

Repeat Reversed(Repeat repeat) {
  std::swap(repeat.from, repeat.to);
  std::ranges::reverse(repeat.hops);
  for (Hop& hop : repeat.hops) hop = Reversed(hop);
  return repeat;
}

bool HasShortest(const Match& match) {
  return std::ranges::any_of(match.pattern.repeats,
                             [](const Repeat& repeat) { return repeat.shortest != Shortest::kNo; });
}

Slots FilledBy(const Match& match) {
  Slots slots = match.pattern.nodes;
  std::erase_if(slots, [&](Slot slot) { return match.IsGiven(slot); });
  for (const Hop& hop : match.pattern.hops) slots.push_back(hop.relationship);
  for (const Repeat& repeat : match.pattern.repeats) {
    Append(slots, {repeat.relationships, repeat.least_length});
    for (const Repeat::Group& group : repeat.groups) slots.push_back(group.list);
  }
  for (const Assignment& path : match.paths) slots.push_back(path.slot);
  MakeSet(slots);
  return slots;
}

Slots ReadBy(const Match& match) {
  Slots slots = match.pattern.nodes;
  for (const Expr* predicate : match.pattern.predicates) Append(slots, predicate->uses);
  for (const Repeat& repeat : match.pattern.repeats) {
    for (const Expr* predicate : repeat.predicates) Append(slots, predicate->uses);
  }
  std::erase_if(slots, [&](Slot slot) { return !match.IsGiven(slot); });
  MakeSet(slots);
  return slots;
}

bool TryToJoin(Match& first, Match& second) {
  const auto stands_alone = [](const Match& match) {
    return match.optional || match.seed != nullptr || !match.given.empty() || HasShortest(match);
  };
  Pattern& pattern = first.pattern;
  if (stands_alone(first) || stands_alone(second) || !first.paths.empty() ||
      pattern.nodes.size() + second.pattern.nodes.size() > kMaxJoinedNodes ||
      std::ranges::any_of(pattern.predicates, &Expr::is_volatile)) {
    return false;
  }
  std::erase_if(second.pattern.predicates, [&](const Expr* predicate) {
    return predicate->is(Expr::Form::kIsNode) && Contains(pattern.nodes, (*predicate)[0].slot);
  });
  Append(pattern.nodes, second.pattern.nodes);
  MakeSet(pattern.nodes);
  MoveAll(second.pattern.hops, pattern.hops);
  MoveAll(second.pattern.repeats, pattern.repeats);
  MoveAll(second.pattern.links, pattern.links);
  MoveAll(second.pattern.predicates, pattern.predicates);
  first.paths = std::move(second.paths);
  return true;
}

std::optional<std::pair<Slot, Slot>> AsInequality(const Expr& predicate) {
  const bool is_negated = predicate.is(Op::kNot);
  const Expr& test = is_negated ? predicate[0] : predicate;
  if (!test.is(is_negated ? Op::kEqual : Op::kNotEqual) || !test[0].is(Expr::Form::kVariable) ||
      !test[1].is(Expr::Form::kVariable)) {
    return std::nullopt;
  }
  return std::pair(test[0].slot, test[1].slot);
}

}  // namespace nexus::cypher::logical
