// The operators that match one relationship.
#include "cypher/executor/hop_reader.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

class Expand final : public BatchOneToManyOperator {
 public:
  Expand(const plan::Expand& expand, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstHops),
        hop_(expand.hop),
        nodes_(Output(hop_.to)),
        relationships_(Output(hop_.relationship)),
        reader_(hop_.types, hop_.direction, run) {}

 private:
  void Accept(size_t rows) override {
    BatchOneToManyOperator::Accept(rows);
    from_ = NodesIn(Input(hop_.from), rows, scratch_);
    reader_.Prepare(from_, relationships_ != nullptr ? HopReader::Reads::kRelationships
                                                     : HopReader::Reads::kNeighbors);
    position_ = {};
  }

  void LeaveRow() override { position_ = {row_}; }

  template <typename Id>
  static Id* RoomIn(Column* output, Kind kind, size_t rows) {
    if (output == nullptr) return nullptr;
    return reinterpret_cast<Id*>(output->ResetToWords(kind, rows).data());
  }

  void Fill(size_t max_rows) override {
    sources_.resize(max_rows);
    const adjacency::Hops hops{sources_, RoomIn<NodeId>(nodes_, Kind::kNode, max_rows),
                               RoomIn<RelId>(relationships_, Kind::kRelationship, max_rows)};
    const size_t count = reader_.Read(from_, position_, hops);
    row_ = position_.source;
    sources_.resize(count);
    for (Column& output : outputs_) output.KeepFirst(count);
  }

  const logical::Hop& hop_;
  Column* nodes_;
  Column* relationships_;
  HopReader reader_;
  std::span<const NodeId> from_;
  Buffer<NodeId> scratch_;
  HopReader::Position position_;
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
  const logical::Hop& hop_;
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
