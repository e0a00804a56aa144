#include "cypher/binder/bind_functions.h"

#include <absl/strings/ascii.h>

#include <cmath>
#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_subqueries.h"
#include "cypher/binder/errors.h"
#include "cypher/binder/grouping.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Form = Expr::Form;
using Syntax = syntax::Expr::Form;

Error UnknownFunction(const syntax::Expr& call) {
  NearestName nearest(call.name);
  for (const Function& function : AllFunctions()) nearest.Consider(function.name);
  for (const Aggregate& function : AllAggregates()) nearest.Consider(function.name);
  return SyntaxError(call.offset, "UnknownFunction", "There is no function {}.{}",
                     Quoted(call.name),
                     nearest.best() ? Suggestion(nearest) : " SHOW FUNCTIONS lists them.");
}

Exprs BindArguments(BindContext& context, const syntax::Expr& call,
                    std::span<const Parameter> parameters, bool check) {
  const bool repeats = !parameters.empty() && parameters.back().use == Parameter::kRepeated;
  RequireArgumentCount(call.name, call.offset, call.operands.size(),
                       std::ranges::count(parameters, Parameter::kRequired, &Parameter::use),
                       repeats ? SIZE_MAX : parameters.size());
  Exprs arguments = BindOperands(context, call);
  for (size_t i = 0; check && i < arguments.size(); ++i) {
    RequireType(arguments[i]->type, parameters[std::min(i, parameters.size() - 1)].type,
                call.operands[i].offset, call.name + "()");
  }
  return arguments;
}

// Those that are not functions of their arguments' values. Null for any other.
const Expr* BindSpecialCall(BindContext& context, const syntax::Expr& call) {
  const std::string lower_case = absl::AsciiStrToLower(call.name);
  const auto is = [&](std::string_view name) { return lower_case == name; };
  if (is("exists")) {
    RequireArgumentCount(call.name, call.offset, call.operands.size(), 1, 1);
    if (call.operands[0].is(Syntax::kPattern)) return BindSubquery(context, call.operands[0]);
    throw SyntaxError(call.offset, "InvalidArgumentExpression",
                      "exists() takes a pattern. For a property, write x.key IS NOT NULL.");
  }
  if (is("file") || is("linenumber")) {
    RequireArgumentCount(call.name, call.offset, call.operands.size(), 0, 0);
    const Expr* variable = context.scopes.Find(is("file") ? kFileVariable : kLineVariable);
    return variable != nullptr ? variable : context.exprs.Constant({});
  }
  if (!is("coalesce")) return nullptr;
  RequireArgumentCount(call.name, call.offset, call.operands.size(), 1, SIZE_MAX);
  Expr result{.form = Form::kCoalesce, .type = kNull, .operands = BindOperands(context, call)};
  for (const Expr* operand : result.operands) result.type = result.type | operand->type;
  return context.exprs.Add(std::move(result));
}

}  // namespace

bool HasAggregate(const syntax::Expr& expr) {
  if (expr.is(Syntax::kCountAll)) return true;
  if (expr.is(Syntax::kCall) && FindAggregate(expr.name) != nullptr) return true;
  return std::ranges::any_of(expr.operands, HasAggregate);
}

const Expr* BindCall(BindContext& context, const syntax::Expr& call) {
  if (const Aggregate* aggregate = FindAggregate(call.name))
    return BindAggregate(context, call, aggregate);
  if (call.distinct) {
    throw SyntaxError(call.offset, "InvalidAggregation",
                      "DISTINCT is for aggregating functions, and {} is not one.",
                      Quoted(call.name));
  }
  if (const Expr* special = BindSpecialCall(context, call)) return special;
  const Function* function = FindFunction(call.name);
  if (function == nullptr) throw UnknownFunction(call);
  const bool checks_own = (function->traits & Function::kChecksOwnArguments) != 0;
  Exprs arguments = BindArguments(context, call, function->parameters, !checks_own);
  // openCypher wants a float literal to fail when it runs, even a whole one, as NaN does.
  const auto is_float = [](const Expr* argument) { return argument->constant.is(Kind::kFloat); };
  if (function->name == "range" && std::ranges::any_of(arguments, is_float))
    arguments[0] = context.exprs.Constant(Datum::Float(NAN));
  // The ends of a virtual relationship may be virtual too.
  const bool may_be_virtual = (function->traits & Function::kTakesVirtual) != 0 &&
                              function->result.Overlaps(kNode) && arguments[0]->type.Overlaps(kMap);
  return context.exprs.Add({.form = Form::kCall,
                            .is_volatile = (function->traits & Function::kVolatile) != 0,
                            .offset = call.offset,
                            .type = may_be_virtual ? function->result | kMap : function->result,
                            .operands = std::move(arguments),
                            .function = function});
}

const Expr* BindAggregate(BindContext& context, const syntax::Expr& call,
                          const Aggregate* function) {
  if (context.enclosing.in_aggregate) {
    throw SyntaxError(call.offset, "NestedAggregation",
                      "An aggregate cannot hold another. Compute the inner one in a WITH.");
  }
  if (context.enclosing.grouping == nullptr || context.enclosing.in_iteration) {
    throw SyntaxError(call.offset, "InvalidAggregation",
                      "An aggregate cannot stand here. Compute it in a WITH, and use its name.");
  }
  for (const Grouping::Known& known : context.enclosing.grouping->calls) {
    if (SameExpression(call, *known.written)) return known.result;
  }
  Grouping* grouping = std::exchange(context.enclosing.grouping, nullptr);
  context.enclosing.in_aggregate = true;
  Exprs arguments;
  if (function != nullptr) arguments = BindArguments(context, call, function->parameters, true);
  context.enclosing.in_aggregate = false;
  context.enclosing.grouping = grouping;
  if (grouping->aggregation == nullptr) {
    throw SyntaxError(call.offset, arguments.empty() ? "InvalidAggregation" : "UndefinedVariable",
                      "This aggregate is not among the columns. Add it to them.");
  }
  if (std::ranges::any_of(arguments, [](const Expr* argument) {
        return argument->is_volatile && argument->IsCallOf("rand");
      })) {
    throw SyntaxError(call.offset, "NonConstantExpression",
                      "An aggregate cannot take rand(). Compute that in a WITH.");
  }
  Type type = function != nullptr ? function->result : kInteger;
  if (function != nullptr && function->name == "collect") type = Type::ListOf(arguments[0]->type);
  const Expr* result =
      context.symbols.NewVariable(type, context.text.substr(call.offset, call.end - call.offset));
  grouping->aggregation->calls.push_back(
      {function, call.distinct, std::move(arguments), result->slot, call.offset});
  grouping->calls.push_back({&call, nullptr, result});
  return result;
}

}  // namespace nexus::cypher::bound
