#include "cypher/executor/operators.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

class ExpandCount final : public SelectingOperator {
 public:
  ExpandCount(const plan::ExpandCount& counted, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), counted_(counted), hop_(counted.hop) {}

 private:
  void Select(SelectionVector& rows) override {
    if (!FindLabels()) return rows.clear();
    types_ = run_.FilterOf(hop_.types, type_ids_);
    const std::span<const NodeId> from = NodesIn(run_.frame[hop_.from], rows.size(), scratch_);
    Column& output = run_.frame[hop_.relationship];
    const std::span<uint64_t> counts = output.ResetToWords(Kind::kInteger, rows.size());
    if (labels_.empty()) {
      run_.view().ReadDegrees(from, hop_.direction, types_, counts);
    } else {
      for (const uint32_t row : rows) counts[row] = CountLabelled(from[row]);
    }
    for (const Expr* used : counted_.used) {
      for (const uint32_t row : rows) {
        if (counts[row] > 0)
          counts[row] -= CountAmong(run_.evaluator.Evaluate(*used, row), from[row]);
      }
    }
    KeepIf(rows, [&](uint32_t row) { return counts[row] > 0; });
    output.Keep(rows);
  }

  // Those that have to be tested. Returns false if no node can have them all.
  bool FindLabels() {
    labels_.clear();
    for (const NameRef name : counted_.labels) {
      const std::optional<uint32_t> id = run_.Find(name);
      if (!id) return false;
      if (!run_.IsOnEveryNode(LabelId{*id})) labels_.push_back(LabelId{*id});
    }
    return true;
  }

  bool HasLabels(NodeId node) const {
    return std::ranges::all_of(labels_,
                               [&](LabelId label) { return run_.view().HasLabel(node, label); });
  }

  uint64_t CountLabelled(NodeId from) const {
    uint64_t count = 0;
    run_.view().ForEachNeighbor(from, hop_.direction, types_, [&](const Neighbor& neighbor) {
      run_.context.Tick();
      count += HasLabels(neighbor.node) ? 1 : 0;
    });
    return count;
  }

  // How many of these relationships have been counted. A match has none of them twice.
  uint64_t CountAmong(const Datum& relationships, NodeId from) const {
    TickFor(relationships, run_.context);
    return std::ranges::count_if(ElementsOf(relationships), [&](const Datum& element) {
      const std::optional<Relationship> found =
          run_.view().FindRelationship(element.relationship());
      if (!found || !types_.Matches(found->type)) return false;
      if (found->start == from && hop_.direction != Direction::kIncoming) {
        return HasLabels(found->end);
      }
      return found->end == from && hop_.direction != Direction::kOutgoing &&
             HasLabels(found->start);
    });
  }

  const plan::ExpandCount& counted_;
  const bound::Hop& hop_;
  std::vector<TypeId> type_ids_;
  TypeFilter types_ = TypeFilter::Any();
  std::vector<LabelId> labels_;
  Buffer<NodeId> scratch_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::ExpandCount& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<ExpandCount>(body, step, run);
}

}  // namespace nexus::cypher
