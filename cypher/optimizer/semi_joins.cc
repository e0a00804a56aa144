// Turns the predicates `(a)-[:T]->(b)` and `NOT (a)-[:T]->(b)`, on two nodes of a pattern, into
// links. The planner joins those like hops, as semi joins and anti joins.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

std::optional<Link> AsLink(const Rewriting& rewriting, const Expr& predicate, const Slots& nodes) {
  const bool is_negated = predicate.is(Op::kNot);
  const Match* match = OnlyMatchOf(rewriting, is_negated ? predicate[0] : predicate);
  if (match == nullptr) return std::nullopt;
  const Pattern& pattern = match->pattern;
  if (pattern.nodes.size() != 2 || pattern.hops.size() != 1 || !pattern.repeats.empty() ||
      !pattern.links.empty() || pattern.hops[0].from == pattern.hops[0].to ||
      !std::ranges::includes(nodes, pattern.nodes) ||
      !std::ranges::all_of(pattern.predicates, [](auto* one) { return one->is(Form::kIsNode); })) {
    return std::nullopt;
  }
  Link link{pattern.hops[0], is_negated};
  link.hop.relationship = kNoSlot;
  return link;
}

}  // namespace

bool MakeSemiJoins(Rewriting& rewriting, const Site& site) {
  auto* match = site.If<Match>();
  if (match == nullptr || HasShortest(*match)) return false;
  const auto make_link = [&](const Expr* predicate) {
    const std::optional<Link> link = AsLink(rewriting, *predicate, match->pattern.nodes);
    if (link) match->pattern.links.push_back(*link);
    return link.has_value();
  };
  size_t made = std::erase_if(match->pattern.predicates, make_link);
  if (auto* filter = site.If<Filter>(1); filter != nullptr && !match->optional) {
    made += std::erase_if(filter->predicates, make_link);
    if (filter->predicates.empty()) site.clauses().erase(site.iterator(1));
  }
  return made > 0;
}

}  // namespace nexus::cypher::optimizer
