// The expressions that are not conditions.
#include <absl/cleanup/cleanup.h>
#include <absl/container/inlined_vector.h>

#include "cypher/executor/subquery.h"
#include "cypher/executor/values.h"
#include "cypher/functions/entity.h"
#include "cypher/functions/whole_number.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;

// For a value that is not of the parameter's type.
[[gnu::noinline]] void CheckArgument(const Function& function, const Datum& argument, Type wanted) {
  if ((function.traits & Function::kChecksOwnArguments) != 0) return;
  if ((function.traits & Function::kTakesVirtual) != 0 && wanted.Allows(ShownKind(argument)))
    return;
  RequireKind(argument, wanted, fmt::format("{}()", function.name), "InvalidArgumentValue");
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
    case Form::kIndex:
      return Index(expr, row);
    case Form::kSlice: {
      const Datum list = Evaluate(expr[0], row);
      Datum slice =
          SliceOf(list, operand_or(1, Datum::Integer(0)), operand_or(2, Datum::Integer(INT64_MAX)));
      TickForNew(slice, run_.context);
      return slice;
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
      return Comprehend(expr, row);
    case Form::kReduce:
      return Reduce(expr, row);
    case Form::kPath:
      return MakePath(expr, row);
    default:
      return expr.is_subquery() ? SubqueryOf(expr).Evaluate(row) : Decide(expr, row);
  }
}

Datum Evaluator::Operate(const Expr& expr, size_t row) {
  Datum result = Evaluate(expr[0], row);
  if (expr.is(Op::kNegate)) return Negate(result);
  if (expr.is(Op::kPlus)) RequireKind(result, types::kNumber | types::kDuration, "+");
  for (size_t i = 0; i < expr.operators.size(); ++i) {
    result = Calculate(expr.operators[i], result, Evaluate(expr[i + 1], row));
    TickForNew(result, run_.context);
  }
  return result;
}

Datum Evaluator::Property(const Expr& expr, const Datum& owner) {
  if (owner.is(Kind::kNode) || owner.is(Kind::kRelationship)) {
    constexpr uint64_t kReadsBeforeColumns = 256;
    const std::optional<uint32_t> key = run_.Find(expr.index);
    if (const Datum* value = key ? run_.context.deferred().Find(owner, KeyId{*key}) : nullptr)
      return *value;
    if (key && single_reads_ < kReadsBeforeColumns) {
      Datum value = run_.context.Property(owner, KeyId{*key});
      single_reads_ += 1 + value.weight() / 256;
      return value;
    }
    run_.context.RequireLive(owner);
    return key ? run_.columns.Of(owner.kind(), KeyId{*key}).Read(owner.word()) : Datum();
  }
  if (owner.is_null()) return {};
  const std::string& key = run_.plan.tables->names[expr.index].text;
  if (!owner.is(Kind::kMap)) return Component(owner, key);
  const Datum* found = owner.Find(key);
  return found != nullptr ? *found : Datum();
}

std::optional<IntegerRange> Evaluator::RangeOf(const Expr& expr, size_t row) {
  if (!expr.IsCallOf("range")) return std::nullopt;
  absl::InlinedVector<Datum, 3> arguments;
  for (const Expr* argument : expr.operands) arguments.push_back(Evaluate(*argument, row));
  try {
    return IntegerRange({arguments.data(), arguments.size()});
  } catch (const Error& error) {
    RethrowAt(error, expr.offset);
  }
}

Datum Evaluator::Index(const Expr& expr, size_t row) {
  if (const std::optional<IntegerRange> range = RangeOf(expr[0], row)) {
    const std::optional<size_t> position = PositionOf(Evaluate(expr[1], row), range->size());
    return position ? (*range)[*position] : Datum();
  }
  const Datum owner = Evaluate(expr[0], row);
  return Subscript(owner, Evaluate(expr[1], row), run_.context);
}

Datum Evaluator::Call(const Expr& expr, size_t row) {
  if (const auto range = expr.IsCallOf("size") ? RangeOf(expr[0], row) : std::nullopt) {
    return Datum::Integer(range->size());
  }
  absl::InlinedVector<Datum, 4> arguments;
  for (const Expr* argument : expr.operands) arguments.push_back(Evaluate(*argument, row));
  return Invoke(*expr.function, {arguments.data(), arguments.size()});
}

