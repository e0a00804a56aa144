// The operators whose rows come from a list or a procedure.
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/values.h"
#include "cypher/functions/whole_number.h"

namespace nexus::cypher {
namespace {

class Unwind final : public OneToManyOperator {
 public:
  Unwind(const logical::Unwind& unwind, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), expr_(*unwind.list), output_(Output(unwind.element)) {}

 private:
  void Begin() override {
    next_ = 0;
    range_ = run_.evaluator.RangeOf(expr_);
    if (!range_) list_ = run_.evaluator.Evaluate(expr_);
    count_ = range_ ? range_->size_or_max() : ElementsOf(list_).size();
  }

  bool Continue(size_t max_rows) override {
    const size_t rows = std::min(max_rows, count_ - next_);
    for (size_t i = next_; output_ != nullptr && i < next_ + rows; ++i) {
      output_->Append(range_ ? (*range_)[i] : ElementsOf(list_)[i]);
    }
    AddSourceRows(rows);
    next_ += rows;
    return next_ < count_;
  }

  const Expr& expr_;
  Column* output_;
  Datum list_;
  std::optional<IntegerRange> range_;
  uint64_t count_ = 0;
  uint64_t next_ = 0;
};

class CallProcedure final : public OneToManyOperator {
 public:
  CallProcedure(const logical::CallProcedure& call, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        call_(call),
        procedure_(*call.procedure),
        values_(call.outputs.size()) {
    for (const Slot slot : call.outputs) columns_.push_back(Output(slot));
  }

 private:
  void Begin() override {
    source_ = {};
    arguments_.clear();
    try {
      for (const Expr* expr : call_.arguments) {
        const Procedure::Input& input = procedure_.inputs[arguments_.size()];
        Datum value = WithWholeAsInteger(run_.evaluator.Evaluate(*expr), input.type);
        if (value.is(Kind::kInteger) && !input.type.Allows(Kind::kInteger) &&
            input.type.Allows(Kind::kFloat)) {
          value = Datum::Float(value.number());
        }
        RequireKind(value, input.type, fmt::format("{}'s {}", procedure_.name, input.name));
        arguments_.push_back(std::move(value));
      }
      const Procedure::Filter filter{
          [this](const Datum& candidate) { return Accepts(candidate); },
          call_.candidates != nullptr ? run_.evaluator.Evaluate(*call_.candidates) : Datum()};
      source_ = procedure_.call ? procedure_.call(arguments_, run_.context)
                                : procedure_.filtered_call(arguments_, filter, run_.context);
    } catch (const Error& error) {
      RethrowAt(error, call_.offset);
    }
  }

  bool Accepts(const Datum& candidate) {
    run_.frame[call_.outputs.front()].SetConstant(candidate);
    return std::ranges::all_of(
        call_.filter, [&](const Expr* predicate) { return run_.evaluator.Passes(*predicate); });
  }

  bool Continue(size_t max_rows) override {
    size_t rows = 0;
    for (; rows < max_rows && source_ && source_(values_); ++rows) {
      run_.context.Tick();
      for (size_t i = 0; i < values_.size(); ++i) Put(columns_[i], std::exchange(values_[i], {}));
    }
    const bool has_ended = rows < max_rows;
    AddSourceRows(!values_.empty() ? rows : has_ended ? 1 : 0);
    return !has_ended;
  }

  const logical::CallProcedure& call_;
  const Procedure& procedure_;
  Items arguments_;
  Items values_;
  std::vector<Column*> columns_;
  RowSource source_;
};

}  // namespace

OperatorPointer MakeOperator(const logical::Unwind& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Unwind>(body, step, run);
}

OperatorPointer MakeOperator(const logical::CallProcedure& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<CallProcedure>(body, step, run);
}

}  // namespace nexus::cypher
