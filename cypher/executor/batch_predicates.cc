// The BatchEvaluator's conditions.
#include <deque>

#include "cypher/executor/execution.h"
#include "cypher/executor/kernels.h"
#include "cypher/executor/trail_search.h"
#include "cypher/executor/values.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;

Datum DatumOf(std::optional<bool> truth) { return truth ? Datum::Boolean(*truth) : Datum(); }

// Removes a subset.
void RemoveRows(SelectionVector& rows, const SelectionVector& removed) {
  auto next = removed.begin();
  KeepIf(rows, [&](uint32_t row) {
    const bool is_removed = next != removed.end() && *next == row;
    next += static_cast<ptrdiff_t>(is_removed);
    return !is_removed;
  });
}

}  // namespace

// The elements of a list that may equal a word of one kind.
struct BatchEvaluator::WordSet {
  Datum list;
  Kind kind{};
  bool is_exact = true;  // No element of another kind can make IN true or null.
  ChargedIdSet<uint64_t> words;
};

BatchEvaluator::BatchEvaluator(Execution& run) : run_(run) {}
BatchEvaluator::~BatchEvaluator() = default;

void BatchEvaluator::Select(const Expr& predicate, SelectionVector& rows) {
  if (TakesColumns(predicate, rows.size())) {
    try {
      return Keep(predicate, true, rows);
    } catch (const TooWide&) {
      too_wide_.insert(&predicate);
    }
  }
  run_.context.Tick(rows.size());
  KeepIf(rows, [&](uint32_t row) { return run_.evaluator.Passes(predicate, row); });
}

// Keeps the rows for which it has that value. If it throws, all those are still there.
void BatchEvaluator::Keep(const Expr& predicate, bool wanted, SelectionVector& rows) {
  if (rows.empty()) return;
  run_.context.Tick(rows.size());
  if (predicate.is(Op::kNot)) return Keep(predicate[0], !wanted, rows);
  if (predicate.is(wanted ? Op::kAnd : Op::kOr)) {
    for (const Expr* operand : predicate.operands) Keep(*operand, wanted, rows);
    return;
  }
  if (predicate.is(wanted ? Op::kOr : Op::kAnd)) return KeepAny(predicate, wanted, rows);
  if (predicate.is(Form::kLet)) {
    Bind(predicate, rows);
    return Keep(predicate[1], wanted, rows);
  }
  if (KeepByWords(predicate, wanted, rows) || KeepByProperty(predicate, wanted, rows)) return;
  const Scratch scratch(*this);
  const Column& values = Values(predicate, rows, scratch.column());
  size_t position = 0;
  if (values.HoldsWords(Kind::kBoolean)) {
    return KeepIf(rows, [&, truths = values.words().data()](uint32_t) {
      return (truths[position++] != 0) == wanted;
    });
  }
  Datum one;
  KeepIf(rows, [&](uint32_t) {
    return Evaluator::TruthOf(predicate, values.Peek(position++, one)) == wanted;
  });
}

// Keeps the rows for which any operand has that value.
void BatchEvaluator::KeepAny(const Expr& predicate, bool wanted, SelectionVector& rows) {
  const Scratch undecided(*this);
  const Scratch decided(*this);
  undecided.rows() = rows;
  for (const Expr* operand : predicate.operands) {
    Keep(*operand, wanted, decided.rows() = undecided.rows());
    RemoveRows(undecided.rows(), decided.rows());
  }
  RemoveRows(rows, undecided.rows());
}

