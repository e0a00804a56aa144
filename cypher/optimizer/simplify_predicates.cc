// Rewrites what query builders generate into the forms that indexes and label scans can serve:
//
//   p OR false, p AND true, p = true, NOT NOT p    p
//   NOT a <> b, NOT a IS NULL                      a = b, a IS NOT NULL
//   n['key']                                       n.key
//   'A' IN labels(n)                               n:A
//   any(l IN labels(n) WHERE l IN ['A', 'B'])      n:A|B
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

bool IsBoolean(const Expr& expr, bool value) {
  return expr.is(Form::kConstant) && expr.constant.is(Kind::kBoolean) &&
         expr.constant.boolean() == value;
}

bool IsString(const Expr& expr) {
  return expr.is(Form::kConstant) && expr.constant.is(Kind::kString);
}

// These give a boolean or null, whatever their operands.
bool IsTest(const Expr& expr) {
  return expr.is(Form::kHasLabel) || (expr.is(Form::kOperation) && expr.op <= Op::kIsNotNull);
}

const Expr* WithoutNeutrals(Rewriting& rewriting, const Expr& logic) {
  Exprs kept = logic.operands;
  std::erase_if(kept, [&](const Expr* operand) { return IsBoolean(*operand, logic.is(Op::kAnd)); });
  if (kept.empty() || kept.size() == logic.operands.size()) return nullptr;
  if (kept.size() == 1) return IsTest(*kept[0]) ? kept[0] : nullptr;
  return rewriting.exprs().Test(logic.op, std::move(kept), logic.offset);
}

const Expr* Negated(Rewriting& rewriting, const Expr& test) {
  if (test.is(Op::kNot)) return IsTest(test[0]) ? &test[0] : nullptr;
  if (!test.is(Op::kNotEqual) && !test.is(Op::kIsNull)) return nullptr;
  return rewriting.exprs().Test(test.is(Op::kIsNull) ? Op::kIsNotNull : Op::kEqual, test.operands,
                                test.offset);
}

// `names` is a string or a list of them; and `labels` must be the labels of a node.
const Expr* HasAnyOf(Rewriting& rewriting, const Expr& labels, const Expr& names) {
  constexpr size_t kMaxNames = 16;
  if (rewriting.deletes || !labels.IsCallOf("labels") || !labels[0].is(Form::kVariable) ||
      !labels[0].type.Is(types::kNode)) {
    return nullptr;
  }
  Items values;
  if (names.is(Form::kList)) {
    for (const Expr* name : names.operands)
      values.push_back(IsString(*name) ? name->constant : Datum());
  } else if (names.is(Form::kConstant) && names.constant.is(Kind::kList)) {
    values.assign(names.constant.list().begin(), names.constant.list().end());
  } else if (IsString(names)) {
    values.push_back(names.constant);
  }
  if (values.empty() || values.size() > kMaxNames) return nullptr;
  Exprs tests;
  for (const Datum& name : values) {
    if (!name.is(Kind::kString)) return nullptr;
    tests.push_back(rewriting.exprs().Add(
        {.form = Form::kHasLabel,
         .offset = labels.offset,
         .type = types::kBoolean,
         .index = rewriting.planning.statistics.NameOf(NameKind::kLabel, name.string()),
         .operands = labels.operands}));
  }
  return tests.size() == 1 ? tests[0]
                           : rewriting.exprs().Test(Op::kOr, std::move(tests), labels.offset);
}

const Expr* AnyAsLabels(Rewriting& rewriting, const Expr& any) {
  const Expr& test = any[1];
  const bool takes_list = test.is(Op::kIn);
  if ((!takes_list && !test.is(Op::kEqual)) || !test[0].IsVariable(any.slot) ||
      IsString(test[1]) == takes_list) {
    return nullptr;
  }
  return HasAnyOf(rewriting, any[0], test[1]);
}

}  // namespace

const Expr* SimplerPredicate(Rewriting& rewriting, const Expr& expr) {
  if (expr.is(Op::kAnd) || expr.is(Op::kOr)) return WithoutNeutrals(rewriting, expr);
  if (expr.is(Op::kNot)) return Negated(rewriting, expr[0]);
  if (expr.is(Op::kEqual) && IsTest(expr[0]) && IsBoolean(expr[1], true)) return &expr[0];
  if (expr.is(Op::kIn) && IsString(expr[0])) return HasAnyOf(rewriting, expr[1], expr[0]);
  if (expr.is(Form::kAny)) return AnyAsLabels(rewriting, expr);
  if (!expr.is(Form::kIndex) || !expr[0].type.Is(types::kEntity) || !IsString(expr[1]))
    return nullptr;
  return rewriting.exprs().Add(
      {.form = Form::kProperty,
       .offset = expr.offset,
       .index = rewriting.planning.statistics.NameOf(NameKind::kKey, expr[1].constant.string()),
       .operands = {expr.operands[0]}});
}

}  // namespace nexus::cypher::optimizer
