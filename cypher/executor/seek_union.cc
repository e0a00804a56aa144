// The operators that find entities by subplans, each of which is one scan or seek.
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/trail_search.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

std::vector<Pipeline> PipelinesOf(const plan::Step& step, Execution& run) {
  std::vector<Pipeline> pipelines;
  pipelines.reserve(step.subplans.size());
  for (const plan::Pipeline& subplan : step.subplans) pipelines.emplace_back(subplan, run);
  return pipelines;
}

class SeekUnion final : public OneToManyOperator {
 public:
  SeekUnion(const plan::SeekUnion& seek, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        slot_(seek.slot),
        output_(Output(slot_)),
        branches_(PipelinesOf(step, run)) {}

 private:
  void Begin() override {
    seen_.clear();
    branch_ = 0;
    branches_[0].Start();
  }

  bool Continue(size_t) override {
    const size_t rows = branches_[branch_].Next();
    if (rows == 0) {
      if (++branch_ == branches_.size()) return false;
      branches_[branch_].Start();
    }
    const bool is_last = branch_ + 1 == branches_.size();
    for (size_t row = 0; row < rows; ++row) {
      Datum entity = run_.frame[slot_][row];
      if (is_last ? seen_.contains(entity.word()) : !seen_.insert(entity.word()).second) continue;
      Put(output_, std::move(entity));
      AddSourceRows(1);
    }
    return true;
  }

  uint64_t held_bytes() const override { return seen_.capacity() * sizeof(uint64_t); }

  const Slot slot_;
  Column* output_;
  std::vector<Pipeline> branches_;
  size_t branch_ = 0;
  ChargedIdSet<uint64_t> seen_;
};

class SeekByLabel final : public OneToManyOperator {
 public:
  SeekByLabel(const plan::SeekByLabel& seek, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), seek_(seek), branches_(PipelinesOf(step, run)) {}

 private:
  void Begin() override {
    const Datum names = run_.evaluator.Evaluate(*seek_.computed_labels);
    const auto is_named = [&](NameRef label) {
      return std::ranges::count(NamesIn(names), run_.plan.tables->names[label].text,
                                &Datum::string) > 0;
    };
    TickFor(names, run_.context);
    branch_ = std::ranges::find_if(seek_.labels, is_named) - seek_.labels.begin();
    branches_[branch_].Start();
  }

  bool Continue(size_t) override {
    const size_t rows = branches_[branch_].Next();
    if (rows > 0) AppendFromFrame(rows);
    return rows > 0;
  }

  const plan::SeekByLabel& seek_;
  std::vector<Pipeline> branches_;
  size_t branch_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::SeekUnion& body, const plan::Step& step, Execution& run) {
  return std::make_unique<SeekUnion>(body, step, run);
}

OperatorPointer MakeOperator(const plan::SeekByLabel& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<SeekByLabel>(body, step, run);
}

}  // namespace nexus::cypher