// The tests that patterns make of their nodes and relationships.
bool BatchEvaluator::KeepByWords(const Expr& predicate, bool wanted, SelectionVector& rows) {
  const auto words_of = [&](size_t operand, Kind kind) -> const uint64_t* {
    if (!predicate[operand].is(Form::kVariable)) return nullptr;
    const Column& column = run_.frame[predicate[operand].slot];
    return column.HoldsWords(kind) ? column.words().data() : nullptr;
  };
  if (predicate.is(Form::kDisjoint)) {
    const uint64_t* left = words_of(0, Kind::kRelationship);
    const uint64_t* right = words_of(1, Kind::kRelationship);
    if (left == nullptr || right == nullptr) return false;
    KeepIf(rows, [=](uint32_t row) { return (left[row] != right[row]) == wanted; });
    return true;
  }
  if (predicate.is(Form::kIsNode)) {
    return wanted && words_of(0, Kind::kNode) != nullptr && !run_.context.has_deleted();
  }
  const uint64_t* nodes = predicate.is(Form::kHasLabel) ? words_of(0, Kind::kNode) : nullptr;
  if (nodes == nullptr) return false;
  const std::optional<uint32_t> id = run_.Find(predicate.index);
  if (!id || run_.IsOnEveryNode(LabelId{*id})) {
    if (id.has_value() != wanted) rows.clear();
    return true;
  }
  LabelReader& label = run_.columns.Of(LabelId{*id});
  KeepIf(rows, [&](uint32_t row) { return label.Has(nodes[row]) == wanted; });
  return true;
}

// A comparison of a property with a fixed value, or a test for null, needs no column of values.
bool BatchEvaluator::KeepByProperty(const Expr& predicate, bool wanted, SelectionVector& rows) {
  Op op = predicate.op;
  const bool tests_null = predicate.is(Op::kIsNull) || predicate.is(Op::kIsNotNull);
  const bool compares =
      predicate.is(Form::kOperation) && op >= Op::kEqual && op <= Op::kContains && op != Op::kIn;
  if (!tests_null && !(compares && wanted)) return false;
  if (!wanted) op = op == Op::kIsNull ? Op::kIsNotNull : Op::kIsNull;
  const std::optional<Op> mirrored =
      compares && predicate[0].is_fixed() ? Mirrored(op) : std::nullopt;
  const Expr& property = predicate[mirrored ? 1 : 0];
  const Expr* fixed = compares ? &predicate[mirrored ? 0 : 1] : nullptr;
  if ((compares && !fixed->is_fixed()) || !property.is(Form::kProperty) ||
      !property[0].is(Form::kVariable) || run_.context.has_deleted()) {
    return false;
  }
  const Column& owners = run_.frame[property[0].slot];
  const std::optional<uint32_t> key = run_.Find(property.index);
  if (!key || (!owners.HoldsWords(Kind::kNode) && !owners.HoldsWords(Kind::kRelationship)))
    return false;
  const Datum right = compares ? run_.evaluator.Evaluate(*fixed) : Datum();
  run_.columns.Of(owners.word_kind(), KeyId{*key})
      .Select(owners.words(), mirrored.value_or(op), right, rows);
  return true;
}

// For a predicate that is never null.
void BatchEvaluator::Decide(const Expr& predicate, Selection rows, Column& out) {
  const Scratch scratch(*this);
  SelectionVector& passed = scratch.rows();
  passed.assign(rows.begin(), rows.end());
  Keep(predicate, true, passed);
  passed.push_back(UINT32_MAX);
  const uint32_t* next = passed.data();
  std::ranges::transform(rows, out.ResetToWords(Kind::kBoolean, rows.size()).begin(),
                         [&](uint32_t row) {
                           const bool passes = *next == row;
                           next += static_cast<ptrdiff_t>(passes);
                           return passes;
                         });
}

// AND and OR as values. Each operand is computed for the rows that the earlier ones have left open.
void BatchEvaluator::Connect(const Expr& logic, Selection rows, Column& out) {
  const bool decisive = logic.is(Op::kOr);
  const Scratch open(*this);
  const Scratch positions(*this);
  open.rows().assign(rows.begin(), rows.end());
  positions.rows().resize(rows.size());
  std::iota(positions.rows().begin(), positions.rows().end(), 0);
  std::vector<std::optional<bool>> truths(rows.size(), !decisive);
  Datum one;
  for (const Expr* operand : logic.operands) {
    const Column& values = Values(*operand, open.rows(), open.column());
    size_t kept = 0;
    for (size_t i = 0; i < open.rows().size(); ++i) {
      const std::optional<bool> truth = Evaluator::TruthOf(*operand, values.Peek(i, one));
      if (truth != !decisive) truths[positions.rows()[i]] = truth;
      open.rows()[kept] = open.rows()[i];
      positions.rows()[kept] = positions.rows()[i];
      kept += static_cast<size_t>(truth != decisive);
    }
    open.rows().resize(kept);
  }
  Map(rows.size(), out, [&](size_t position) { return DatumOf(truths[position]); });
}

