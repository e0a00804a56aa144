#include "cypher/executor/exact_trails.h"
#include <ranges>

namespace nexus::cypher {

void ExactTrails::Start(uint32_t end, uint64_t length) {
  while (!stops_.empty()) Pop();
  length_ = length;
  next_length_ = kNoLength;
  is_at_start_ = end == 0 && length == 0;
  Push(end, {}, 1);
}

void ExactTrails::Push(uint32_t vertex, RelId relationship, uint32_t rounds) {
  if (!stops_.empty()) used_.insert(relationship);
  stops_.push_back(
      {vertex, relationship, rounds, graph_.vertices()[vertex].first_edge, next_length_});
}

void ExactTrails::Pop() {
  if (stops_.size() > 1) used_.erase(stops_.back().relationship);
  stops_.pop_back();
}

void ExactTrails::Try(const ProductGraph::Edge& edge) {
  Stop& stop = stops_.back();
  const ProductGraph::Vertex& to = graph_.vertices()[stop.vertex];
  const ProductGraph::Vertex& from = graph_.vertices()[edge.from];
  const syntax::Repetition times = selection_.parts[to.part].repeat.times;
  const bool stays = from.part == to.part;
  const uint32_t rounds = !stays ? 1 : stop.rounds + (to.hop == 0 ? 1 : 0);
  if ((stays ? rounds > times.max : stop.rounds < times.min) || used_.contains(edge.relationship))
    return;
  const uint64_t least = stops_.size() + from.distance;
  if (least <= length_) return Push(edge.from, edge.relationship, rounds);
  next_length_ = std::min(next_length_, least);
  stop.untried_edge = ProductGraph::kNone;  // The others come from no nearer.
}

// Past a relationship that is the only way back, there can be exponentially many trails, none of
// which leads to the start.
void ExactTrails::LeaveDeadEnd() {
  const auto depths = std::views::iota(size_t{0}, stops_.size());
  const auto dead = std::ranges::partition_point(depths, [&](size_t depth) {
    ChargedIdSet<RelId> avoided;
    for (size_t i = 1; i <= depth; ++i) avoided.insert(stops_[i].relationship);
    return graph_.Reaches(stops_[depth].vertex, avoided);
  });
  if (dead == depths.end()) return;
  next_length_ = stops_[*dead].earlier_next_length;
  while (stops_.size() > *dead) Pop();
}

bool ExactTrails::Next() {
  constexpr uint64_t kWorkPerEdge = 8;
  if (std::exchange(is_at_start_, false)) return true;
  while (!stops_.empty()) {
    context_.Tick();
    Stop& stop = stops_.back();
    if (stop.untried_edge == ProductGraph::kNone) {
      Pop();
    } else if (++work_ > kWorkPerEdge * graph_.edges().size()) {
      work_ = 0;
      LeaveDeadEnd();
    } else {
      const ProductGraph::Edge& edge = graph_.edges()[stop.untried_edge];
      stop.untried_edge = edge.next;
      Try(edge);
      if (stops_.back().vertex != 0 || stops_.size() != length_ + 1) continue;
      work_ = 0;
      return true;
    }
  }
  return false;
}

}  // namespace nexus::cypher
