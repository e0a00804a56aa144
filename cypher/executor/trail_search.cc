#include "cypher/executor/trail_search.h"

#include <numeric>

#include "cypher/logical/patterns.h"

namespace nexus::cypher {

RepeatRules::RepeatRules(const logical::Repeat& repeat, Execution& run)
    : repeat_(repeat),
      run_(run),
      backward_(repeat.hops[0].types, logical::Reversed(repeat.hops[0].direction), run) {
  for (const logical::Hop& hop : repeat.hops) forward_.emplace_back(hop.types, hop.direction, run);
}

void RepeatRules::Append(HopReader& reader, NodeId node, Buffer<Neighbor>& out) {
  reader.Prepare(1);
  const NeighborList list = reader.ListOf(node);
  for (size_t i = 0; i < list.nodes.size(); ++i)
    out.push_back({NodeId{list.nodes[i]}, list.relationship(i)});
  work_ += list.nodes.size();
  run_.context.Tick(1 + list.nodes.size());
}

uint64_t RepeatRules::CountNeighbors(std::span<const NodeId>& nodes, bool backwards) {
  std::array<uint64_t, adjacency::kPrefetchNodes> degrees{};
  const size_t count = std::min(nodes.size(), degrees.size());
  HopReader& reader = backwards ? backward_ : forward_[0];
  reader.Prepare(count);
  reader.ReadDegrees(nodes.first(count), degrees);
  nodes = nodes.subspan(count);
  run_.context.Tick(count);
  return std::accumulate(degrees.begin(), degrees.end(), uint64_t{0});
}

bool AllowsRound(const logical::Repeat& repeat, const NodeId* nodes, const RelId* relationships,
                 Execution& run) {
  if (repeat.predicates.empty()) return true;
  for (size_t i = 0; i < repeat.hops.size(); ++i) {
    const logical::Hop& hop = repeat.hops[i];
    run.frame[hop.from].SetConstant(Datum::Of(nodes[i]));
    run.frame[hop.relationship].SetConstant(Datum::Of(relationships[i]));
    run.frame[hop.to].SetConstant(Datum::Of(nodes[i + 1]));
  }
  return std::ranges::all_of(repeat.predicates,
                             [&](const Expr* test) { return run.evaluator.Passes(*test); });
}

void TrailSearch::Start(NodeId from, syntax::Repetition rounds) {
  min_length_ = uint64_t{rounds.min} * rules_.hop_count();
  max_length_ = uint64_t{rounds.max} * rules_.hop_count();
  is_at_start_ = true;
  trail_.nodes.assign(1, from);
  trail_.relationships.clear();
  hashed_.clear();
  untried_.clear();
  first_untried_.clear();
}

bool TrailSearch::Uses(RelId relationship) const {
  const auto first =
      std::span(trail_.relationships).first(std::min(kUnhashed, trail_.relationships.size()));
  return std::ranges::find(first, relationship) != first.end() ||
         (!hashed_.empty() && hashed_.contains(relationship));
}

void TrailSearch::Advance(const Neighbor& neighbor) {
  if (trail_.relationships.size() >= kUnhashed) hashed_.insert(neighbor.relationship);
  trail_.relationships.push_back(neighbor.relationship);
  trail_.nodes.push_back(neighbor.node);
}

void TrailSearch::Retreat() {
  trail_.nodes.pop_back();
  if (trail_.relationships.empty()) return;
  if (trail_.relationships.size() > kUnhashed) hashed_.erase(trail_.relationships.back());
  trail_.relationships.pop_back();
}

void TrailSearch::OfferNeighbors() {
  const size_t length = trail_.relationships.size();
  first_untried_.push_back(untried_.size());
  if (length == max_length_) return;
  rules_.AppendNeighbors(trail_.nodes.back(), length % rules_.hop_count(), untried_);
}

bool TrailSearch::Next() {
  if (std::exchange(is_at_start_, false) && min_length_ == 0) return true;
  const size_t round = rules_.hop_count();
  while (!trail_.nodes.empty()) {
    context_.Tick();
    if (first_untried_.size() < trail_.nodes.size()) OfferNeighbors();
    if (untried_.size() == first_untried_.back()) {
      first_untried_.pop_back();
      Retreat();
      continue;
    }
    const Neighbor next = untried_.back();
    untried_.pop_back();
    if (Uses(next.relationship)) continue;
    Advance(next);
    const size_t length = trail_.relationships.size();
    if (length % round != 0) continue;
    if (!rules_.Allows(&trail_.nodes[length - round], &trail_.relationships[length - round])) {
      Retreat();
    } else if (length >= min_length_) {
      return true;
    }
  }
  return false;
}

Datum ListOf(std::span<const RelId> relationships, bool reversed) {
  Items items;
  items.reserve(relationships.size());
  for (const RelId relationship : relationships) items.push_back(Datum::Of(relationship));
  if (reversed) std::ranges::reverse(items);
  return Datum::List(std::move(items));
}

Datum GroupOf(const logical::Repeat& repeat, Slot element, const NodeId* nodes,
              std::span<const RelId> relationships, bool reversed) {
  const std::vector<logical::Hop>& hops = repeat.hops;
  const auto hop = std::ranges::find_if(hops, [&](const logical::Hop& one) {
    return one.from == element || one.relationship == element || one.to == element;
  });
  Items items;
  for (size_t i = hop - hops.begin(); i < relationships.size(); i += hops.size()) {
    items.push_back(hop->relationship == element
                        ? Datum::Of(relationships[i])
                        : Datum::Of(nodes[hop->from == element ? i : i + 1]));
  }
  if (reversed) std::ranges::reverse(items);
  return Datum::List(std::move(items));
}

}  // namespace nexus::cypher