Datum Evaluator::Invoke(const Function& function, std::span<const Datum> arguments) {
  const bool sees_nulls = (function.traits & Function::kSeesNulls) != 0;
  for (const Datum& argument : arguments) {
    if (argument.is_null() && !sees_nulls) return {};
  }
  const bool ticks = (function.traits & Function::kCountsOwnWork) == 0;
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (ticks) TickFor(arguments[i], run_.context);
    const Type wanted = function.parameters[std::min(i, function.parameters.size() - 1)].type;
    if (wanted.Allows(arguments[i].kind())) [[likely]]
      continue;
    // A conversion, which takes text too, must tell the two kinds of number apart.
    if (Datum whole = WithWholeAsInteger(arguments[i], wanted); whole.is(Kind::kInteger) &&
                                                                arguments[i].is(Kind::kFloat) &&
                                                                !wanted.Allows(Kind::kString)) {
      Items converted(arguments.begin(), arguments.end());
      converted[i] = std::move(whole);
      return Invoke(function, converted);
    }
    CheckArgument(function, arguments[i], wanted);
  }
  Datum result = function.call(arguments, run_.context);
  if (ticks) TickForNew(result, run_.context);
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

Datum Evaluator::Comprehend(const Expr& expr, size_t row) {
  constexpr size_t kMinElementsForBatches = 16;
  const Datum list = Evaluate(expr[0], row);
  if (list.is_null()) return {};
  Items results;
  // Batches read properties from the store alone.
  if (ElementsOf(list).size() >= kMinElementsForBatches && run_.context.deferred().empty()) {
    const PinnedRow pinned(expr.uses, row, run_.frame);
    ComprehendInBatches(expr, ElementsOf(list), results);
    return Datum::List(std::move(results));
  }
  for (const Datum& element : ElementsOf(list)) {
    run_.context.Tick();
    run_.frame[expr.slot].SetConstant(element);
    if (expr.operands[1] != nullptr && !Passes(expr[1], row)) continue;
    results.push_back(expr.operands[2] != nullptr ? Evaluate(expr[2], row) : element);
  }
  return Datum::List(std::move(results));
}

void Evaluator::ComprehendInBatches(const Expr& expr, std::span<const Datum> elements,
                                    Items& results) {
  SelectionVector rows;
  Column scratch;
  while (!elements.empty()) {
    const std::span<const Datum> batch = elements.first(std::min(elements.size(), kBatchRows));
    elements = elements.subspan(batch.size());
    run_.context.Tick(batch.size());
    run_.frame[expr.slot].Clear();
    for (const Datum& element : batch) run_.frame[expr.slot].Append(element);
    rows.resize(batch.size());
    std::iota(rows.begin(), rows.end(), 0);
    if (expr.operands[1] != nullptr) run_.batches.Select(expr[1], rows);
    const Column* values =
        expr.operands[2] != nullptr ? &run_.batches.Evaluate(expr[2], rows, scratch) : nullptr;
    for (size_t i = 0; i < rows.size(); ++i)
      results.push_back(values != nullptr ? (*values)[i] : batch[rows[i]]);
  }
}

Datum Evaluator::Reduce(const Expr& expr, size_t row) {
  const Datum list = Evaluate(expr[1], row);
  if (list.is_null()) return {};
  Datum total = Evaluate(expr[0], row);
  for (const Datum& element : ElementsOf(list)) {
    run_.context.Tick();
    run_.frame[expr.slot].SetConstant(element);
    run_.frame[expr.index].SetConstant(std::move(total));
    total = Accumulate(expr[2], expr.index, row);
  }
  return total;
}

// A step that adds to a string does so in place, so that a long loop takes linear time.
Datum Evaluator::Accumulate(const Expr& step, Slot total, size_t row) {
  if (step.is(Form::kCase)) {
    for (size_t when = 0; when + 1 < step.operands.size(); when += 2) {
      if (Passes(step[when], row)) return Accumulate(step[when + 1], total, row);
    }
    return step.operands.back() != nullptr ? Accumulate(*step.operands.back(), total, row)
                                           : Datum();
  }
  if (!step.is(Form::kArithmetic) || !step[0].IsVariable(total)) return Evaluate(step, row);
  absl::InlinedVector<Datum, 2> operands;
  for (const Expr* operand : std::span(step.operands).subspan(1))
    operands.push_back(Evaluate(*operand, row));
  Datum result = run_.frame[total][0];
  run_.frame[total].SetConstant({});
  try {
    for (size_t i = 0; i < operands.size(); ++i) {
      const Op op = step.operators[i];
      const bool appends =
          (op == Op::kAdd || op == Op::kConcatenate) && operands[i].is(Kind::kString);
      if (appends && result.TryToAppend(operands[i].string())) {
        TickFor(operands[i], run_.context);
        continue;
      }
      result = Calculate(op, result, operands[i]);
      TickForNew(result, run_.context);
    }
  } catch (const Error& error) {
    RethrowAt(error, step.offset);
  }
  return result;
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

Subquery& Evaluator::SubqueryOf(const Expr& expr) {
  subqueries_.resize(run_.plan.subqueries.size());
  std::unique_ptr<Subquery>& subquery = subqueries_[expr.index];
  if (subquery == nullptr) subquery = std::make_unique<Subquery>(expr, run_);
  return *subquery;
}

}  // namespace nexus::cypher
