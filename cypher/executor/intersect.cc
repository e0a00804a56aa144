// The operator that finds the common neighbours of two nodes. It hashes one of the two lists, and
// keeps that while the rows share its node. So a row costs about the other list, or if that is far
// longer, a search of it for each hashed neighbour.
#include "cypher/executor/neighbor_lookup.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

class Intersect final : public BatchOneToManyOperator {
 public:
  Intersect(const plan::Intersect& body, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstHops),
        is_semi_(body.join == plan::JoinKind::kSemi),
        nodes_(Output(body.hop.to)),
        sides_{{SideOf(body.hop), SideOf(body.closing)}} {}

 private:
  static constexpr size_t kClosing = 1;
  // In the time that it takes to look one neighbour up.
  static constexpr uint64_t kLoadCost = 3;
  static uint64_t CostOfSearch(uint64_t degree) {
    return degree <= HopReader::Segment::kMaxScannedList ? 4 + degree / 8 : 32;
  }

  struct Side {
    Slot from;
    Column* relationships;
    HopReader reader;
    std::span<const NodeId> nodes;
    Buffer<NodeId> scratch;
    NeighborLookup lookup;
    size_t run_end = 0;  // Of the rows that share the current row's node.
  };

  Side SideOf(const logical::Hop& hop) {
    return {hop.from, Output(hop.relationship), {hop.types, hop.direction, run_}};
  }

  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    const bool has_changed =
        std::exchange(version_, run_.context.graph_version()) != run_.context.graph_version();
    for (Side& side : sides_) {
      side.nodes = NodesIn(Input(side.from), rows, side.scratch);
      side.reader.Prepare(side.nodes, HopReader::Reads::kNeighbors);
      side.run_end = 0;
      if (has_changed) side.lookup.Forget();
    }
  }

  // One relationship of the side that is not hashed, and the hashed side's first to the same node.
  void Join(size_t hashed, uint32_t entry, RelId other) {
    const NeighborLookup& lookup = sides_[hashed].lookup;
    // A semi join gives each relationship of the first hop once, however many close it.
    if (is_semi_ && hashed != kClosing &&
        std::exchange(last_joined_[entry], row_number_) == row_number_)
      return;
    for (; entry != NeighborLookup::kNone; entry = lookup.Next(entry)) {
      Put(nodes_, Datum::Of(lookup.neighbor(entry)));
      Put(sides_[hashed].relationships, Datum::Of(lookup.relationship(entry)));
      Put(sides_[1 - hashed].relationships, Datum::Of(other));
      sources_.push_back(row_);
      if (is_semi_ && hashed == kClosing) return;
    }
  }

  // A side with one neighbour, as that of a many-to-one relationship, needs no hash table.
  void JoinSingle(size_t single) {
    run_.context.Tick();
    const NeighborList list = sides_[single].reader.ListOf(sides_[single].nodes[row_]);
    const NodeId node{list.nodes[0]};
    Side& other = sides_[1 - single];

    bool has_any = false;
    other.reader.ForEachRelationship(other.nodes[row_], node, [&](RelId found) {
      if (std::exchange(has_any, true) && is_semi_ && single != kClosing) return;
      Put(nodes_, Datum::Of(node));
      if (Column* relationships = sides_[single].relationships)
        relationships->Append(Datum::Of(list.relationship(0)));
      Put(other.relationships, Datum::Of(found));
      sources_.push_back(row_);
    });
  }

  uint64_t CostOfHashing(Side& side, uint64_t degree, uint64_t other_degree) {
    if (side.run_end <= row_) side.run_end = row_ + RunLengthAt(side.nodes, row_);
    const uint64_t load =
        side.lookup.IsOf(side.nodes[row_]) ? 0 : kLoadCost * degree / (side.run_end - row_);
    return load + std::min(other_degree, CostOfSearch(other_degree) * degree);
  }

  void JoinRow() {
    const std::array degrees{sides_[0].reader.Degree(sides_[0].nodes[row_]),
                             sides_[1].reader.Degree(sides_[1].nodes[row_])};
    if (degrees[0] == 0 || degrees[1] == 0) return;
    if (const size_t single = degrees[0] == 1 ? 0 : 1;
        degrees[single] == 1 && !sides_[1 - single].lookup.IsOf(sides_[1 - single].nodes[row_])) {
      return JoinSingle(single);
    }
    const std::array costs{CostOfHashing(sides_[0], degrees[0], degrees[1]),
                           CostOfHashing(sides_[1], degrees[1], degrees[0])};
    const size_t hashed = costs[0] < costs[1] ? 0 : 1;
    run_.context.Tick(1 + costs[hashed] / 4);
    NeighborLookup& lookup = sides_[hashed].lookup;
    if (const NodeId node = sides_[hashed].nodes[row_]; !lookup.IsOf(node)) {
      lookup.Load(node, sides_[hashed].reader.ListOf(node));
    }
    if (is_semi_ && last_joined_.size() < lookup.size()) last_joined_.resize(lookup.size());
    ++row_number_;
    Side& other = sides_[1 - hashed];
    if (degrees[1 - hashed] <= CostOfSearch(degrees[1 - hashed]) * degrees[hashed]) {
      const NeighborList list = other.reader.ListOf(other.nodes[row_]);
      for (size_t position = 0; position < list.nodes.size(); ++position) {
        const uint32_t entry = lookup.First(list.nodes[position]);
        if (entry != NeighborLookup::kNone) Join(hashed, entry, list.relationship(position));
      }
      return;
    }
    for (uint32_t entry = 0; entry < lookup.size(); ++entry) {
      if (lookup.First(Raw(lookup.neighbor(entry))) != entry) continue;
      other.reader.ForEachRelationship(other.nodes[row_], lookup.neighbor(entry),
                                       [&](RelId found) { Join(hashed, entry, found); });
    }
  }

  void Fill(size_t max_rows) override {
    sources_.clear();
    for (Column& output : outputs_) output.Clear();
    for (; row_ < row_count_ && sources_.size() < max_rows; ++row_) JoinRow();
  }

  const bool is_semi_;
  Column* nodes_;
  std::array<Side, 2> sides_;
  uint64_t version_ = 0;
  uint64_t row_number_ = 0;       // Among all its batches.
  Buffer<uint64_t> last_joined_;  // For each entry of the lookup, such a number.
};

}  // namespace

OperatorPointer MakeOperator(const plan::Intersect& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Intersect>(body, step, run);
}

}  // namespace nexus::cypher
