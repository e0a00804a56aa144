// The BatchEvaluator's expressions that are not conditions.
#include <deque>
#include <numeric>

#include "cypher/executor/execution.h"
#include "cypher/executor/kernels.h"
#include "cypher/executor/subquery.h"
#include "cypher/executor/values.h"
#include "cypher/temporal/components.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;

// Whether the function gives an integer back as it is, or an entity's id.
bool GivesItsWord(const Expr& call, Kind kind) {
  return kind == Kind::kInteger ? call.IsCallOf("toInteger")
                                : types::kEntity.Allows(kind) && call.IsCallOf("id");
}

// Finds the rows of a column whose value a recent row has too, so that a function of few distinct
// values is called few times. It gives up if repeats are rare.
class RepeatFinder {
 public:
  explicit RepeatFinder(const Column& column) : column_(column) {}

  // An earlier row with the very same value, or else the row itself. Ask for each row in turn.
  size_t Find(size_t row) {
    constexpr size_t kTrialRows = 128;
    if (row >= kTrialRows && 8 * found_ < row) return row;
    Datum one;
    Datum other;
    const std::array<uint64_t, 2> bits = column_.Peek(row, one).bits();
    uint32_t& recent = recent_[(bits[0] ^ std::rotl(bits[1], 23)) * 0x9E3779B97F4A7C15 >> 55];
    if (column_.Peek(recent, other).bits() != bits) return recent = static_cast<uint32_t>(row);
    ++found_;
    return recent;
  }

 private:
  const Column& column_;
  std::array<uint32_t, 512> recent_{};
  size_t found_ = 0;
};

}  // namespace

uint64_t MaxColumnBytes() {
  return std::min<uint64_t>(uint64_t{2} << 20, MemoryBudget::limit_bytes() / 16);
}

BatchEvaluator::Scratch::Scratch(BatchEvaluator& owner)
    : owner_(owner),
      room_(owner.rooms_in_use_ < owner.rooms_.size()
                ? *owner.rooms_[owner.rooms_in_use_]
                : *owner.rooms_.emplace_back(std::make_unique<Room>())) {
  ++owner.rooms_in_use_;
}

void BatchEvaluator::Prefetch(const Expr& owner, size_t first, size_t count) const {
  if (count < 4 || !owner.is(Form::kVariable)) return;
  const Column& column = run_.frame[owner.slot];
  if (!column.HoldsWords(Kind::kNode)) return;
  const std::span<const NodeId> nodes = column.nodes().subspan(first, count);
  // The processor foresees a scan by itself.
  if (Raw(nodes.back()) - Raw(nodes.front()) > 4 * count) run_.view().PrefetchProperties(nodes);
}

bool BatchEvaluator::TakesColumns(const Expr& expr, size_t rows) const {
  constexpr size_t kMinRows = 4;
  return rows >= kMinRows && run_.options.rules.Has(Rule::kVectorize) &&
         (too_wide_.empty() || !too_wide_.contains(&expr));
}

const Column& BatchEvaluator::Evaluate(const Expr& expr, size_t rows, Column& scratch) {
  if (expr.is(Form::kVariable)) return run_.frame[expr.slot];
  SelectionVector storage;
  return Evaluate(expr, FirstRows(rows, storage), scratch);
}

const Column& BatchEvaluator::Evaluate(const Expr& expr, Selection rows, Column& scratch) {
  if (expr.is(Form::kVariable) || expr.is_fixed() || TakesColumns(expr, rows.size())) {
    try {
      return Values(expr, rows, scratch);
    } catch (const TooWide&) {
      too_wide_.insert(&expr);
    }
  }
  scratch.Clear();
  for (const uint32_t row : rows) {
    run_.context.Tick();
    scratch.Append(run_.evaluator.Evaluate(expr, row));
  }
  return scratch;
}

