// The operator that counts nodes or relationships from the catalog's counts, or from the sizes of
// cached segments.
#include <numeric>

#include "cypher/executor/hop_reader.h"
#include "cypher/executor/operators.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

class StoredCount final : public StreamingOperator {
 public:
  StoredCount(const plan::StoredCount& count, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), count_(count) {}

 private:
  uint64_t CountWithAll(const Datum& names) {
    const GraphView& view = run_.view();
    std::vector<LabelId> labels;
    for (const Datum& name : NamesIn(names)) {
      const std::optional<uint32_t> id = view.FindName(NameKind::kLabel, name.string());
      if (!id) return 0;
      labels.push_back(LabelId{*id});
    }
    if (labels.size() < 2) return labels.empty() ? view.node_count() : view.CountNodes(labels[0]);
    const LabelId rarest =
        std::ranges::min(labels, {}, [&](LabelId one) { return view.CountNodes(one); });
    uint64_t count = 0;
    nodes_.resize(kBatchRows);
    for (NodeId next{0}; const size_t found = view.ReadNodes(rarest, next, nodes_);) {
      run_.context.Tick(found * labels.size());
      for (const NodeId node : std::span(nodes_).first(found)) {
        count += std::ranges::all_of(labels, [&](LabelId one) { return view.HasLabel(node, one); })
                     ? 1
                     : 0;
      }
      next = NodeId{Raw(nodes_[found - 1]) + 1};
    }
    return count;
  }

  // A segment that is cached, and all of whose nodes count or have no such relationship, is taken
  // whole.
  uint64_t SumDegrees(const logical::Hop& hop, std::optional<LabelId> label) {
    constexpr uint64_t kIds = column::kSegmentIds;
    const GraphView& view = run_.view();
    const auto read_nodes = [&](uint64_t first, std::span<NodeId> out) {
      return label ? view.ReadNodes(*label, NodeId{first}, out)
                   : view.ReadNodes(NodeId{first}, out);
    };
    HopReader reader(hop.types, hop.direction, run_);
    reader.Prepare(kIds);
    uint64_t sum = 0;
    NodeId first{};
    for (uint64_t end = 0; read_nodes(end, {&first, 1}) == 1;) {
      run_.context.Tick();
      end = (Raw(first) / kIds + 1) * kIds;
      const HopReader::Segment* segment = reader.SegmentOf(first);
      // A view that records its reads has to see each list.
      if (segment != nullptr && view.reads() == nullptr &&
          (segment->size() == 0 || !label ||
           run_.columns.Of(*label).IsOnAll(end - kIds, end - 1))) {
        sum += segment->size();
        continue;
      }
      nodes_.resize(kIds);
      nodes_.resize(read_nodes(Raw(first), nodes_));
      nodes_.erase(std::ranges::lower_bound(nodes_, NodeId{end}), nodes_.end());
      degrees_.resize(nodes_.size());
      run_.context.Tick(nodes_.size());
      reader.ReadDegrees(nodes_, degrees_);
      sum = std::accumulate(degrees_.begin(), degrees_.end(), sum);
    }
    return sum;
  }

  uint64_t Count() {
    const GraphView& view = run_.view();
    std::optional<LabelId> label;
    if (count_.label) {
      const std::optional<uint32_t> id = run_.Find(*count_.label);
      if (!id) return 0;
      if (!count_.hop) return view.CountNodes(LabelId{*id});
      if (view.reads() != nullptr || view.CountNodes(LabelId{*id}) < view.node_count())
        label = LabelId{*id};
    }
    if (!count_.hop) return view.node_count();
    if (label || count_.hop->direction == Direction::kBoth) return SumDegrees(*count_.hop, label);
    uint64_t count = count_.hop->types.empty() ? view.relationship_count() : 0;
    for (const NameRef type : count_.hop->types) {
      if (const auto id = run_.Find(type)) count += view.CountRelationships(TypeId{*id});
    }
    return count;
  }

  size_t Process(size_t rows) override {
    Column counts;
    if (count_.computed_labels == nullptr)
      counts.SetConstant(Datum::OfWord(Kind::kInteger, Count()));
    for (size_t row = 0; count_.computed_labels != nullptr && row < rows; ++row) {
      counts.Append(Datum::OfWord(
          Kind::kInteger, CountWithAll(run_.evaluator.Evaluate(*count_.computed_labels, row))));
    }
    for (const Slot slot : count_.results) run_.frame[slot] = counts;
    return rows;
  }

  const plan::StoredCount& count_;
  Buffer<NodeId> nodes_;
  Buffer<uint64_t> degrees_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::StoredCount& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<StoredCount>(body, step, run);
}

}  // namespace nexus::cypher
