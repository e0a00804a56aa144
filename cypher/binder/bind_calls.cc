// Calls of functions and procedures.
#include <absl/strings/ascii.h>

#include "cypher/binder/binder.h"
#include "cypher/procedures/listings.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;

void RequireArgumentCount(std::string_view name, uint32_t offset, size_t given, size_t min,
                          size_t max) {
  if (given >= min && given <= max) return;
  const std::string wanted = min == max        ? fmt::format("{}", min)
                             : max == SIZE_MAX ? fmt::format("at least {}", min)
                                               : fmt::format("{} to {}", min, max);
  throw SyntaxError(offset, "InvalidNumberOfArguments", "{}() takes {} argument{}, not {}.", name,
                    wanted, min == 1 && (max == 1 || max == SIZE_MAX) ? "" : "s", given);
}

Error UnknownFunction(const syntax::Expr& call) {
  formats::NearestName nearest(call.name);
  for (const Function& function : AllFunctions()) nearest.Consider(function.name);
  for (const Aggregate& function : AllAggregates()) nearest.Consider(function.name);
  return SyntaxError(call.offset, "UnknownFunction", "There is no function {}.{}",
                     Quoted(call.name),
                     nearest.best() ? Suggestion(nearest) : " SHOW FUNCTIONS lists them.");
}

const Procedure& FindProcedure(const ProcedureTable& procedures, const syntax::Name& name) {
  if (const Procedure* procedure = procedures.Find(name.text)) return *procedure;
  formats::NearestName nearest(name.text);
  for (const Procedure& procedure : procedures.all()) nearest.Consider(procedure.name);
  throw Error(ErrorCode::kProcedureNotFound, "There is no procedure {}.{}", Quoted(name.text),
              nearest.best() ? Suggestion(nearest) : " SHOW PROCEDURES lists them.")
      .Because("ProcedureNotFound")
      .At({name.offset});
}

// Gives a search the parts of a predicate that need only its first output, and returns the others.
Exprs MoveInside(const Expr* predicate, CallProcedure& search) {
  Exprs conjuncts;
  AddConjuncts(predicate, conjuncts);
  Exprs rest;
  for (const Expr* conjunct : conjuncts) {
    const auto is_used = [&](Slot slot) { return Contains(conjunct->uses, slot); };
    const bool must_wait = std::any_of(search.outputs.begin() + 1, search.outputs.end(), is_used);
    (must_wait ? rest : search.filter).push_back(conjunct);
  }
  return rest;
}

}  // namespace

bool HasAggregate(const syntax::Expr& expr) {
  if (expr.is(Syntax::kCountAll)) return true;
  if (expr.is(Syntax::kCall) && FindAggregate(expr.name) != nullptr) return true;
  return std::ranges::any_of(expr.operands, HasAggregate);
}

Exprs Binder::BindArguments(const Written& call, std::span<const Parameter> parameters,
                            bool check) {
  const bool repeats = !parameters.empty() && parameters.back().use == Parameter::kRepeated;
  RequireArgumentCount(call.name, call.offset, call.operands.size(),
                       std::ranges::count(parameters, Parameter::kRequired, &Parameter::use),
                       repeats ? SIZE_MAX : parameters.size());
  Exprs arguments = BindOperands(call);
  for (size_t i = 0; check && i < arguments.size(); ++i) {
    RequireType(arguments[i]->type, parameters[std::min(i, parameters.size() - 1)].type,
                call.operands[i].offset, call.name + "()");
  }
  return arguments;
}

