// The expressions that are not conditions.
#include <absl/cleanup/cleanup.h>
#include <absl/container/inlined_vector.h>

#include "cypher/executor/pipeline.h"
#include "cypher/executor/property_reader.h"
#include "cypher/executor/values.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;

Datum Arithmetic(Op op, const Datum& left, const Datum& right) {
  switch (op) {
    case Op::kAdd:
      return Add(left, right);
    case Op::kSubtract:
      return Subtract(left, right);
    case Op::kMultiply:
      return Multiply(left, right);
    case Op::kDivide:
      return Divide(left, right);
    case Op::kModulo:
      return Modulo(left, right);
    case Op::kPower:
      return Power(left, right);
    default:
      return Concatenate(left, right);
  }
}

}  // namespace

Datum Evaluator::Evaluate(const Expr& expr, size_t row) {
  if (expr.is(Form::kVariable)) return run_.frame[expr.slot][row];
  if (expr.is(Form::kConstant)) return expr.constant;
  if (expr.is(Form::kParameter)) return run_.parameters[expr.index];
  try {
    if (is_in_fixed_ || !expr.is_fixed()) return Compute(expr, row);
    if (const auto known = fixed_values_.find(&expr); known != fixed_values_.end()) {
      return known->second;
    }
    is_in_fixed_ = true;
    const absl::Cleanup leave = [&] { is_in_fixed_ = false; };
    const uint64_t clock_reads = run_.context.transaction_time_reads();
    Datum value = Compute(expr, row);
    if (run_.context.transaction_time_reads() != clock_reads)
      fixed_for_transaction_.push_back(&expr);
    return fixed_values_.emplace(&expr, std::move(value)).first->second;
  } catch (const Error& error) {
    RethrowAt(error, expr.offset);
  }
}

void Evaluator::EndTransaction() {
  for (const Expr* expr : fixed_for_transaction_) fixed_values_.erase(expr);
  fixed_for_transaction_.clear();
}

uint64_t Evaluator::Count(const Expr& count, std::string_view user) {
  const Datum value = Evaluate(count);
  if (value.is(Kind::kInteger) && value.integer() >= 0) return value.integer();
  throw Error(ErrorCode::kSyntaxError, "{} takes an INTEGER that is not negative.", user)
      .Because(value.is(Kind::kInteger) ? "NegativeIntegerArgument" : "InvalidArgumentType")
      .At({count.offset});
}

Datum Evaluator::Compute(const Expr& expr, size_t row) {
  const auto operand_or = [&](size_t position, Datum absent) {
    return expr.operands[position] != nullptr ? Evaluate(expr[position], row) : std::move(absent);
  };
  switch (expr.form) {
    case Form::kProperty:
      return Property(expr, Evaluate(expr[0], row));
    case Form::kIndex: {
      const Datum owner = Evaluate(expr[0], row);
      return Subscript(owner, Evaluate(expr[1], row), run_.context);
    }
    case Form::kSlice: {
      const Datum list = Evaluate(expr[0], row);
      TickFor(list, run_.context);
      return SliceOf(list, operand_or(1, Datum::Integer(0)),
                     operand_or(2, Datum::Integer(INT64_MAX)));
    }
    case Form::kOperation:
      if (expr.op != Op::kNegate && expr.op != Op::kPlus) return Decide(expr, row);
      [[fallthrough]];
    case Form::kArithmetic:
      return Operate(expr, row);
    case Form::kList: {
      Items items;
      items.reserve(expr.operands.size());
      run_.context.Tick(expr.operands.size());
      for (const Expr* item : expr.operands) items.push_back(Evaluate(*item, row));
      return Datum::List(std::move(items));
    }
    case Form::kMap:
    case Form::kMapProjection:
      return MakeMap(expr, row);
    case Form::kCall:
      return Call(expr, row);
    case Form::kCoalesce:
      run_.context.Tick(expr.operands.size() / 16);
      for (const Expr* choice : expr.operands) {
        if (Datum value = Evaluate(*choice, row); !value.is_null()) return value;
      }
      return {};
    case Form::kCase:
      run_.context.Tick(expr.operands.size() / 16);
      for (size_t when = 0; when + 1 < expr.operands.size(); when += 2) {
        if (Passes(expr[when], row)) return Evaluate(expr[when + 1], row);
      }
      return operand_or(expr.operands.size() - 1, {});
    case Form::kLet:
      run_.frame[expr.slot].SetConstant(Evaluate(expr[0], row));
      return Evaluate(expr[1], row);
    case Form::kComprehension:
    case Form::kReduce:
      return Iterate(expr, row);
    case Form::kPath:
      return MakePath(expr, row);
    default:
      return expr.is_subquery() ? RunSubquery(expr, row) : Decide(expr, row);
  }
}

Datum Evaluator::Operate(const Expr& expr, size_t row) {
  Datum result = Evaluate(expr[0], row);
  if (expr.is(Op::kNegate)) return Negate(result);
  if (expr.is(Op::kPlus)) RequireKind(result, types::kNumber | types::kDuration, "+");
  for (size_t i = 0; i < expr.operators.size(); ++i) {
    result = Arithmetic(expr.operators[i], result, Evaluate(expr[i + 1], row));
    TickFor(result, run_.context);
  }
  return result;
}