const Column& BatchEvaluator::Values(const Expr& expr, Selection rows, Column& out) {
  if (rows.empty()) {
    out.Clear();
  } else if (expr.is(Form::kVariable)) {
    const Column& column = run_.frame[expr.slot];
    if (column.is_constant() || IsDense(rows)) return column;
    out.Gather(column, rows);
  } else if (expr.is_fixed()) {
    out.SetConstant(run_.evaluator.Evaluate(expr));
  } else {
    run_.context.Tick(rows.size());
    try {
      if (Compute(expr, rows, out)) return out;
    } catch (const Error& error) {
      RethrowAt(error, expr.offset);
    }
    Map(rows.size(), out,
        [&](size_t position) { return run_.evaluator.Evaluate(expr, rows[position]); });
  }
  return out;
}

// Returns false if it has no kernel for the expression.
bool BatchEvaluator::Compute(const Expr& expr, Selection rows, Column& out) {
  const auto copy = [&](const Column& values) {
    if (&values != &out) out.Gather(values, FirstRows(rows.size(), Scratch(*this).rows()));
  };
  switch (expr.form) {
    case Form::kProperty:
      Property(expr, rows, out);
      return true;
    case Form::kArithmetic:
      Arithmetic(expr, rows, out);
      return true;
    case Form::kOperation:
      return Operate(expr, rows, out);
    case Form::kHasLabel:
      if (!expr[0].is(Form::kVariable) || !run_.frame[expr[0].slot].HoldsWords(Kind::kNode))
        return false;
      Decide(expr, rows, out);
      return true;
    case Form::kCall:
      Call(expr, rows, out);
      return true;
    case Form::kCase:
    case Form::kCoalesce:
      Choose(expr, rows, out);
      return true;
    case Form::kLet:
      Bind(expr, rows);
      copy(Values(expr[1], rows, out));
      return true;
    case Form::kIndex: {
      const Scratch first(*this);
      const Scratch second(*this);
      const Column& owners = Values(expr[0], rows, first.column());
      const Column& indexes = Values(expr[1], rows, second.column());
      Datum owner;
      Datum index;
      Map(rows.size(), out, [&](size_t position) {
        return Subscript(owners.Peek(position, owner), indexes.Peek(position, index), run_.context);
      });
      return true;
    }
    case Form::kExists:
    case Form::kCount:
      run_.evaluator.SubqueryOf(expr).Evaluate(rows, out);
      return true;
    default:
      return false;
  }
}

void BatchEvaluator::Bind(const Expr& let, Selection rows) {
  const Scratch scratch(*this);
  const Column& values = Values(let[0], rows, scratch.column());
  Column& variable = run_.frame[let.slot];
  if (values.is_constant()) return variable.SetConstant(values[0]);
  Scatterer(rows.back() + 1, variable).Add(values, rows);
}

void BatchEvaluator::Property(const Expr& expr, Selection rows, Column& out) {
  const Scratch scratch(*this);
  const Column& owners = Values(expr[0], rows, scratch.column());
  if (owners.is_constant()) return out.SetConstant(run_.evaluator.Property(expr, owners[0]));
  if ((owners.HoldsWords(Kind::kNode) || owners.HoldsWords(Kind::kRelationship)) &&
      !run_.context.has_deleted()) {
    const std::optional<uint32_t> key = run_.Find(expr.index);
    if (!key) return out.SetConstant({});
    PropertyReader& reader = run_.columns.Of(owners.word_kind(), KeyId{*key});
    if (!reader.Read(owners.words().first(rows.size()), MaxColumnBytes(), out)) throw TooWide();
    return;
  }
  const temporal::QuickComponent component(run_.plan.tables->names[expr.index].text);
  Datum one;
  Map(rows.size(), out, [&](size_t position) {
    const Datum& owner = owners.Peek(position, one);
    const std::optional<int64_t> number = component.Of(owner);
    return number ? Datum::Integer(*number) : run_.evaluator.Property(expr, owner);
  });
}

void BatchEvaluator::Arithmetic(const Expr& expr, Selection rows, Column& out) {
  const Scratch first(*this);
  const Scratch second(*this);
  const Column* left = &Values(expr[0], rows, first.column());
  for (size_t i = 0; i < expr.operators.size(); ++i) {
    if (i > 0) {
      std::swap(out, first.column());
      left = &first.column();
    }
    const Op op = expr.operators[i];
    const Column& right = Values(expr[i + 1], rows, second.column());
    if (TryArithmetic(op, *left, right, rows.size(), out)) continue;
    Datum one;
    Datum other;
    Map(rows.size(), out, [&](size_t position) {
      Datum result = Calculate(op, left->Peek(position, one), right.Peek(position, other));
      TickFor(result, run_.context);
      return result;
    });
  }
}

