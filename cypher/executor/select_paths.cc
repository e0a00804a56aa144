// The operator for path selectors. For each end that the pattern can reach, it tries the trails of
// each length in turn, from the least, until it has enough.
#include <numeric>
#include "cypher/executor/exact_trails.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/operators.h"

namespace nexus::cypher {
namespace {

class SelectPaths final : public OneToManyOperator {
 public:
  SelectPaths(const plan::SelectPaths& body, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), body_(body) {}

 private:
  struct Target {
    absl::InlinedVector<uint32_t, 2> vertices;
    uint64_t length = 0;  // The next to try.
    int64_t found = 0;    // Paths, or lengths.
  };

  void Begin() override {
    const Datum count = run_.evaluator.Evaluate(*body_.count);
    if (!count.is(Kind::kInteger) || count.integer() < 1) {
      throw Error(ErrorCode::kInvalidArgument, "A path selector needs a whole number above 0.")
          .At({body_.count->offset});
    }
    wanted_ = count.integer();
    targets_.clear();
    by_node_.clear();
    open_.clear();
    waiting_.clear();
    is_searching_ = false;
    Buffer<uint32_t> ends;
    graph_.Start(ends);
    AddTargets(ends);
  }

  void AddTargets(const Buffer<uint32_t>& ends) {
    for (const uint32_t end : ends) {
      const ProductGraph::Vertex& vertex = graph_.vertices()[end];
      const auto [found, is_new] = by_node_.try_emplace(vertex.node, RowNumber(targets_.size()));
      if (is_new) {
        open_.push_back(found->second);
        targets_.push_back({.length = vertex.distance});
      }
      targets_[found->second].vertices.push_back(end);
    }
  }

  // Returns false if there is nothing more to find.
  bool Deepen() {
    const bool has_one_end = body_.parts.empty() || body_.parts.back().knows_end;
    if (graph_.is_complete() || (has_one_end && !targets_.empty() && waiting_.empty()))
      return false;
    open_.swap(waiting_);
    // By a share of the depth, so that an end that must wait is not tried again at every level.
    Buffer<uint32_t> ends;
    for (uint32_t left = 1 + graph_.depth() / 4; left > 0 && !graph_.is_complete(); --left)
      graph_.AddLevel(ends);
    AddTargets(ends);
    return true;
  }

  bool Continue(size_t) override {
    run_.context.Tick();
    if (open_.empty()) return Deepen();
    Target& target = targets_[open_.back()];
    if (!std::exchange(is_searching_, true)) {
      next_length_ = graph_.is_complete() ? ExactTrails::kNoLength : graph_.depth() + 1;
      has_found_ = false;
      trails_.Start(target.vertices[vertex_ = 0], target.length);
    }
    if (trails_.Next()) {
      if (!Matches()) return true;
      AppendFromFrame(1);
      has_found_ = true;
      if (body_.counts_lengths || ++target.found < wanted_) return true;
    } else {
      next_length_ = std::min(next_length_, trails_.next_length());
      if (++vertex_ < target.vertices.size()) {
        trails_.Start(target.vertices[vertex_], target.length);
        return true;
      }
      if (body_.counts_lengths && has_found_) ++target.found;
      target.length = next_length_;
    }
    is_searching_ = false;
    if (target.found < wanted_ && target.length <= graph_.max_length()) {
      if (graph_.is_complete() || target.length <= graph_.depth()) return true;
      waiting_.push_back(open_.back());
    }
    open_.pop_back();
    return true;
  }

  // Fills the frame from the trail, and applies the tests that the search could not.
  bool Matches() {
    const auto& stops = trails_.stops();
    run_.context.Tick(stops.size());
    Path path;
    Buffer<size_t> starts(body_.parts.size() + 1);  // Of each part, within the path.
    for (size_t i = stops.size(); i-- > 0;) {
      const ProductGraph::Vertex& vertex = graph_.vertices()[stops[i].vertex];
      path.nodes.push_back(vertex.node);
      if (i > 0) path.relationships.push_back(stops[i].relationship);
      if (vertex.part != ProductGraph::kNone) ++starts[vertex.part + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    for (size_t i = 0; i < body_.parts.size(); ++i) {
      const Slot end = body_.parts[i].repeat.to;
      const auto ends_there = [&](const auto& part) { return part.repeat.to == end; };
      const bool is_set = std::ranges::any_of(std::span(body_.parts).first(i), ends_there);
      if (is_set && run_.frame[end][0].node() != path.nodes[starts[i + 1]]) return false;
      run_.frame[end].SetConstant(Datum::Of(path.nodes[starts[i + 1]]));
      SetRelationships(body_.parts[i], path, starts[i], starts[i + 1]);
    }
    for (size_t i = 0; i < body_.parts.size(); ++i) {
      const logical::Repeat& repeat = body_.parts[i].repeat;
      for (size_t at = starts[i]; at < starts[i + 1]; at += repeat.hops.size()) {
        if (!AllowsRound(repeat, &path.nodes[at], &path.relationships[at], run_)) return false;
      }
    }
    return std::ranges::all_of(body_.conditions,
                               [&](const Expr* test) { return run_.evaluator.Passes(*test); });
  }

  void SetRelationships(const plan::SelectPaths::Part& part, const Path& path, size_t begin,
                        size_t end) {
    const logical::Repeat& repeat = part.repeat;
    const auto relationships = std::span(path.relationships).subspan(begin, end - begin);
    if (part.is_single)
      return run_.frame[repeat.hops[0].relationship].SetConstant(Datum::Of(relationships[0]));
    run_.frame[repeat.relationships].SetConstant(ListOf(relationships, body_.is_reversed));
    for (const logical::Repeat::Group& group : repeat.groups) {
      run_.frame[group.list].SetConstant(
          GroupOf(repeat, group.element, &path.nodes[begin], relationships, body_.is_reversed));
    }
  }

  const plan::SelectPaths& body_;
  ProductGraph graph_{body_, run_};
  ExactTrails trails_{body_, graph_, run_.context};
  int64_t wanted_ = 0;
  Buffer<Target> targets_;
  absl::flat_hash_map<NodeId, uint32_t, absl::Hash<NodeId>, std::equal_to<>,
                      ChargedUnchecked<std::pair<const NodeId, uint32_t>>>
      by_node_;
  Buffer<uint32_t> open_;     // The last is being searched for.
  Buffer<uint32_t> waiting_;  // For the graph to be deeper.
  bool is_searching_ = false;
  bool has_found_ = false;  // At this length.
  size_t vertex_ = 0;
  uint64_t next_length_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::SelectPaths& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<SelectPaths>(body, step, run);
}

}  // namespace nexus::cypher