Datum Evaluator::Property(const Expr& expr, const Datum& owner) {
  if (owner.is(Kind::kNode) || owner.is(Kind::kRelationship)) {
    constexpr uint64_t kReadsBeforeColumns = 256;
    const std::optional<uint32_t> key = run_.Find(expr.index);
    if (key && ++single_reads_ < kReadsBeforeColumns)
      return run_.context.Property(owner, KeyId{*key});
    run_.context.RequireLive(owner);
    return key ? ReaderOf(owner.kind(), KeyId{*key}).Read(owner.word()) : Datum();
  }
  if (owner.is_null()) return {};
  const std::string& key = run_.plan.tables->names[expr.index].text;
  if (!owner.is(Kind::kMap)) return Component(owner, key);
  const Datum* found = owner.Find(key);
  return found != nullptr ? *found : Datum();
}

Datum Evaluator::Call(const Expr& expr, size_t row) {
  const Function& function = *expr.function;
  absl::InlinedVector<Datum, 4> arguments;
  for (const Expr* argument : expr.operands) arguments.push_back(Evaluate(*argument, row));
  if ((function.traits & Function::kSeesNulls) == 0 &&
      std::ranges::any_of(arguments, &Datum::is_null)) {
    return {};
  }
  for (size_t i = 0; i < arguments.size(); ++i) {
    TickFor(arguments[i], run_.context);
    const Type wanted = function.parameters[std::min(i, function.parameters.size() - 1)].type;
    if (!wanted.Allows(arguments[i].kind()) &&
        (function.traits & Function::kChecksOwnArguments) == 0) {
      RequireKind(arguments[i], wanted, fmt::format("{}()", function.name), "InvalidArgumentValue");
    }
  }
  Datum result = function.call({arguments.data(), arguments.size()}, run_.context);
  TickFor(result, run_.context);
  return result;
}

Datum Evaluator::MakeMap(const Expr& expr, size_t row) {
  Entries entries;
  std::span values(expr.operands);
  if (expr.is(Form::kMapProjection)) {
    const Datum owner = Evaluate(expr[0], row);
    if (owner.is_null()) return {};
    RequireKind(owner, types::kMap | types::kEntity, "A map projection");
    values = values.subspan(1);
    if (std::ranges::count(values, nullptr) > 0) {
      entries = (owner.is(Kind::kMap) ? owner : run_.context.Properties(owner)).map();
    }
  }
  run_.context.Tick(entries.size() + values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] != nullptr) entries.push_back({expr.keys[i], Evaluate(*values[i], row)});
  }
  return Datum::Map(std::move(entries));
}

Datum Evaluator::Iterate(const Expr& expr, size_t row) {
  const bool reduces = expr.is(Form::kReduce);
  const Datum list = Evaluate(expr[reduces ? 1 : 0], row);
  if (list.is_null()) return {};
  Datum total = reduces ? Evaluate(expr[0], row) : Datum();
  Items results;
  for (const Datum& element : ElementsOf(list)) {
    run_.context.Tick();
    run_.frame[expr.slot].SetConstant(element);
    if (reduces) {
      run_.frame[expr.index].SetConstant(std::move(total));
      total = Evaluate(expr[2], row);
    } else if (expr.operands[1] == nullptr || Passes(expr[1], row)) {
      results.push_back(expr.operands[2] != nullptr ? Evaluate(expr[2], row) : element);
    }
  }
  return reduces ? total : Datum::List(std::move(results));
}

Datum Evaluator::MakePath(const Expr& expr, size_t row) {
  const Datum start = Evaluate(expr[0], row);
  if (!start.is(Kind::kNode)) return {};
  Path path{{start.node()}};
  for (const Expr* part : std::span(expr.operands).subspan(1)) {
    const Datum relationships = Evaluate(*part, row);
    for (const Datum& next : ElementsOf(relationships)) {
      run_.context.Tick();
      const Relationship ends = run_.context.Describe(next.relationship());
      path.relationships.push_back(ends.id);
      path.nodes.push_back(ends.start == path.nodes.back() ? ends.end : ends.start);
    }
  }
  return Datum::Of(std::move(path));
}

Datum Evaluator::RunSubquery(const Expr& expr, size_t row) {
  const plan::Pipeline& plan = run_.plan.subqueries[expr.index];
  subqueries_.resize(run_.plan.subqueries.size());
  std::unique_ptr<Pipeline>& pipeline = subqueries_[expr.index];
  if (pipeline == nullptr) pipeline = std::make_unique<Pipeline>(plan, run_);

  absl::InlinedVector<Column::Form, 8> forms;
  for (const Slot slot : expr.uses) forms.push_back(run_.frame[slot].Pin(row));
  const absl::Cleanup unpin = [&] {
    for (size_t i = 0; i < forms.size(); ++i) run_.frame[expr.uses[i]].Unpin(forms[i]);
  };
  pipeline->Start();
  if (expr.is(Form::kExists)) return Datum::Boolean(pipeline->Next() > 0);
  if (expr.is(Form::kFirst)) return pipeline->Next() > 0 ? run_.frame[plan.results[0]][0] : Datum();
  int64_t count = 0;
  Items items;
  while (const size_t rows = pipeline->Next()) {
    count += static_cast<int64_t>(rows);
    for (size_t i = 0; expr.is(Form::kCollect) && i < rows; ++i) {
      items.push_back(run_.frame[plan.results[0]][i]);
    }
  }
  return expr.is(Form::kCount) ? Datum::Integer(count) : Datum::List(std::move(items));
}

}  // namespace nexus::cypher
