// The operator that finds the relationships of some types by the index of types.
#include "cypher/executor/one_to_many.h"
#include "storage/index/type/shards.h"

namespace nexus::cypher {
namespace {

class TypeScan final : public OneToManyOperator {
 public:
  TypeScan(const plan::TypeScan& scan, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), scan_(scan), output_(Output(scan.relationship)) {}

 private:
  void Begin() override { next_ = {}; }

  bool Continue(size_t max_rows) override {
    std::array<RelId, 256> buffer;
    const std::span ids = std::span(buffer).first(std::min(max_rows, buffer.size()));
    const size_t count = type_index::Read(
        run_.view().indexes(), run_.FilterOf(scan_.types, type_ids_).types(), next_, ids);
    for (const RelId id : ids.first(count)) {
      next_ = RelId{Raw(id) + 1};
      const Datum relationship = Datum::Of(id);
      if (run_.context.IsDeleted(relationship)) continue;
      Put(output_, relationship);
      AddSourceRows(1);
    }
    return count == ids.size();
  }

  const plan::TypeScan& scan_;
  Column* output_;
  std::vector<TypeId> type_ids_;
  RelId next_{};
};

}  // namespace

OperatorPointer MakeOperator(const plan::TypeScan& body, const plan::Step& step, Execution& run) {
  return std::make_unique<TypeScan>(body, step, run);
}

}  // namespace nexus::cypher
