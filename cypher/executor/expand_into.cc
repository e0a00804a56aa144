// The operator that looks for relationships between two known nodes.
#include "cypher/executor/neighbor_lookup.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/values.h"
#include "cypher/logical/patterns.h"

namespace nexus::cypher {
namespace {

// Where consecutive rows share an end, as they do when a pattern closes a cycle, it looks their
// other ends up among that one's neighbours. For a row on its own it searches the shorter list.
class ExpandInto final : public BatchOneToManyOperator {
 public:
  ExpandInto(const plan::ExpandInto& into, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kBatchRows),
        hop_(into.hop),
        join_(into.join),
        relationships_(Output(hop_.relationship)),
        ends_{{{{hop_.types, hop_.direction, run}},
               {{hop_.types, logical::Reversed(hop_.direction), run}}}} {}

 private:
  struct End {
    HopReader reader;
    std::span<const NodeId> nodes;
    Buffer<NodeId> scratch;
    NeighborLookup lookup;
  };

  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    rows_seen_ += rows;
    const bool has_changed =
        std::exchange(version_, run_.context.graph_version()) != run_.context.graph_version();
    for (const size_t side : {0, 1}) {
      End& end = ends_[side];
      end.nodes = NodesIn(Input(side == 0 ? hop_.from : hop_.to), rows, end.scratch);
      // Most rows read only the first end's list.
      side == 0 ? end.reader.Prepare(end.nodes, HopReader::Reads::kNeighbors)
                : end.reader.Prepare(rows);
      if (has_changed) end.lookup.Forget();
    }
  }

  // To read a whole list would conflict with every writer that adds to the same hub.
  bool reads_only_pairs() const {
    constexpr uint64_t kMaxRows = 16'384;
    return run_.view().reads() != nullptr && rows_seen_ <= kMaxRows;
  }

  // `search(found)` calls found(relationship) for each.
  void JoinRow(const auto& search) {
    bool has_any = false;
    search([&](RelId relationship) {
      has_any = true;
      if (join_ != plan::JoinKind::kInner) return;
      Put(relationships_, Datum::Of(relationship));
      sources_.push_back(row_);
    });
    if (join_ == (has_any ? plan::JoinKind::kSemi : plan::JoinKind::kAnti))
      sources_.push_back(row_);
  }

  void SearchLists(const auto& found) {
    constexpr uint32_t kShortList = 16;
    if (reads_only_pairs())
      return ends_[0].reader.ForEachStoredRelationship(ends_[0].nodes[row_], ends_[1].nodes[row_],
                                                       found);
    const auto size_at = [&](End& end) {
      const NodeId node = end.nodes[row_];
      const HopReader::Segment* segment = end.reader.SegmentOf(node);
      return segment != nullptr ? segment->ListOf(Raw(node)).size : UINT32_MAX;
    };
    const uint32_t size = size_at(ends_[0]);
    const size_t side = size > kShortList && size_at(ends_[1]) < size ? 1 : 0;
    ends_[side].reader.ForEachRelationship(ends_[side].nodes[row_], ends_[1 - side].nodes[row_],
                                           found);
  }

  // Whether the lookup of that end now has the node that so many rows share.
  bool LoadIfWorthIt(End& end, size_t rows) {
    constexpr size_t kMinRows = 3;
    constexpr size_t kNeighborsPerRow = 4;
    const NodeId node = end.nodes[row_];
    if (end.lookup.IsOf(node)) return true;
    if (rows < kMinRows || reads_only_pairs() || end.reader.Degree(node) > kNeighborsPerRow * rows)
      return false;
    end.lookup.Load(node, end.reader.ListOf(node));
    return true;
  }

  void Fill(size_t max_rows) override {
    sources_.clear();
    if (relationships_ != nullptr) relationships_->Clear();
    while (row_ < row_count_ && sources_.size() < max_rows) {
      const std::array sharing{RunLengthAt(ends_[0].nodes, row_),
                               RunLengthAt(ends_[1].nodes, row_)};
      const size_t side = sharing[1] > sharing[0] ? 1 : 0;
      const bool is_loaded = LoadIfWorthIt(ends_[side], sharing[side]);
      const NeighborLookup& lookup = ends_[side].lookup;
      const std::span<const NodeId> others = ends_[1 - side].nodes;
      run_.context.Tick(sharing[side]);
      for (const size_t end = row_ + sharing[side]; row_ < end && sources_.size() < max_rows;
           ++row_) {
        JoinRow([&](const auto& found) {
          if (!is_loaded) return SearchLists(found);
          for (uint32_t entry = lookup.First(Raw(others[row_])); entry != NeighborLookup::kNone;
               entry = lookup.Next(entry)) {
            found(lookup.relationship(entry));
          }
        });
      }
    }
  }

  const logical::Hop& hop_;
  const plan::JoinKind join_;
  Column* relationships_;
  std::array<End, 2> ends_;
  uint64_t version_ = 0;
  uint64_t rows_seen_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::ExpandInto& body, const plan::Step& step, Execution& run) {
  return std::make_unique<ExpandInto>(body, step, run);
}

}  // namespace nexus::cypher
