// The operator for a repeat whose ends are all that matters. It gives a row for each node that some
// trail ends in, and finds them breadth first.
#include "cypher/executor/near_ends.h"
#include "cypher/executor/one_to_many.h"

namespace nexus::cypher {
namespace {

// Whether the search itself can tell if a trail leads back to the start, which is then the only
// near node.
bool SeesCycles(const logical::Repeat& repeat) {
  const logical::Hop& hop = repeat.hops[0];
  const auto minds_direction = [&](const Expr* predicate) {
    return Contains(predicate->uses, hop.from) || Contains(predicate->uses, hop.to);
  };
  return repeat.times.min == 1 && repeat.least_length == kNoSlot &&
         (hop.direction != Direction::kBoth ||
          std::ranges::none_of(repeat.predicates, minds_direction));
}

// Whether the searches from all rows may count as one, in which a node is searched again only if it
// is reached sooner. Nothing of the row may matter then, and each walk must stand for a trail.
bool SharesSearches(const plan::Repeat& body, const plan::Step& step) {
  const logical::Repeat& repeat = body.repeat;
  const auto uses_start = [&](const Expr* predicate) {
    return Contains(predicate->uses, repeat.from);
  };
  return step.carried.empty() && step.inputs == Slots{repeat.from} && !body.into &&
         repeat.least_length == kNoSlot &&
         repeat.times.min <= (repeat.hops[0].direction == Direction::kBoth ? 0U : 1U) &&
         std::ranges::none_of(repeat.predicates, uses_start);
}

class Reach final : public OneToManyOperator {
 public:
  Reach(const plan::Repeat& body, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        repeat_(body.repeat),
        into_(body.into),
        sees_cycles_(SeesCycles(repeat_)),
        shares_searches_(SharesSearches(body, step)),
        ends_(into_ ? nullptr : Output(repeat_.to)),
        lengths_(Output(repeat_.least_length)) {}

 private:
  void Reset() override {
    OneToManyOperator::Reset();
    if (shares_searches_) searched_.Clear();
    least_depths_.clear();
    has_many_rows_ = false;
  }

  // Returns false if an earlier search has been there as soon.
  bool NoteDepth(NodeId node, uint32_t depth) {
    if (!has_many_rows_) return true;
    const std::optional<uint32_t> number = searched_.Find(node);
    if (number)
      return std::exchange(least_depths_[*number], std::min(least_depths_[*number], depth)) > depth;
    searched_.Add(node);
    least_depths_.push_back(depth);
    return true;
  }

  void Accept(size_t rows) override {
    has_many_rows_ |= shares_searches_ && rows > 1;
    OneToManyOperator::Accept(rows);
    rules_.Prefetch(Input(repeat_.from));
  }

  uint64_t held_bytes() const override {
    return tree_.nodes.size_bytes() + tree_.visits.capacity() * sizeof(SearchTree::Visit);
  }

  void Begin() override {
    const NodeId start = run_.frame[repeat_.from][0].node();
    if (into_) target_ = run_.frame[repeat_.to][0].node();
    tree_.nodes.Clear();
    tree_.nodes.Add(start);
    tree_.visits.assign(1, {});
    next_ = 0;
    work_before_ = rules_.work();
    is_done_ = repeat_.times.min > repeat_.times.max;
    seeks_cycle_ = sees_cycles_;
    if (repeat_.times.min == 0) Make(start, 0);
    is_done_ |= !NoteDepth(start, 0);
  }

  void Make(NodeId node, uint64_t length) {
    if (into_ && node != target_) return;
    is_done_ = into_;
    Put(ends_, Datum::Of(node));
    Put(lengths_, Datum::OfWord(Kind::kInteger, length));
    AddSourceRows(1);
  }

  // Whether a step between two visited nodes closes a trail through the start. Without a direction,
  // the two must have been reached by different ways.
  bool Closes(uint32_t from, RelId relationship, uint32_t to) const {
    const Buffer<SearchTree::Visit>& visits = tree_.visits;
    if (to == 0) return from == 0 || relationship != visits[from].first;
    return repeat_.hops[0].direction == Direction::kBoth &&
           (from == 0 ? relationship : visits[from].first) != visits[to].first &&
           uint64_t{visits[from].depth} + visits[to].depth < repeat_.times.max;
  }

  void Step(uint32_t from, RelId relationship, NodeId node) {
    const std::optional<uint32_t> known = tree_.nodes.Find(node);
    if (known && (!seeks_cycle_ || !Closes(from, relationship, *known))) return;
    if (!rules_.Allows(tree_.nodes.nodes()[from], relationship, node)) return;
    if (known) {
      seeks_cycle_ = false;
      return Make(tree_.nodes.nodes()[0], 0);
    }
    const SearchTree::Visit parent = tree_.visits[from];
    // It may have been only a start before, and so no end.
    if (!NoteDepth(node, parent.depth + 1)) return Make(node, 0);
    tree_.nodes.Add(node);
    tree_.visits.push_back(
        {parent.depth + 1, from, relationship, from == 0 ? relationship : parent.first});
    if (parent.depth + 1 >= repeat_.times.min) Make(node, parent.depth + 1);
  }

  void MakeNearEnds() {
    if (into_ && !tree_.nodes.Find(target_)) return;
    near_ends_.Start(tree_, rules_.work() - work_before_);
    for (uint32_t number = 0; number < near_ends_.count(); ++number) {
      const NodeId node = tree_.nodes.nodes()[number];
      if (into_ && node != target_) continue;
      if (const std::optional<uint64_t> length = near_ends_.LengthTo(number)) Make(node, *length);
    }
  }

  bool Continue(size_t) override {
    if (is_done_) return false;
    const uint32_t first = next_;
    while (next_ - first < adjacency::kPrefetchNodes && next_ < tree_.visits.size() &&
           tree_.visits[next_].depth < repeat_.times.max) {
      ++next_;
    }
    if (next_ == first) {
      if (repeat_.times.min > 0 && !sees_cycles_) MakeNearEnds();
      return false;
    }
    return rules_.ForEachStep(tree_.nodes, first, next_, false,
                              [&](uint32_t from, NodeId node, RelId relationship) {
                                Step(from, relationship, node);
                                return !is_done_;
                              });
  }

  const logical::Repeat& repeat_;
  const bool into_;
  const bool sees_cycles_;
  const bool shares_searches_;
  Column* ends_;
  Column* lengths_;
  RepeatRules rules_{repeat_, run_};
  NearEnds near_ends_{repeat_, rules_, run_.context};
  SearchTree tree_;
  NodeNumbers searched_;  // From any row, if they share their searches.
  Buffer<uint32_t> least_depths_;
  NodeId target_{};
  uint32_t next_ = 0;
  uint64_t work_before_ = 0;
  bool seeks_cycle_ = false;
  bool is_done_ = false;
  bool has_many_rows_ = false;
};

}  // namespace

OperatorPointer MakeReach(const plan::Repeat& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Reach>(body, step, run);
}

}  // namespace nexus::cypher
