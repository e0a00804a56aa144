// The operators that match one relationship.
#include "server/cypher/executor/multiplying.h"
#include "server/cypher/planner/pattern_planner.h"

namespace nexus::cypher {
namespace {

class Expand final : public MultiplyingOperator {
 public:
  Expand(const plan::Expand& expand, const plan::Step& step, Execution& run)
      : MultiplyingOperator(step, run),
        hop_(expand.hop),
        into_(expand.into),
        nodes_(into_ ? nullptr : Output(hop_.to)),
        relationships_(Output(hop_.relationship)) {}

 private:
  static constexpr uint32_t kRowsPerPrefetch = 16;

  void Begin() override {
    const GraphView& view = run_.view();
    if (row() % kRowsPerPrefetch == 0) {
      if (const auto nodes = UpcomingNodes(hop_.from); nodes.size() > 1) {
        view.PrefetchNeighbors(nodes);
      }
    }
    types_ = run_.FilterOf(hop_.types, type_ids_);
    position_ = {};
    direction_ = hop_.direction;
    from_ = run_.frame[hop_.from][0].node();
    if (!into_) return;
    to_ = run_.frame[hop_.to][0].node();
    if (view.Degree(to_, plan::Reversed(direction_), types_) <
        view.Degree(from_, direction_, types_)) {
      std::swap(from_, to_);
      direction_ = plan::Reversed(direction_);
    }
  }

  bool Continue(size_t room) override {
    const std::span buffer =
        std::span(buffer_).first(std::min(into_ ? SIZE_MAX : room, buffer_.size()));
    const size_t count = run_.view().ReadNeighbors(from_, direction_, types_, position_, buffer);
    run_.context.Tick(count / 4);
    size_t made = 0;
    for (const Neighbor& neighbor : buffer.first(count)) {
      if (into_ && neighbor.node != to_) continue;
      Put(nodes_, Datum::Of(neighbor.node));
      Put(relationships_, Datum::Of(neighbor.relationship));
      ++made;
    }
    Made(made);
    return count == buffer.size();
  }

  const bound::Hop& hop_;
  const bool into_;
  Column* nodes_;
  Column* relationships_;
  std::vector<TypeId> type_ids_;
  TypeFilter types_ = TypeFilter::Any();
  NodeId from_{};
  NodeId to_{};
  Direction direction_{};
  NeighborPosition position_;
  std::array<Neighbor, 128> buffer_;
};

class Endpoints final : public MultiplyingOperator {
 public:
  Endpoints(const plan::Endpoints& ends, const plan::Step& step, Execution& run)
      : MultiplyingOperator(step, run), ends_(ends), hop_(ends.hop) {}

 private:
  bool Continue(size_t) override {
    const Relationship found =
        run_.context.Describe(run_.frame[hop_.relationship][0].relationship());
    if (!run_.FilterOf(hop_.types, type_ids_).Matches(found.type)) return false;
    if (hop_.direction != Direction::kIncoming) Try(found.start, found.end);
    if (hop_.direction == Direction::kIncoming ||
        (hop_.direction == Direction::kBoth && found.start != found.end)) {
      Try(found.end, found.start);
    }
    return false;
  }

  void Try(NodeId from, NodeId to) {
    const bool is_loop = hop_.from == hop_.to;
    if ((ends_.has_from && run_.frame[hop_.from][0].node() != from) ||
        (ends_.has_to && run_.frame[hop_.to][0].node() != to) || (is_loop && from != to)) {
      return;
    }
    Put(Output(hop_.from), Datum::Of(from));
    if (!is_loop) Put(Output(hop_.to), Datum::Of(to));
    Made(1);
  }

  const plan::Endpoints& ends_;
  const bound::Hop& hop_;
  std::vector<TypeId> type_ids_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Expand& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Expand>(body, step, run);
}

OperatorPointer MakeOperator(const plan::Endpoints& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Endpoints>(body, step, run);
}

}  // namespace nexus::cypher
