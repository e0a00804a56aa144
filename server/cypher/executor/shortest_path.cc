// Searches from both ends, a level at a time. If conditions on the whole path refuse all of the
// shortest, it tries every trail of each greater length in turn.
#include "server/cypher/executor/multiplying.h"
#include "server/cypher/executor/row_store.h"
#include "server/cypher/executor/trail_search.h"

namespace nexus::cypher {
namespace {

constexpr uint32_t kNoLink = UINT32_MAX;

// The nodes found from one end, each with its links to the level before.
class Side {
 public:
  explicit Side(bool backwards) : backwards_(backwards) {}

  void Start(NodeId node) {
    visits_.clear();
    visits_[node] = {};
    links_.clear();
    frontier_.assign(1, node);
    depth_ = 0;
  }

  size_t frontier_size() const { return frontier_.size(); }

  // Adds a level, and to `meetings` those of its nodes that the other side has found.
  void Grow(RepeatRules& rules, const Side& other, bool wants_all, Buffer<NodeId>& meetings) {
    ++depth_;
    for (const NodeId node : std::exchange(frontier_, {})) {
      neighbors_.clear();
      rules.AppendNeighbors(node, 0, backwards_, neighbors_);
      for (const Neighbor& step : neighbors_) {
        const auto known = visits_.find(step.node);
        const bool is_new = known == visits_.end();
        if (!is_new && (!wants_all || known->second.depth < depth_)) continue;
        if (backwards_ ? !rules.Allows(step.node, step.relationship, node)
                       : !rules.Allows(node, step.relationship, step.node)) {
          continue;
        }
        Visit& visit = is_new ? visits_[step.node] : known->second;
        links_.push_back({node, step.relationship, visit.link});
        visit = {depth_, RowNumber(links_.size() - 1)};
        if (!is_new) continue;
        frontier_.push_back(step.node);
        if (!other.visits_.contains(step.node)) continue;
        meetings.push_back(step.node);
        if (!wants_all) return;
      }
    }
  }

  // The ways back from a node to this end, one after another.
  void FirstWay(NodeId node) {
    way_.clear();
    Complete(node);
  }
  bool NextWay() {
    while (!way_.empty() && links_[way_.back()].next == kNoLink) way_.pop_back();
    if (way_.empty()) return false;
    way_.back() = links_[way_.back()].next;
    Complete(links_[way_.back()].node);
    return true;
  }
  void AppendWay(Buffer<RelId>& relationships) const {
    for (const uint32_t link : way_) relationships.push_back(links_[link].relationship);
  }

 private:
  struct Visit {
    uint32_t depth = 0;
    uint32_t link = kNoLink;
  };
  struct Link {
    NodeId node{};
    RelId relationship{};
    uint32_t next = kNoLink;
  };

  void Complete(NodeId node) {
    for (uint32_t link = visits_[node].link; link != kNoLink;
         link = visits_[links_[link].node].link) {
      way_.push_back(link);
    }
  }

  const bool backwards_;
  IdMap<NodeId, Visit> visits_;
  Buffer<Link> links_;
  Buffer<NodeId> frontier_;
  Buffer<Neighbor> neighbors_;
  Buffer<uint32_t> way_;
  uint32_t depth_ = 0;
};

class ShortestPath final : public MultiplyingOperator {
 public:
  ShortestPath(const plan::ShortestPath& path, const plan::Step& step, Execution& run)
      : MultiplyingOperator(step, run), repeat_(path.repeat), conditions_(path.conditions) {}

 private:
  void Begin() override {
    from_ = run_.frame[repeat_.from][0].node();
    to_ = run_.frame[repeat_.to][0].node();
    if (from_ == to_ && repeat_.times.min > 0) {
      throw Error(ErrorCode::kInvalidArgument,
                  "A shortest path's two ends are the same node. Leave such rows out with a WHERE, "
                  "or allow a length of 0.")
          .At({repeat_.offset});
    }
    const bool wants_all = repeat_.shortest == Shortest::kAll || !conditions_.empty();
    forward_.Start(from_);
    backward_.Start(to_);
    meetings_.assign(from_ == to_ ? 1 : 0, from_);
    for (length_ = 0; meetings_.empty() && length_ < repeat_.times.max; ++length_) {
      const bool forwards = forward_.frontier_size() <= backward_.frontier_size();
      Side& side = forwards ? forward_ : backward_;
      if (side.frontier_size() == 0) break;
      side.Grow(rules_, forwards ? backward_ : forward_, wants_all, meetings_);
    }
    is_at_meeting_ = is_exhaustive_ = has_made_ = false;
    has_trail_of_length_ = !meetings_.empty();
  }

  bool NextShortest() {
    if (is_at_meeting_ && !backward_.NextWay()) {
      backward_.FirstWay(meetings_.back());
      is_at_meeting_ = forward_.NextWay();
      if (!is_at_meeting_) meetings_.pop_back();
    }
    if (meetings_.empty()) return false;
    if (!std::exchange(is_at_meeting_, true)) {
      forward_.FirstWay(meetings_.back());
      backward_.FirstWay(meetings_.back());
    }
    candidate_.clear();
    forward_.AppendWay(candidate_);
    std::ranges::reverse(candidate_);
    backward_.AppendWay(candidate_);
    return true;
  }

  bool NextTrail() {
    while (search_.Next()) {
      has_trail_of_length_ = true;
      if (search_.trail().nodes.back() != to_) continue;
      candidate_ = search_.trail().relationships;
      return true;
    }
    return false;
  }

  bool Continue(size_t) override {
    if (!(is_exhaustive_ ? NextTrail() : NextShortest())) {
      if (has_made_ || !std::exchange(has_trail_of_length_, false) ||
          length_ == repeat_.times.max) {
        return false;
      }
      is_exhaustive_ = true;
      ++length_;
      search_.Start(from_, {length_, length_});
      return true;
    }
    run_.context.Tick(candidate_.size());
    run_.frame[repeat_.relationships].SetConstant(ListOf(candidate_, false));
    for (const Expr* condition : conditions_) {
      if (!run_.evaluator.Passes(*condition)) return true;
    }
    has_made_ = true;
    MakeFromFrame(1);
    return repeat_.shortest == Shortest::kAll;
  }

  const bound::Repeat& repeat_;
  const Exprs& conditions_;
  RepeatRules rules_{repeat_, run_};
  TrailSearch search_{rules_, run_.context};
  NodeId from_{};
  NodeId to_{};
  Side forward_{false};
  Side backward_{true};
  Buffer<NodeId> meetings_;
  Buffer<RelId> candidate_;
  uint32_t length_ = 0;
  bool is_at_meeting_ = false;
  bool is_exhaustive_ = false;
  bool has_trail_of_length_ = false;
  bool has_made_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::ShortestPath& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<ShortestPath>(body, step, run);
}

}  // namespace nexus::cypher