void BatchEvaluator::Call(const Expr& expr, Selection rows, Column& out) {
  std::deque<Scratch> rooms;
  std::vector<const Column*> columns;
  for (const Expr* argument : expr.operands) {
    columns.push_back(&Values(*argument, rows, rooms.emplace_back(*this).column()));
  }
  if (columns.size() == 1 && columns[0]->holds_words() &&
      GivesItsWord(expr, columns[0]->word_kind())) {
    std::ranges::copy(columns[0]->words().first(rows.size()),
                      out.ResetToWords(Kind::kInteger, rows.size()).begin());
    return;
  }
  absl::InlinedVector<Datum, 4> arguments;
  std::vector<size_t> varying;
  for (const Column* column : columns) {
    if (!column->is_constant()) varying.push_back(arguments.size());
    arguments.push_back((*column)[0]);
  }
  const auto call = [&](size_t position) {
    if (columns.size() == 1) {
      return run_.evaluator.Invoke(*expr.function, {&columns[0]->Peek(position, arguments[0]), 1});
    }
    for (const size_t i : varying) arguments[i] = (*columns[i])[position];
    return run_.evaluator.Invoke(*expr.function, {arguments.data(), arguments.size()});
  };
  if (varying.empty() && !expr.is_volatile) return out.SetConstant(call(0));
  if (varying.size() != 1 || expr.is_volatile) return Map(rows.size(), out, call);
  RepeatFinder repeats(*columns[varying[0]]);
  Map(rows.size(), out, [&](size_t position) {
    const size_t earlier = repeats.Find(position);
    return earlier < position ? out[earlier] : call(position);
  });
}

// CASE and coalesce(). Each choice is computed only for the rows that the earlier ones have left.
void BatchEvaluator::Choose(const Expr& expr, Selection rows, Column& out) {
  const Scratch left(*this);
  const Scratch left_positions(*this);
  const Scratch taken(*this);
  const Scratch taken_positions(*this);
  left.rows().assign(rows.begin(), rows.end());
  left_positions.rows().resize(rows.size());
  std::iota(left_positions.rows().begin(), left_positions.rows().end(), 0);
  // Of the rows that are left, moves the positions of those that pass to `taken_positions`.
  const auto take_if = [&](const auto& passes) {
    SelectionVector& positions = taken_positions.rows();
    positions.resize(left.rows().size());
    size_t kept = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
      const uint32_t row = left.rows()[kept] = left.rows()[i];
      positions[i - kept] = left_positions.rows()[kept] = left_positions.rows()[i];
      kept += static_cast<size_t>(!passes(i, row, i - kept));
    }
    positions.resize(positions.size() - kept);
    left.rows().resize(kept);
    left_positions.rows().resize(kept);
  };
  Scatterer results(rows.size(), out);
  const size_t last = expr.operands.size() - 1;
  for (size_t choice = 0; choice < last && !left.rows().empty(); ++choice) {
    if (expr.is(Form::kCoalesce)) {
      const Column& values = Values(expr[choice], left.rows(), taken.column());
      results.Add(values, left_positions.rows());
      Datum one;
      take_if([&](size_t i, uint32_t, size_t) { return !values.Peek(i, one).is_null(); });
      continue;
    }
    SelectionVector& chosen = taken.rows() = left.rows();
    Keep(expr[choice++], true, chosen);
    chosen.push_back(UINT32_MAX);
    take_if([&](size_t, uint32_t row, size_t count) { return chosen[count] == row; });
    chosen.pop_back();
    results.Add(Values(expr[choice], chosen, taken.column()), taken_positions.rows());
  }
  if (expr.operands[last] == nullptr) taken.column().SetConstant({});
  results.Add(expr.operands[last] != nullptr ? Values(expr[last], left.rows(), taken.column())
                                             : taken.column(),
              left_positions.rows());
  if (out.WeightOf(rows.size()) > MaxColumnBytes()) throw TooWide();
}

}  // namespace nexus::cypher
