// The operators that match one relationship.
#include <bitset>

#include "cypher/executor/one_to_many.h"
#include "cypher/executor/values.h"
#include "cypher/planner/pattern_planner.h"

namespace nexus::cypher {
namespace {

// Reading a neighbour costs next to nothing, so even the first batch has room for many.
constexpr size_t kFirstHops = 128;

class Expand final : public BatchOneToManyOperator {
 public:
  Expand(const plan::Expand& expand, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstHops),
        hop_(expand.hop),
        nodes_(Output(hop_.to)),
        relationships_(Output(hop_.relationship)) {}

 private:
  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    from_ = NodesIn(Input(hop_.from), rows, scratch_);
    position_ = {};
  }

  template <typename Id>
  static Id* RoomIn(Column* output, Kind kind, size_t rows) {
    if (output == nullptr) return nullptr;
    return reinterpret_cast<Id*>(output->ResetToWords(kind, rows).data());
  }

  void Fill(size_t max_rows) override {
    sources_.resize(max_rows);
    const adjacency::Hops hops{sources_, RoomIn<NodeId>(nodes_, Kind::kNode, max_rows),
                               RoomIn<RelId>(relationships_, Kind::kRelationship, max_rows)};
    const size_t count = run_.view().ReadHops(
        from_, hop_.direction, run_.FilterOf(hop_.types, type_ids_), position_, hops);
    row_ = position_.source;
    sources_.resize(count);
    for (Column& output : outputs_) output.KeepFirst(count);
  }

  const bound::Hop& hop_;
  Column* nodes_;
  Column* relationships_;
  std::vector<TypeId> type_ids_;
  std::span<const NodeId> from_;
  Buffer<NodeId> scratch_;
  adjacency::HopPosition position_;
};

// One node's neighbours, to look many nodes up in.
class NeighborSet {
 public:
  void Load(const GraphView& view, NodeId node, Direction direction, TypeFilter types) {
    links_.clear();
    sieve_.reset();
    view.ForEachNeighbor(node, direction, types, [&](const Neighbor& neighbor) {
      links_.emplace_back(neighbor.node, neighbor.relationship);
      sieve_[Raw(neighbor.node) % sieve_.size()] = true;
    });
    if (!std::ranges::is_sorted(links_)) std::ranges::sort(links_);
  }

  void ForEachRelationshipTo(NodeId node, const auto& visit) const {
    if (!sieve_[Raw(node) % sieve_.size()]) return;
    auto link = std::ranges::lower_bound(links_, node, {}, &Link::first);
    for (; link != links_.end() && link->first == node; ++link) visit(link->second);
  }

 private:
  using Link = std::pair<NodeId, RelId>;

  Buffer<Link> links_;
  std::bitset<4096> sieve_;
};

// Where consecutive rows share an end, as they do when a pattern closes a cycle, it intersects
// their other ends with that one's neighbours. For a row on its own it bisects a stored list.
class ExpandInto final : public BatchOneToManyOperator {
 public:
  ExpandInto(const plan::Expand& expand, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstHops),
        hop_(expand.hop),
        relationships_(Output(hop_.relationship)) {}

 private:
  static constexpr size_t kMinRowsToIntersect = 3;
  // So many neighbours are loaded in the time that it takes to reach one stored list.
  static constexpr size_t kNeighborsPerRow = 16;

  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    ends_[0] = NodesIn(Input(hop_.from), rows, scratch_columns_[0]);
    ends_[1] = NodesIn(Input(hop_.to), rows, scratch_columns_[1]);
  }

  size_t RowsThatShare(size_t side) const {
    const std::span<const NodeId> rest = ends_[side].subspan(row_);
    return std::ranges::find_if(rest, [&](NodeId node) { return node != rest[0]; }) - rest.begin();
  }

  void Fill(size_t max_rows) override {
    sources_.clear();
    if (relationships_ != nullptr) relationships_->Clear();
    const GraphView& view = run_.view();
    const TypeFilter types = run_.FilterOf(hop_.types, type_ids_);
    const auto make = [&](RelId relationship) {
      Put(relationships_, Datum::Of(relationship));
      sources_.push_back(row_);
    };
    while (row_ < row_count_ && sources_.size() < max_rows) {
      const std::array sharing{RowsThatShare(0), RowsThatShare(1)};
      const size_t side = sharing[1] > sharing[0] ? 1 : 0;
      const size_t rows = sharing[side];
      const NodeId shared = ends_[side][row_];
      const std::span<const NodeId> others = ends_[1 - side];
      const Direction direction = side == 0 ? hop_.direction : plan::Reversed(hop_.direction);
      const bool intersects = rows >= kMinRowsToIntersect &&
                              view.Degree(shared, direction, types) <= kNeighborsPerRow * rows;
      if (intersects) neighbors_.Load(view, shared, direction, types);
      run_.context.Tick(rows);
      for (const size_t end = row_ + rows; row_ < end && sources_.size() < max_rows; ++row_) {
        if (intersects) {
          neighbors_.ForEachRelationshipTo(others[row_], make);
        } else {
          view.ForEachRelationship(shared, others[row_], direction, types, make);
        }
      }
    }
  }

  const bound::Hop& hop_;
  Column* relationships_;
  std::vector<TypeId> type_ids_;
  std::array<std::span<const NodeId>, 2> ends_;
  std::array<Buffer<NodeId>, 2> scratch_columns_;
  NeighborSet neighbors_;
};

class Endpoints final : public OneToManyOperator {
 public:
  Endpoints(const plan::Endpoints& ends, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), ends_(ends), hop_(ends.hop) {}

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
    AddSourceRows(1);
  }

  const plan::Endpoints& ends_;
  const bound::Hop& hop_;
  std::vector<TypeId> type_ids_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Expand& body, const plan::Step& step, Execution& run) {
  if (body.into) return std::make_unique<ExpandInto>(body, step, run);
  return std::make_unique<Expand>(body, step, run);
}

OperatorPointer MakeOperator(const plan::Endpoints& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Endpoints>(body, step, run);
}

}  // namespace nexus::cypher
