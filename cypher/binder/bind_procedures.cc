#include "cypher/binder/bind_procedures.h"

#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_projection.h"
#include "cypher/binder/errors.h"
#include "cypher/procedures/administration.h"
#include "cypher/procedures/listings.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;

const Procedure& FindProcedure(const ProcedureTable& procedures, const syntax::Name& name) {
  if (const Procedure* procedure = procedures.Find(name.text)) return *procedure;
  NearestName nearest(name.text);
  for (const Procedure& procedure : procedures.all()) nearest.Consider(procedure.name);
  throw Error(ErrorCode::kProcedureNotFound, "There is no procedure {}.{}", Quoted(name.text),
              nearest.best() ? Suggestion(nearest) : " SHOW PROCEDURES lists them.")
      .Because("ProcedureNotFound")
      .At({name.offset});
}

// Gives a search the parts of a predicate that need only its first output, and returns the others.
Exprs PushDownFilter(const Expr* predicate, CallProcedure& search) {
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

const Expr* BindOperand(BindContext& context, const syntax::Expr& operand) {
  return operand.is_absent() ? context.exprs.Constant(Datum()) : BindExpr(context, operand);
}

Exprs BindArguments(BindContext& context, const syntax::CallProcedure& call,
                    const Procedure& procedure, bool alone) {
  const auto& inputs = procedure.inputs;
  const auto required = static_cast<size_t>(
      std::ranges::count_if(inputs, [](const auto& input) { return !input.default_value; }));
  Exprs arguments;
  if (call.arguments) {
    RequireArgumentCount(procedure.name, call.name.offset, call.arguments->size(), required,
                         inputs.size());
    for (const syntax::Expr& argument : *call.arguments) {
      Type wanted = inputs[arguments.size()].type;
      if (wanted.Overlaps(kFloat)) wanted = wanted | kInteger;
      arguments.push_back(BindAs(context, argument, wanted, procedure.name + "()"));
    }
  } else if (!alone && !inputs.empty()) {
    throw SyntaxError(call.name.offset, "InvalidArgumentPassingMode",
                      "Within a query, {} needs its arguments in parentheses.", procedure.name);
  }
  for (size_t i = arguments.size(); i < inputs.size(); ++i) {
    const std::optional<Datum>& fallback = inputs[i].default_value;
    arguments.push_back(fallback ? context.exprs.Constant(*fallback)
                                 : context.symbols.ParameterOf(inputs[i].name, call.name.offset));
  }
  return arguments;
}

}  // namespace

Columns BindProcedure(BindContext& context, const syntax::CallProcedure& call, bool alone,
                      Clauses& out) {
  const uint32_t offset = call.name.offset;
  const Procedure& procedure = FindProcedure(context.procedures, call.name);
  if (procedure.commits) {
    const auto queries = context.scopes.queries();
    std::optional<bool>& may = context.statement.procedures_commit;
    may = may.value_or(!queries[0].writes) && queries.size() == 1;
  }
  if (procedure.changes_schema) {
    if (!alone) throw Misplaced(offset, "A change to the schema must be a statement of its own.");
    context.statement.changes_schema = true;
    context.statement.needs.rights |= admin::kIndexes;
  }
  if (procedure.writes) context.NoteWrite(offset);
  context.statement.calls_dbms_procedure |= procedure.mode == Procedure::Mode::kDbms;
  context.statement.changes_graph |= procedure.mode == Procedure::Mode::kSchema;
  context.scopes.OpenQuery(QueryPlace::kCall);
  CallProcedure bound{&procedure, BindArguments(context, call, procedure, alone), {}, offset};
  Columns outputs;
  for (const Procedure::Output& output : procedure.outputs) {
    outputs.emplace_back(output.name, context.symbols.NewVariable(output.type, output.name));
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
      NearestName nearest(item.value.name);
      for (const auto& [name, variable] : outputs) nearest.Consider(name);
      throw SyntaxError(item.value.offset, "UndefinedVariable", "{} has no output {}.{}",
                        procedure.name, Quoted(item.value.name), Suggestion(nearest));
    }
    columns.emplace_back(item.alias.text, output->second);
  }
  for (const auto& [name, variable] : columns) {
    if (context.scopes.Find(name) != nullptr) throw AlreadyBound({name, offset});
    context.scopes.current().variables[name] = variable;
  }

  Subquery subquery{.outputs = bound.outputs, .optional = true};
  Clauses& clauses = call.optional ? subquery.query.branches.emplace_back().clauses : out;
  Exprs predicates;
  if (call.yield && !call.yield->filter.is_absent())
    predicates = {BindPredicate(context, call.yield->filter)};
  if (procedure.filtered_call && !predicates.empty())
    predicates = PushDownFilter(predicates[0], bound);
  clauses.push_back({std::move(bound)});
  if (!predicates.empty()) clauses.push_back({Filter{std::move(predicates)}});
  context.scopes.CloseQuery(subquery.query);
  if (call.optional) {
    subquery.query.writes = procedure.writes;
    subquery.query.results = subquery.query.branches[0].results = subquery.outputs;
    out.push_back({std::move(subquery)});
  }
  return alone ? columns : Columns();
}

Columns BindAdministration(BindContext& context, const syntax::Administration& parsed,
                           uint32_t offset, Clauses& out) {
  context.statement.needs.is_about_server = context.statement.administers = true;
  admin::Command command = parsed.command;
  CallProcedure call{.offset = offset};
  for (const syntax::Expr& operand : parsed.operands) {
    command.is_given[call.arguments.size()] = !operand.is_absent();
    call.arguments.push_back(BindOperand(context, operand));
  }
  call.procedure =
      &context.symbols.tables().listings.emplace_back(ProcedureFor(std::move(command)));
  Columns columns;
  for (const Procedure::Output& output : call.procedure->outputs) {
    columns.emplace_back(output.name, context.scopes.Declare({output.name}, output.type));
    call.outputs.push_back(columns.back().second->slot);
  }
  out.push_back({std::move(call)});
  return columns;
}

Columns BindShow(BindContext& context, const syntax::Show& show, uint32_t offset, Clauses& out) {
  std::optional<Listing> listing =
      show.of_server ? ListingOf(*show.of_server)
                     : FindListing(show.subject, show.filter_words, context.procedures);
  if (!listing) {
    throw SyntaxError(offset, "UnexpectedSyntax", "{} is no kind of {}.", Quoted(show.filter_words),
                      show.subject);
  }
  const Procedure& procedure =
      context.symbols.tables().listings.emplace_back(std::move(listing->procedure));
  CallProcedure call{.procedure = &procedure, .offset = offset};
  if (show.of_server) {
    call.arguments = {BindOperand(context, show.names)};
    context.statement.needs.is_about_server = context.statement.calls_dbms_procedure = true;
  }
  // What an earlier command of the statement has yielded.
  const Variables earlier = context.scopes.current().variables;
  Columns columns;
  for (const Procedure::Output& output : procedure.outputs) {
    const Expr* variable = context.scopes.Declare({output.name}, output.type);
    call.outputs.push_back(variable->slot);
    if (show.yields || std::ranges::count(listing->default_outputs, output.name) > 0) {
      columns.emplace_back(output.name, variable);
    }
  }
  out.push_back({std::move(call)});
  Columns yielded = BindProjection(context, show.projection, offset, out);
  context.scopes.current().variables.insert(earlier.begin(), earlier.end());
  return show.projection.items.empty() ? columns : yielded;
}

}  // namespace nexus::cypher::bound
