// The operators for variable-length relationships and quantified path patterns.
#include "cypher/executor/node_numbers.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/trail_search.h"

namespace nexus::cypher {
namespace {

// A row for each trail.
class Trails final : public OneToManyOperator {
 public:
  Trails(const plan::Repeat& body, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        body_(body),
        repeat_(body.repeat),
        ends_(body.into ? nullptr : Output(repeat_.to)),
        relationships_(Output(repeat_.relationships)) {}

 private:
  void Begin() override { search_.Start(run_.frame[repeat_.from][0].node(), repeat_.times); }

  bool Continue(size_t max_rows) override {
    for (size_t made = 0; made < max_rows;) {
      if (!search_.Next()) return false;
      const Path& trail = search_.trail();
      if (body_.into && trail.nodes.back() != run_.frame[repeat_.to][0].node()) continue;
      Put(ends_, Datum::Of(trail.nodes.back()));
      if (relationships_ != nullptr) {
        run_.context.Tick(trail.nodes.size() / 8);
        relationships_->Append(ListOf(trail.relationships, body_.is_reversed));
      }
      for (const bound::Repeat::Group& group : repeat_.groups) {
        if (Column* output = Output(group.list)) output->Append(GroupOf(group.element, trail));
      }
      AddSourceRows(1);
      ++made;
    }
    return true;
  }

  // What a variable of the round has been in each.
  Datum GroupOf(Slot element, const Path& trail) const {
    const std::vector<bound::Hop>& hops = repeat_.hops;
    const auto hop = std::ranges::find_if(hops, [&](const bound::Hop& one) {
      return one.from == element || one.relationship == element || one.to == element;
    });
    run_.context.Tick(trail.nodes.size() / 8);
    Items items;
    for (size_t i = hop - hops.begin(); i < trail.relationships.size(); i += hops.size()) {
      items.push_back(hop->relationship == element
                          ? Datum::Of(trail.relationships[i])
                          : Datum::Of(trail.nodes[hop->from == element ? i : i + 1]));
    }
    if (body_.is_reversed) std::ranges::reverse(items);
    return Datum::List(std::move(items));
  }

  const plan::Repeat& body_;
  const bound::Repeat& repeat_;
  Column* ends_;
  Column* relationships_;
  RepeatRules rules_{repeat_, run_};
  TrailSearch search_{rules_, run_.context};
};

// A row for each node that some trail ends in, breadth first.
class ReachableNodes final : public OneToManyOperator {
 public:
  ReachableNodes(const plan::Repeat& body, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        repeat_(body.repeat),
        into_(body.into),
        ends_(into_ ? nullptr : Output(repeat_.to)) {}

 private:
  struct Visit {
    uint32_t depth = 0;
    RelId first{};  // The first relationship on the way to it.
  };

  void Begin() override {
    start_ = run_.frame[repeat_.from][0].node();
    found_.Clear();
    found_.Add(start_);
    visits_.assign(1, {});
    next_ = 0;
    is_done_ = false;
    has_made_start_ = repeat_.times.min == 0;
    if (has_made_start_) Make(start_);
  }

  void Make(NodeId node) {
    if (into_ && node != run_.frame[repeat_.to][0].node()) return;
    is_done_ = into_;
    Put(ends_, Datum::Of(node));
    AddSourceRows(1);
  }

  // Whether a step between two visited nodes closes a trail through the start. Without a direction,
  // the two must have been reached by different ways.
  bool Closes(uint32_t from, RelId relationship, uint32_t to) const {
    if (to == 0) return from == 0 || relationship != visits_[from].first;
    return repeat_.hops[0].direction == Direction::kBoth &&
           (from == 0 ? relationship : visits_[from].first) != visits_[to].first &&
           uint64_t{visits_[from].depth} + visits_[to].depth < repeat_.times.max;
  }

  void Step(uint32_t from, RelId relationship, NodeId node) {
    const std::optional<uint32_t> known = found_.Find(node);
    if (known && (has_made_start_ || !Closes(from, relationship, *known))) return;
    if (!rules_.Allows(found_.nodes()[from], relationship, node)) return;
    if (!known) {
      found_.Add(node);
      visits_.push_back({visits_[from].depth + 1, from == 0 ? relationship : visits_[from].first});
    }
    has_made_start_ |= known.has_value();
    Make(known ? start_ : node);
  }

  bool Continue(size_t) override {
    const uint32_t first = next_;
    while (next_ - first < adjacency::kPrefetchNodes && next_ < visits_.size() &&
           visits_[next_].depth < repeat_.times.max) {
      ++next_;
    }
    if (is_done_ || next_ == first) return false;
    return rules_.ForEachStep(found_, first, next_, false,
                              [&](uint32_t from, NodeId node, RelId relationship) {
                                Step(from, relationship, node);
                                return !is_done_;
                              });
  }

  const bound::Repeat& repeat_;
  const bool into_;
  Column* ends_;
  RepeatRules rules_{repeat_, run_};
  NodeId start_{};
  NodeNumbers found_;  // The start is the first.
  Buffer<Visit> visits_;
  uint32_t next_ = 0;
  bool has_made_start_ = false;
  bool is_done_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Repeat& body, const plan::Step& step, Execution& run) {
  if (body.wants_only_ends) return std::make_unique<ReachableNodes>(body, step, run);
  return std::make_unique<Trails>(body, step, run);
}

}  // namespace nexus::cypher