bool BatchEvaluator::Operate(const Expr& expr, Selection rows, Column& out) {
  const Op op = expr.op;
  if (op == Op::kAnd || op == Op::kOr) {
    Connect(expr, rows, out);
    return true;
  }
  if (op < Op::kNot || op > Op::kIsNotNull) return false;
  if (op == Op::kIn) {
    In(expr, rows, out);
    return true;
  }
  const Scratch first(*this);
  const Column& left = Values(expr[0], rows, first.column());
  Datum one;
  if (expr.operands.size() == 1) {
    Map(rows.size(), out, [&](size_t position) {
      const Datum& value = left.Peek(position, one);
      if (op != Op::kNot) return Datum::Boolean(value.is_null() == (op == Op::kIsNull));
      const std::optional<bool> truth = Evaluator::TruthOf(expr[0], value);
      return truth ? Datum::Boolean(!*truth) : Datum();
    });
    return true;
  }
  const Scratch second(*this);
  const Column& right = Values(expr[1], rows, second.column());
  if (TryToCompare(op, left, right, rows.size(), out)) return true;
  Datum other;
  Map(rows.size(), out, [&](size_t position) {
    return DatumOf(
        run_.evaluator.Test(expr, left.Peek(position, one), right.Peek(position, other)));
  });
  return true;
}

bool BatchEvaluator::InWords(const Expr& expr, const Column& values, const Datum& list, size_t rows,
                             Column& out) {
  if (!values.holds_words() || values.HoldsWords(Kind::kFloat) || !list.is(Kind::kList))
    return false;
  const Kind kind = values.word_kind();
  std::unique_ptr<WordSet>& set = word_sets_[&expr];
  if (set == nullptr || set->list.bits() != list.bits() || set->kind != kind) {
    set = std::make_unique<WordSet>(WordSet{list, kind});
    TickFor(list, run_.context);
    MemoryBudget::Require(2 * list.list().size() * sizeof(uint64_t));
    set->words.reserve(list.list().size());
    for (const Datum& element : list.list()) {
      if (element.is(kind)) set->words.insert(element.word());
      if (element.is_null() || (kind == Kind::kInteger && element.is(Kind::kFloat)))
        set->is_exact = false;
    }
  }
  if (!set->is_exact) return false;
  std::ranges::transform(values.words().first(rows), out.ResetToWords(Kind::kBoolean, rows).begin(),
                         [&](uint64_t word) { return set->words.contains(word); });
  return true;
}

void BatchEvaluator::In(const Expr& expr, Selection rows, Column& out) {
  constexpr size_t kMaxElementColumns = 8;
  const Scratch first(*this);
  const Column& values = Values(expr[0], rows, first.column());
  Datum one;
  Datum other;
  if (const Expr& list = expr[1];
      list.is(Form::kList) && !list.is_fixed() && list.operands.size() <= kMaxElementColumns) {
    std::deque<Scratch> rooms;
    std::vector<const Column*> elements;
    for (const Expr* element : list.operands)
      elements.push_back(&Values(*element, rows, rooms.emplace_back(*this).column()));
    return Map(rows.size(), out, [&](size_t position) {
      Datum result = Datum::Boolean(false);
      for (const Column* element : elements) {
        const std::optional<bool> equal =
            Equal(values.Peek(position, one), element->Peek(position, other));
        if (equal == true) return Datum::Boolean(true);
        if (!equal) result = {};
      }
      return result;
    });
  }
  const Scratch second(*this);
  const Column& lists = Values(expr[1], rows, second.column());
  if (lists.is_constant() && InWords(expr, values, lists[0], rows.size(), out)) return;
  Map(rows.size(), out, [&](size_t position) {
    return DatumOf(
        run_.evaluator.Test(expr, values.Peek(position, one), lists.Peek(position, other)));
  });
}

}  // namespace nexus::cypher
