// Conditions, which are true, false or null.
#include <absl/container/flat_hash_set.h>

#include "cypher/executor/subquery.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/unicode.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;
using Truth = std::optional<bool>;

constexpr size_t kMinListToHash = 16;

Truth Not(Truth truth) { return truth ? Truth(!*truth) : std::nullopt; }

bool AreDisjoint(const Datum& left, const Datum& right, Context& context) {
  for (const Datum& one : ElementsOf(left)) {
    TickFor(right, context);
    if (std::ranges::count(ElementsOf(right), one.word(), &Datum::word) > 0) return false;
  }
  return true;
}

}  // namespace

// The elements of a long list that IN is asked about again and again.
struct Evaluator::ValueSet {
  Datum list;
  uint32_t uses = 0;
  bool has_null = false;
  absl::flat_hash_set<Datum, DatumHash, DatumEquivalence, ChargedUnchecked<Datum>> values;
};

Evaluator::Evaluator(Execution& run) : run_(run) {}
Evaluator::~Evaluator() = default;

Truth Evaluator::Test(const Expr& expr, size_t row) { return TruthOf(expr, Evaluate(expr, row)); }

Truth Evaluator::TruthOf(const Expr& condition, const Datum& value) {
  if (value.is(Kind::kBoolean)) return value.boolean();
  if (value.is_null()) return std::nullopt;
  Error error = WrongType("A condition must be BOOLEAN, but this is {}.", KindName(value.kind()));
  // A variable is shared by all its uses, and so has no place.
  throw condition.is(Form::kVariable) ? error : std::move(error).At({condition.offset});
}

Datum Evaluator::Decide(const Expr& expr, size_t row) {
  Truth truth;
  if (expr.is(Form::kOperation)) {
    truth = expr.op <= Op::kNot ? TestLogic(expr, row) : TestOperation(expr, row);
  } else if (expr.form >= Form::kAll && expr.form <= Form::kSingle) {
    truth = TestQuantifier(expr, row);
  } else if (expr.form >= Form::kHasLabel && expr.form <= Form::kHasAnyOf) {
    truth = TestLabels(expr, row);
  } else {
    const Datum value = Evaluate(expr[0], row);
    TickFor(value, run_.context);
    if (expr.is(Form::kIsTyped)) {
      truth = HasType(value, *expr.type_test);
    } else if (expr.is(Form::kDisjoint)) {
      truth = AreDisjoint(value, Evaluate(expr[1], row), run_.context);
    } else if (expr.is(Form::kIsNode)) {
      RequireKind(value, types::kNode, "A node of a pattern");
      truth = !value.is_null() && !run_.context.IsDeleted(value);
    } else if (value.is(Kind::kString)) {
      truth = IsNormalized(value.string(), expr.constant.string());
    }
  }
  return truth ? Datum::Boolean(*truth) : Datum();
}

Truth Evaluator::TestLogic(const Expr& expr, size_t row) {
  if (expr.op == Op::kNot) return Not(Test(expr[0], row));
  run_.context.Tick(expr.operands.size());
  bool has_null = false;
  bool result = expr.op == Op::kAnd;
  for (const Expr* operand : expr.operands) {
    const Truth truth = Test(*operand, row);
    if (!truth) {
      has_null = true;
    } else if (expr.op == Op::kXor) {
      result = result != *truth;
    } else if (*truth != result) {
      return truth;
    }
  }
  return has_null ? std::nullopt : Truth(result);
}

Truth Evaluator::TestOperation(const Expr& expr, size_t row) {
  const Op op = expr.op;
  const Datum left = Evaluate(expr[0], row);
  if (op == Op::kIsNull || op == Op::kIsNotNull) return left.is_null() == (op == Op::kIsNull);
  return Test(expr, left, Evaluate(expr[1], row));
}

Truth Evaluator::Test(const Expr& operation, const Datum& left, const Datum& right) {
  const Op op = operation.op;
  TickFor(left, run_.context);
  if (op == Op::kIn) return TestIn(operation, left, right);
  if (op != Op::kMatches) return Relate(op, left, right);
  if (!left.is(Kind::kString) || !right.is(Kind::kString)) return std::nullopt;
  if (!regex_) regex_.emplace();
  return regex_->Matches(left.string(), right.string(), run_.context);
}

