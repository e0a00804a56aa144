#include "cypher/executor/group_table.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

class HashJoin final : public OneToManyOperator {
 public:
  HashJoin(const plan::HashJoin& join, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        join_(join),
        subplan_(step.subplans[0], run),
        store_(step.outputs, run),
        keys_(1, run.context) {}

 private:
  static constexpr uint32_t kNoRow = UINT32_MAX;

  void Reset() override {
    OneToManyOperator::Reset();
    is_built_ = false;
  }

  // The subplan may use the slots of the incoming rows, which are put aside by then.
  void Accept(size_t rows) override {
    OneToManyOperator::Accept(rows);
    if (!std::exchange(is_built_, true)) Build();
  }

  void Build() {
    store_.Clear();
    keys_.Clear();
    last_of_key_.clear();
    previous_.clear();
    subplan_.Start();
    while (const size_t rows = subplan_.Next()) {
      const Column* keys = &run_.evaluator.EvaluateAll(*join_.build_key, rows, scratch_);
      keys_.FindOrAdd({&keys, 1}, rows, groups_);
      last_of_key_.resize(keys_.size(), kNoRow);
      for (size_t row = 0; row < rows; ++row) {
        if (const Datum key = (*keys)[row]; Equal(key, key) != true) continue;
        previous_.push_back(std::exchange(last_of_key_[groups_[row]], RowNumber(store_.size())));
        store_.Append(row, 1);
      }
    }
  }

  void Begin() override {
    const Column* keys = &run_.evaluator.EvaluateAll(*join_.probe_key, 1, scratch_);
    const std::optional<uint32_t> key = keys_.Find({&keys, 1});
    match_ = key ? last_of_key_[*key] : kNoRow;
  }

  bool Continue(size_t max_rows) override {
    for (; match_ != kNoRow && max_rows > 0; match_ = previous_[match_], --max_rows) {
      store_.LoadAsConstants(match_);
      AppendFromFrame(1);
    }
    return match_ != kNoRow;
  }

  const plan::HashJoin& join_;
  Pipeline subplan_;
  RowStore store_;
  GroupTable keys_;
  SelectionVector groups_;
  SelectionVector last_of_key_;
  SelectionVector previous_;  // For each stored row, the one before it with its key.
  Column scratch_;
  uint32_t match_ = kNoRow;
  bool is_built_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::HashJoin& body, const plan::Step& step, Execution& run) {
  return std::make_unique<HashJoin>(body, step, run);
}

}  // namespace nexus::cypher
