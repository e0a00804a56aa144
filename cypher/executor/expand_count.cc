#include "cypher/executor/hop_reader.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

class ExpandCount final : public SelectingOperator {
 public:
  ExpandCount(const plan::ExpandCount& counted, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run),
        counted_(counted),
        hop_(counted.hop),
        reader_(hop_.types, hop_.direction, run) {}

 private:
  // Whether all the neighbours in a cached segment have the labels.
  enum class Coverage : uint8_t { kUnknown, kAll, kSome };

  void Select(SelectionVector& rows) override {
    if (!FindLabels()) return rows.clear();
    const std::span<const NodeId> from = NodesIn(run_.frame[hop_.from], rows.size(), scratch_);
    reader_.Prepare(from, HopReader::Reads::kDegrees);
    Column& output = run_.frame[hop_.relationship];
    const std::span<uint64_t> counts = output.ResetToWords(Kind::kInteger, rows.size());
    if (labels_.empty()) {
      reader_.ReadDegrees(from, counts);
    } else {
      for (const uint32_t row : rows) counts[row] = CountLabelled(from[row]);
    }
    KeepIf(rows, [&](uint32_t row) { return counts[row] > 0; });
    if (rows.size() < counts.size()) output.Keep(rows);
  }

  // Those that have to be tested. Returns false if no node can have them all.
  bool FindLabels() {
    if (std::exchange(version_, run_.context.graph_version()) != run_.context.graph_version())
      coverage_.clear();
    labels_.clear();
    for (const NameRef name : counted_.labels) {
      const std::optional<uint32_t> id = run_.Find(name);
      if (!id) return false;
      if (!run_.IsOnEveryNode(LabelId{*id})) labels_.push_back(&run_.columns.Of(LabelId{*id}));
    }
    return true;
  }

  Coverage FindCoverage(const HopReader::Segment& segment, uint64_t number) {
    const auto is_on_all = [&](LabelReader* label) {
      return label->IsOnAll(segment.lowest_neighbor(), segment.highest_neighbor());
    };
    if (number >= coverage_.size()) coverage_.resize(number + 1);
    return coverage_[number] =
               std::ranges::all_of(labels_, is_on_all) ? Coverage::kAll : Coverage::kSome;
  }

  uint64_t CountLabelled(NodeId from) {
    if (const HopReader::Segment* segment = reader_.SegmentOf(from)) {
      const uint64_t number = Raw(from) / column::kSegmentIds;
      Coverage coverage = number < coverage_.size() ? coverage_[number] : Coverage::kUnknown;
      if (coverage == Coverage::kUnknown) coverage = FindCoverage(*segment, number);
      if (coverage == Coverage::kAll) return segment->ListOf(Raw(from)).size;
    }
    const std::span<const uint32_t> neighbors = reader_.ListOf(from).nodes;
    run_.context.Tick(neighbors.size());
    uint64_t count = 0;
    for (const uint32_t neighbor : neighbors) {
      uint64_t has_all = 1;
      for (LabelReader* label : labels_) has_all &= static_cast<uint64_t>(label->Has(neighbor));
      count += has_all;
    }
    return count;
  }

  const plan::ExpandCount& counted_;
  const logical::Hop& hop_;
  HopReader reader_;
  std::vector<LabelReader*> labels_;
  std::vector<Coverage> coverage_;
  uint64_t version_ = 0;
  Buffer<NodeId> scratch_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::ExpandCount& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<ExpandCount>(body, step, run);
}

}  // namespace nexus::cypher