// Those that are not functions of their arguments' values. Null for any other.
const Expr* Binder::BindSpecialCall(const Written& call) {
  const std::string lower_case = absl::AsciiStrToLower(call.name);
  const auto is = [&](std::string_view name) { return lower_case == name; };
  if (is("exists")) {
    RequireArgumentCount(call.name, call.offset, call.operands.size(), 1, 1);
    if (call.operands[0].is(Syntax::kPattern)) return BindSubquery(call.operands[0]);
    throw SyntaxError(call.offset, "InvalidArgumentExpression",
                      "exists() takes a pattern. For a property, write x.key IS NOT NULL.");
  }
  if (is("file") || is("linenumber")) {
    RequireArgumentCount(call.name, call.offset, call.operands.size(), 0, 0);
    const Expr* variable = Find(is("file") ? kFileVariable : kLineVariable);
    return variable != nullptr ? variable : exprs().Constant({});
  }
  if (!is("coalesce")) return nullptr;
  RequireArgumentCount(call.name, call.offset, call.operands.size(), 1, SIZE_MAX);
  Expr result{.form = Form::kCoalesce, .type = kNull, .operands = BindOperands(call)};
  for (const Expr* operand : result.operands) result.type = result.type | operand->type;
  return exprs().Add(std::move(result));
}

const Expr* Binder::BindCall(const Written& call) {
  if (const Aggregate* aggregate = FindAggregate(call.name)) return BindAggregate(call, aggregate);
  if (call.distinct) {
    throw SyntaxError(call.offset, "InvalidAggregation",
                      "DISTINCT is for aggregating functions, and {} is not one.",
                      Quoted(call.name));
  }
  if (const Expr* special = BindSpecialCall(call)) return special;
  const Function* function = FindFunction(call.name);
  if (function == nullptr) throw UnknownFunction(call);
  const bool checks_own = (function->traits & Function::kChecksOwnArguments) != 0;
  return exprs().Add({.form = Form::kCall,
                      .is_volatile = (function->traits & Function::kVolatile) != 0,
                      .offset = call.offset,
                      .type = function->result,
                      .operands = BindArguments(call, function->parameters, !checks_own),
                      .function = function});
}

const Expr* Binder::BindAggregate(const Written& call, const Aggregate* function) {
  if (in_aggregate_) {
    throw SyntaxError(call.offset, "NestedAggregation",
                      "An aggregate cannot hold another. Compute the inner one in a WITH.");
  }
  if (grouping_ == nullptr || in_iteration_) {
    throw SyntaxError(call.offset, "InvalidAggregation",
                      "An aggregate cannot stand here. Compute it in a WITH, and use its name.");
  }
  for (const Grouping::Known& known : grouping_->calls) {
    if (SameExpression(call, *known.written)) return known.result;
  }
  Grouping* grouping = std::exchange(grouping_, nullptr);
  in_aggregate_ = true;
  Exprs arguments;
  if (function != nullptr) arguments = BindArguments(call, function->parameters, true);
  in_aggregate_ = false;
  grouping_ = grouping;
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
  const Expr* result = NewVariable(type, text_.substr(call.offset, call.end - call.offset));
  grouping->aggregation->calls.push_back(
      {function, call.distinct, std::move(arguments), result->slot, call.offset});
  grouping->calls.push_back({&call, nullptr, result});
  return result;
}

Exprs Binder::BindArguments(const syntax::CallProcedure& call, const Procedure& procedure,
                            bool alone) {
  const auto& inputs = procedure.inputs;
  const auto required = static_cast<size_t>(
      std::ranges::count_if(inputs, [](const auto& input) { return !input.default_value; }));
  Exprs arguments;
  if (call.arguments) {
    RequireArgumentCount(procedure.name, call.name.offset, call.arguments->size(), required,
                         inputs.size());
    for (const Written& argument : *call.arguments) {
      Type wanted = inputs[arguments.size()].type;
      if (wanted.Overlaps(kFloat)) wanted = wanted | kInteger;
      arguments.push_back(BindAs(argument, wanted, procedure.name + "()"));
    }
  } else if (!alone && !inputs.empty()) {
    throw SyntaxError(call.name.offset, "InvalidArgumentPassingMode",
                      "Within a query, {} needs its arguments in parentheses.", procedure.name);
  }
  for (size_t i = arguments.size(); i < inputs.size(); ++i) {
    const std::optional<Datum>& fallback = inputs[i].default_value;
    arguments.push_back(fallback ? exprs().Constant(*fallback)
                                 : ParameterOf(inputs[i].name, call.name.offset));
  }
  return arguments;
}

