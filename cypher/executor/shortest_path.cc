// Searches from both ends, a level at a time. If conditions on the whole path refuse all of the
// shortest, it tries every trail of each greater length in turn.
#include "cypher/executor/node_numbers.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/trail_search.h"

namespace nexus::cypher {
namespace {

constexpr uint32_t kNoLink = UINT32_MAX;

// The nodes found from one end, each with its links to the level before.
class Side {
 public:
  explicit Side(bool backwards) : backwards_(backwards) {}

  void Start(NodeId node) {
    found_.Clear();
    found_.Add(node);
    last_links_.assign(1, kNoLink);
    links_.clear();
    frontier_start_ = 0;
    ForgetCount();
  }

  bool is_stuck() const { return frontier_start_ == found_.nodes().size(); }

  // The one whose next level has fewer steps. It counts no more of them than it must.
  static Side& Cheaper(Side& one, Side& other, RepeatRules& rules) {
    for (;;) {
      Side& side = one.steps_ <= other.steps_ ? one : other;
      if (side.uncounted_.empty()) return side;
      side.steps_ += rules.CountNeighbors(side.uncounted_, side.backwards_);
    }
  }

  // Adds a level, and to `meetings` those of its nodes that the other side has found.
  void Grow(RepeatRules& rules, const Side& other, bool wants_all, Buffer<NodeId>& meetings) {
    const size_t level_start = found_.nodes().size();
    const auto step = [&](uint32_t from, NodeId node, RelId relationship) {
      const std::optional<uint32_t> known = found_.Find(node);
      if (known && (!wants_all || *known < level_start)) return true;
      const NodeId near = found_.nodes()[from];
      if (!rules.Allows(backwards_ ? node : near, relationship, backwards_ ? near : node)) {
        return true;
      }
      const uint32_t link = RowNumber(links_.size());
      links_.push_back(
          {relationship, from, known ? std::exchange(last_links_[*known], link) : kNoLink});
      if (known) return true;
      found_.Add(node);
      last_links_.push_back(link);
      if (!other.found_.Find(node)) return true;
      meetings.push_back(node);
      return wants_all;
    };
    rules.ForEachStep(found_, std::exchange(frontier_start_, level_start), level_start, backwards_,
                      step);
    ForgetCount();
  }

  // The ways back from a node to this end, one after another.
  void FirstWay(NodeId node) {
    way_.clear();
    if (const auto number = found_.Find(node)) Complete(*number);
  }
  bool NextWay() {
    while (!way_.empty() && links_[way_.back()].next == kNoLink) way_.pop_back();
    if (way_.empty()) return false;
    way_.back() = links_[way_.back()].next;
    Complete(links_[way_.back()].from);
    return true;
  }
  void AppendWay(Buffer<RelId>& relationships) const {
    for (const uint32_t link : way_) relationships.push_back(links_[link].relationship);
  }

 private:
  struct Link {
    RelId relationship{};
    uint32_t from = 0;
    uint32_t next = kNoLink;
  };

  void ForgetCount() {
    uncounted_ = found_.nodes().subspan(frontier_start_);
    steps_ = uncounted_.size();
  }

  void Complete(uint32_t number) {
    for (uint32_t link = last_links_[number]; link != kNoLink;
         link = last_links_[links_[link].from]) {
      way_.push_back(link);
    }
  }

  const bool backwards_;
  NodeNumbers found_;
  Buffer<uint32_t> last_links_;  // Of each node found.
  Buffer<Link> links_;
  size_t frontier_start_ = 0;
  std::span<const NodeId> uncounted_;  // The end of the frontier.
  uint64_t steps_ = 0;                 // One for each of its nodes, and for each neighbour counted.
  Buffer<uint32_t> way_;
};

class ShortestPath final : public OneToManyOperator {
 public:
  ShortestPath(const plan::ShortestPath& path, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), repeat_(path.repeat), conditions_(path.conditions) {}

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
      if (forward_.is_stuck() || backward_.is_stuck()) break;
      Side& side = Side::Cheaper(forward_, backward_, rules_);
      side.Grow(rules_, &side == &forward_ ? backward_ : forward_, wants_all, meetings_);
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
    AppendFromFrame(1);
    return repeat_.shortest == Shortest::kAll;
  }

  const logical::Repeat& repeat_;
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
