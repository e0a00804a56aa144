#include "cypher/executor/product_graph.h"

namespace nexus::cypher {

ProductGraph::ProductGraph(const plan::SelectPaths& selection, Execution& run)
    : selection_(selection), run_(run) {
  for (const plan::SelectPaths::Part& part : selection.parts) {
    rules_.emplace_back(part.repeat, run);
    max_length_ += uint64_t{part.repeat.times.max} * part.repeat.hops.size();
  }
}

bool ProductGraph::Passes(const Exprs& tests) const {
  return std::ranges::all_of(tests, [&](const Expr* test) { return run_.evaluator.Passes(*test); });
}

bool ProductGraph::MayEnd(const plan::SelectPaths::Part& part, NodeId node) const {
  Column& end = run_.frame[part.repeat.to];
  if (part.knows_end) return end[0].node() == node && Passes(part.end_tests);
  end.SetConstant(Datum::Of(node));
  return Passes(part.end_tests);
}

bool ProductGraph::Leave(const Vertex& vertex, const auto& enter) const {
  const auto& parts = selection_.parts;
  uint32_t next = 0;
  if (vertex.part != kNone) {
    const plan::SelectPaths::Part& own = parts[vertex.part];
    if (vertex.hop + 1 < own.repeat.hops.size()) return false;
    if (own.repeat.times.max > 1) enter(vertex.part);
    if (!MayEnd(own, vertex.node)) return false;
    next = vertex.part + 1;
  }
  for (; next < parts.size(); ++next) {
    if (parts[next].repeat.times.max > 0) enter(next);
    if (parts[next].repeat.times.min > 0 || !MayEnd(parts[next], vertex.node)) return false;
  }
  return true;
}

void ProductGraph::Add(const Vertex& vertex, Buffer<uint32_t>& ends) {
  if (Leave(vertex, [](uint32_t) {})) ends.push_back(RowNumber(vertices_.size()));
  vertices_.push_back(vertex);
}

void ProductGraph::Start(Buffer<uint32_t>& ends) {
  vertices_.clear();
  edges_.clear();
  numbers_.clear();
  level_start_ = depth_ = 0;
  Add({run_.frame[selection_.from][0].node()}, ends);
}

void ProductGraph::Follow(uint32_t from, uint32_t part, uint32_t hop, Buffer<uint32_t>& ends) {
  const plan::SelectPaths::Part& planned = selection_.parts[part];
  const logical::Hop& slots = planned.repeat.hops[hop];
  const NodeId node = vertices_[from].node;
  neighbors_.clear();
  rules_[part].AppendNeighbors(node, hop, neighbors_);
  for (const Neighbor& neighbor : neighbors_) {
    if (planned.is_single && !MayEnd(planned, neighbor.node)) continue;
    if (!planned.hop_tests[hop].empty()) {
      run_.frame[slots.from].SetConstant(Datum::Of(node));
      run_.frame[slots.relationship].SetConstant(Datum::Of(neighbor.relationship));
      run_.frame[slots.to].SetConstant(Datum::Of(neighbor.node));
      if (!Passes(planned.hop_tests[hop])) continue;
    }
    const auto [found, is_new] =
        numbers_.try_emplace(Key(neighbor.node, part, hop), RowNumber(vertices_.size()));
    if (is_new) Add({neighbor.node, part, hop, depth_}, ends);
    Vertex& to = vertices_[found->second];
    const uint32_t edge = RowNumber(edges_.size());
    (to.last_edge == kNone ? to.first_edge : edges_[to.last_edge].next) = edge;
    to.last_edge = edge;
    edges_.push_back({neighbor.relationship, from});
  }
}

void ProductGraph::AddLevel(Buffer<uint32_t>& ends) {
  ++depth_;
  const size_t end = vertices_.size();
  for (auto from = RowNumber(std::exchange(level_start_, end)); from < end; ++from) {
    const Vertex vertex = vertices_[from];
    if (vertex.part != kNone && vertex.hop + 1 < rules_[vertex.part].hop_count())
      Follow(from, vertex.part, vertex.hop + 1, ends);
    Leave(vertex, [&](uint32_t part) { Follow(from, part, 0, ends); });
  }
}

bool ProductGraph::Reaches(uint32_t vertex, const ChargedIdSet<RelId>& avoided) const {
  Buffer<bool> is_seen(vertices_.size());
  for (Buffer<uint32_t> open = {vertex}; !open.empty();) {
    const uint32_t last = open.back();
    if (last == 0) return true;
    open.pop_back();
    for (uint32_t each = vertices_[last].first_edge; each != kNone; each = edges_[each].next) {
      run_.context.Tick();
      const Edge& edge = edges_[each];
      if (is_seen[edge.from] || avoided.contains(edge.relationship)) continue;
      is_seen[edge.from] = true;
      open.push_back(edge.from);
    }
  }
  return false;
}

}  // namespace nexus::cypher