Binder::Columns Binder::BindProcedure(const syntax::CallProcedure& call, bool alone, Clauses& out) {
  const uint32_t offset = call.name.offset;
  const Procedure& procedure = FindProcedure(procedures_, call.name);
  if (procedure.writes) NoteWrite(offset);
  statement_.calls_dbms_procedure |= procedure.mode == Procedure::Mode::kDbms;
  statement_.changes_graph |= procedure.mode == Procedure::Mode::kSchema;
  Open(Place::kCall);
  CallProcedure bound{&procedure, BindArguments(call, procedure, alone), {}, offset};
  Columns outputs;
  for (const Procedure::Output& output : procedure.outputs) {
    outputs.emplace_back(output.name, NewVariable(output.type, output.name));
    bound.outputs.push_back(outputs.back().second->slot);
  }
  if (!alone && call.yield && call.yield->star) {
    throw SyntaxError(offset, "UnexpectedSyntax",
                      "YIELD * is for a call that stands alone. Name the outputs.");
  }
  if (!alone && !call.yield && !outputs.empty()) {
    throw SyntaxError(offset, "UndefinedVariable",
                      "Within a query, name the outputs that you want, as in YIELD {}.",
                      outputs[0].first);
  }
  Columns columns;
  if (!call.yield || call.yield->star) columns = outputs;
  for (size_t i = 0; call.yield && i < call.yield->items.size(); ++i) {
    const syntax::ProjectionItem& item = call.yield->items[i];
    const auto output = std::ranges::find(outputs, item.value.name, &Columns::value_type::first);
    if (output == outputs.end()) {
      formats::NearestName nearest(item.value.name);
      for (const auto& [name, variable] : outputs) nearest.Consider(name);
      throw SyntaxError(item.value.offset, "UndefinedVariable", "{} has no output {}.{}",
                        procedure.name, Quoted(item.value.name), Suggestion(nearest));
    }
    columns.emplace_back(item.alias.text, output->second);
  }
  for (const auto& [name, variable] : columns) {
    if (Find(name) != nullptr) throw AlreadyBound({name, offset});
    scope_->variables[name] = variable;
  }

  Subquery subquery{.outputs = bound.outputs, .optional = true};
  Clauses& clauses = call.optional ? subquery.query.branches.emplace_back().clauses : out;
  Exprs predicates;
  if (call.yield && !call.yield->filter.is_absent())
    predicates = {BindPredicate(call.yield->filter)};
  if (procedure.filtered_call && !predicates.empty()) predicates = MoveInside(predicates[0], bound);
  clauses.push_back({std::move(bound)});
  if (!predicates.empty()) clauses.push_back({Filter{std::move(predicates)}});
  Close(subquery.query);
  if (call.optional) {
    subquery.query.writes = procedure.writes;
    subquery.query.results = subquery.query.branches[0].results = subquery.outputs;
    out.push_back({std::move(subquery)});
  }
  return alone ? columns : Columns();
}

Binder::Columns Binder::BindShow(const syntax::Show& show, uint32_t offset, Clauses& out) {
  std::optional<Listing> listing = FindListing(show.subject, show.filter_words, procedures_);
  if (!listing) {
    throw SyntaxError(offset, "UnexpectedSyntax", "{} is no kind of {}.", Quoted(show.filter_words),
                      show.subject);
  }
  const Procedure& procedure = tables().listings.emplace_back(std::move(listing->procedure));
  CallProcedure call{.procedure = &procedure, .offset = offset};
  Columns columns;
  for (const Procedure::Output& output : procedure.outputs) {
    const Expr* variable = Declare({output.name}, output.type);
    call.outputs.push_back(variable->slot);
    if (show.yields || std::ranges::count(listing->default_outputs, output.name) > 0) {
      columns.emplace_back(output.name, variable);
    }
  }
  out.push_back({std::move(call)});
  Columns yielded = BindProjection(show.projection, offset, out);
  return show.projection.items.empty() ? columns : yielded;
}

}  // namespace nexus::cypher::bound