Truth Evaluator::TestIn(const Expr& expr, const Datum& value, const Datum& list) {
  if (list.is_null()) return std::nullopt;
  if (!list.is(Kind::kList)) return Equal(value, list);
  constexpr size_t kMaxEntitiesToScan = 64;
  if (types::kEntity.Overlaps(Type::Of(value.kind())) && list.list().size() <= kMaxEntitiesToScan) {
    const auto is_it = [&](const Datum& element) {
      return element.word() == value.word() && element.is(value.kind());
    };
    if (std::ranges::any_of(list.list(), is_it)) return true;
    return std::ranges::any_of(list.list(), &Datum::is_null) ? std::nullopt : Truth(false);
  }
  const bool is_plain =
      Equal(value, value) == true && !value.is(Kind::kList) && !value.is(Kind::kMap);
  if (is_plain && list.list().size() >= kMinListToHash) {
    std::unique_ptr<ValueSet>& set = value_sets_[&expr];
    if (set == nullptr || set->list.bits() != list.bits()) {
      set = std::make_unique<ValueSet>(ValueSet{list});
    }
    constexpr uint32_t kUsesBeforeHashing = 4;
    if (set->values.empty() && ++set->uses == kUsesBeforeHashing) {
      TickFor(list, run_.context);
      MemoryBudget::Require(2 * list.list().size() * sizeof(Datum));
      set->values.reserve(list.list().size());
      set->values.insert(list.list().begin(), list.list().end());
      set->has_null = set->values.contains(Datum());
    }
    if (!set->values.empty()) {
      if (set->values.contains(value)) return true;
      return set->has_null ? std::nullopt : Truth(false);
    }
  }
  TickFor(list, run_.context);
  Truth result = false;
  for (const Datum& element : list.list()) {
    const Truth equal = Equal(value, element);
    if (equal == true) return true;
    if (!equal) result.reset();
  }
  return result;
}

Truth Evaluator::TestQuantifier(const Expr& expr, size_t row) {
  const Datum list = Evaluate(expr[0], row);
  if (list.is_null()) return std::nullopt;
  bool has_null = false;
  bool has_true = false;
  for (const Datum& element : ElementsOf(list)) {
    run_.context.Tick();
    run_.frame[expr.slot].SetConstant(element);
    const Truth truth = Test(expr[1], row);
    has_null |= !truth;
    if (truth == false && expr.is(Form::kAll)) return false;
    if (truth != true || expr.is(Form::kAll)) continue;
    if (has_true || !expr.is(Form::kSingle)) return expr.is(Form::kAny);
    has_true = true;
  }
  if (has_null) return std::nullopt;
  return expr.is(Form::kSingle) ? has_true : !expr.is(Form::kAny);
}

Truth Evaluator::TestLabels(const Expr& expr, size_t row) {
  const Datum owner = Evaluate(expr[0], row);
  if (owner.is_null()) return std::nullopt;
  if (owner.is_virtual()) [[unlikely]] {
    const std::span<const Datum> own = ElementsOf(owner.virtual_entity().names);
    const auto has = [&](std::string_view name) {
      return std::ranges::count(own, name, &Datum::string) > 0;
    };
    if (expr.is(Form::kHasAnyLabel)) return !own.empty();
    if (expr.is(Form::kHasLabel)) return has(run_.plan.tables->names[expr.index].text);
    const Datum names = Evaluate(expr[1], row);
    return expr.is(Form::kHasAllOf) ? std::ranges::all_of(NamesIn(names), has, &Datum::string)
                                    : std::ranges::any_of(NamesIn(names), has, &Datum::string);
  }
  RequireKind(owner, types::kEntity, "A label test");
  const GraphView& view = run_.view();
  const bool is_node = owner.is(Kind::kNode);
  const auto has = [&](std::optional<uint32_t> id) {
    return id && (is_node ? view.HasLabel(owner.node(), LabelId{*id})
                          : run_.context.Describe(owner.relationship()).type == TypeId{*id});
  };
  if (expr.is(Form::kHasLabel)) return has(run_.Find(expr.index + (is_node ? 0 : 1)));
  if (expr.is(Form::kHasAnyLabel)) return !is_node || !view.Labels(owner.node()).empty();
  const Datum names = Evaluate(expr[1], row);
  TickFor(names, run_.context);
  const auto has_named = [&](const Datum& name) {
    return has(view.FindName(is_node ? NameKind::kLabel : NameKind::kType, name.string()));
  };
  return expr.is(Form::kHasAllOf) ? std::ranges::all_of(NamesIn(names), has_named)
                                  : std::ranges::any_of(NamesIn(names), has_named);
}

}  // namespace nexus::cypher
