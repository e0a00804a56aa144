#include "cypher/explain/plan_formatter.h"

#include "cypher/functions/text.h"

namespace nexus::cypher {

using Form = Expr::Form;

std::string PlanFormatter::Variable(Slot slot) const {
  const std::string& name = tables_.slot_names[slot];
  return name.empty() ? fmt::format("_{}", slot) : name;
}

std::string PlanFormatter::Name(NameRef name) const { return NameText(tables_.names[name].text); }

std::string PlanFormatter::Names(const std::vector<NameRef>& names,
                                 std::string_view separator) const {
  if (names.empty()) return "";
  return ":" + JoinEach(names, separator, [&](NameRef name) { return Name(name); });
}

std::string PlanFormatter::Of(std::span<const Expr* const> exprs,
                              std::string_view separator) const {
  const bool is_list = separator == ", " || exprs.size() == 1;
  return JoinEach(exprs, separator, [&](const Expr* expr) {
    const bool binds_tighter = separator == " AND " && !expr->is(Op::kOr) && !expr->is(Op::kXor);
    return is_list || binds_tighter ? Of(expr) : Operand(expr);
  });
}

std::string PlanFormatter::Operand(const Expr* expr) const {
  const bool is_compound = expr->is(Form::kOperation) || expr->is(Form::kArithmetic);
  return is_compound ? "(" + Of(expr) + ")" : Of(expr);
}

std::string PlanFormatter::Operation(const Expr& expr) const {
  const std::string_view op = OpText(expr.op);
  if (expr.op == Op::kIsNull || expr.op == Op::kIsNotNull) {
    return fmt::format("{} {}", Operand(&expr[0]), op);
  }
  if (expr.operands.size() > 1) return Of(expr.operands, fmt::format(" {} ", op));
  return fmt::format("{}{}{}", op, expr.op == Op::kNot ? " " : "", Operand(&expr[0]));
}

std::string PlanFormatter::Entries(const Expr& expr) const {
  const Expr* const* value = expr.operands.data() + expr.operands.size() - expr.keys.size();
  return "{" +
         JoinEach(expr.keys, ", ",
                  [&](const std::string& key) {
                    const Expr* entry = *value++;
                    return entry != nullptr ? NameText(key) + ": " + Of(entry) : ".*";
                  }) +
         "}";
}

std::string PlanFormatter::Iteration(const Expr& expr) const {
  std::string text = Variable(expr.slot) + " IN " + Of(&expr[0]);
  if (expr.operands[1] != nullptr) text += " WHERE " + Of(&expr[1]);
  if (expr.is(Form::kComprehension)) {
    return "[" + text + (expr.operands[2] != nullptr ? " | " + Of(&expr[2]) : "") + "]";
  }
  constexpr std::string_view kNames[] = {"all", "any", "none", "single"};
  return fmt::format("{}({})", kNames[static_cast<int>(expr.form) - static_cast<int>(Form::kAll)],
                     text);
}

std::string PlanFormatter::Of(const Expr* pointer) const {
  if (pointer == nullptr) return "";
  const Expr& expr = *pointer;
  const auto call = [&](std::string_view name) {
    return fmt::format("{}({})", name, Of(expr.operands));
  };
  switch (expr.form) {
    case Form::kConstant:
      return LiteralText(expr.constant);
    case Form::kParameter:
      return "$" + tables_.parameters[expr.index].name;
    case Form::kVariable:
      return Variable(expr.slot);
    case Form::kProperty:
      return Operand(&expr[0]) + "." + Name(expr.index);
    case Form::kIndex:
      return fmt::format("{}[{}]", Operand(&expr[0]), Of(&expr[1]));
    case Form::kSlice:
      return fmt::format("{}[{}..{}]", Operand(&expr[0]), Of(expr.operands[1]),
                         Of(expr.operands[2]));
    case Form::kOperation:
      return Operation(expr);
    case Form::kArithmetic: {
      size_t position = 0;
      return JoinEach(expr.operands, " ", [&](const Expr* operand) {
        if (position++ == 0) return Operand(operand);
        return fmt::format("{} {}", OpText(expr.operators[position - 2]), Operand(operand));
      });
    }
    case Form::kIsTyped:
      return Operand(&expr[0]) + " IS :: ...";
    case Form::kIsNormalized:
      return Operand(&expr[0]) + " IS NORMALIZED";
    case Form::kList:
      return "[" + Of(expr.operands) + "]";
    case Form::kMap:
      return Entries(expr);
    case Form::kMapProjection:
      return Of(&expr[0]) + " " + Entries(expr);
    case Form::kCall:
      return call(expr.function->name);
    case Form::kCoalesce:
      return call("coalesce");
    case Form::kCase:
      return fmt::format("CASE WHEN {} THEN {} ... END", Of(&expr[0]), Of(&expr[1]));
    case Form::kLet:
      return fmt::format("({} for {} = {})", Of(&expr[1]), Variable(expr.slot), Of(&expr[0]));
    case Form::kComprehension:
    case Form::kAll:
    case Form::kAny:
    case Form::kNone:
    case Form::kSingle:
      return Iteration(expr);
    case Form::kReduce:
      return fmt::format("reduce({} = {}, {} IN {} | {})", Variable(expr.index), Of(&expr[0]),
                         Variable(expr.slot), Of(&expr[1]), Of(&expr[2]));
    case Form::kHasLabel:
      return Of(&expr[0]) + ":" + Name(expr.index);
    case Form::kHasAnyLabel:
      return Of(&expr[0]) + ":%";
    case Form::kHasAllOf:
      return fmt::format("{}:$({})", Of(&expr[0]), Of(&expr[1]));
    case Form::kHasAnyOf:
      return fmt::format("{}:$any({})", Of(&expr[0]), Of(&expr[1]));
    case Form::kIsNode:
      return Of(&expr[0]) + " IS NOT NULL";
    case Form::kDisjoint:
      return call("disjoint");
    case Form::kPath:
      return call("path");
    case Form::kExists:
      return "EXISTS {...}";
    case Form::kCount:
      return "COUNT {...}";
    case Form::kCollect:
      return "COLLECT {...}";
    case Form::kFirst:
      return expr.type.Is(types::kPath) ? "shortestPath(...)" : "head(COLLECT {...})";
  }
  return "";
}

std::string PlanFormatter::Of(const logical::Hop& hop, std::string_view times) const {
  return fmt::format("({}){}-[{}{}{}]-{}({})", Variable(hop.from),
                     hop.direction == Direction::kIncoming ? "<" : "",
                     hop.relationship != kNoSlot ? Variable(hop.relationship) : "",
                     Names(hop.types, "|"), times, hop.direction == Direction::kOutgoing ? ">" : "",
                     Variable(hop.to));
}

std::string PlanFormatter::Of(const logical::Repeat& repeat) const {
  const std::string max = repeat.times.max == kUnbounded ? "" : std::to_string(repeat.times.max);
  if (repeat.hops.size() == 1 && repeat.predicates.empty()) {
    const logical::Hop& hop = repeat.hops[0];
    return Of({repeat.from, repeat.relationships, repeat.to, hop.direction, hop.types},
              fmt::format("*{}..{}", repeat.times.min, max));
  }
  return fmt::format("({}) ({}{}{}){{{},{}}} ({})", Variable(repeat.from),
                     JoinEach(repeat.hops, " ", [&](const logical::Hop& hop) { return Of(hop); }),
                     repeat.predicates.empty() ? "" : " WHERE ", Of(repeat.predicates, " AND "),
                     repeat.times.min, max, Variable(repeat.to));
}

}  // namespace nexus::cypher
