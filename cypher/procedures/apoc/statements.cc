// apoc.cypher, apoc.when, apoc.case and apoc.do.
#include "cypher/procedures/apoc/statements.h"

#include <absl/strings/str_replace.h>

#include "cypher/functions/groups.h"
#include "cypher/procedures/built_in.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/searching.h"

namespace nexus::cypher {
namespace apoc {
namespace {

RowSource ValueRows(std::string_view text, const Datum& parameters, NestedAccess allowed,
                    Context& context) {
  if (text.empty()) return SourceOf({{Datum::Map({})}});
  auto result =
      std::make_shared<NestedResult>(RunWithVariables(text, parameters, allowed, context));
  return [result, next = size_t{0}](std::span<Datum> row) mutable {
    if (next == result->row_count) return false;
    row[0] = result->Row(next++);
    return true;
  };
}

RowSource RunGiven(NestedAccess allowed, Arguments arguments, Context& context) {
  return ValueRows(TextOf(arguments[0], "statement"), arguments[1], allowed, context);
}

bool IsTrue(const Datum& condition) { return condition.is(Kind::kBoolean) && condition.boolean(); }

std::string_view StatementOrNone(const Datum& text) { return text.is_null() ? "" : text.string(); }

RowSource RunWhen(NestedAccess allowed, Arguments arguments, Context& context) {
  const Datum& chosen = arguments[IsTrue(arguments[0]) ? 1 : 2];
  return ValueRows(StatementOrNone(chosen), arguments[3], allowed, context);
}

RowSource RunCase(NestedAccess allowed, Arguments arguments, Context& context) {
  RequireNotNull(arguments[0], "list of conditions");
  const std::span<const Datum> cases = arguments[0].list();
  const Datum* chosen = nullptr;
  for (size_t i = 0; i < cases.size(); i += 2) {
    if (i + 1 == cases.size() || !cases[i + 1].is(Kind::kString) ||
        !(cases[i].is_null() || cases[i].is(Kind::kBoolean))) {
      throw Error(
          ErrorCode::kInvalidArgument,
          "The list must have a condition and a statement in turn, as in [x > 0, 'RETURN 1'].");
    }
    if (chosen == nullptr && IsTrue(cases[i])) chosen = &cases[i + 1];
  }
  return ValueRows(StatementOrNone(chosen != nullptr ? *chosen : arguments[1]), arguments[2],
                   allowed, context);
}

Items FirstColumn(Arguments arguments, Context& context) {
  const NestedResult result = RunWithVariables(TextOf(arguments[0], "statement"), arguments[1],
                                               NestedAccess::kRead, context);
  Items values;
  for (size_t row = 0; row < result.row_count; ++row)
    values.push_back(result.cells[row * result.columns.size()]);
  return values;
}

}  // namespace

std::string ImportAsVariables(std::span<const std::string> names, std::string_view source) {
  std::string text;
  for (const std::string& name : names) {
    text += fmt::format("{0} {1}`{2}` AS `{2}`", text.empty() ? "WITH" : ",", source,
                        absl::StrReplaceAll(name, {{"`", "``"}}));
  }
  return text.empty() ? text : text + ' ';
}

NestedResult RunWithVariables(std::string_view text, const Datum& parameters, NestedAccess allowed,
                              Context& context) {
  const Datum map = parameters.is_null() ? Datum::Map({}) : parameters;
  std::vector<std::string> names;
  for (const Entry& entry : map.map()) names.push_back(entry.key);
  if (allowed == NestedAccess::kSchema) names.clear();  // Such a command stands alone.
  return RunNested(context, ImportAsVariables(names, "$").append(text), map, allowed);
}

}  // namespace apoc

void AddApocStatements(ProcedureTable& table) {
  using namespace types;
  using enum NestedAccess;
  using Call = RowSource (*)(NestedAccess, Arguments, Context&);
  const auto add = [&](const char* name, NestedAccess allowed, std::vector<Procedure::Input> inputs,
                       Call call, std::string_view description) {
    table.Add({.name = name,
               .inputs = std::move(inputs),
               .outputs = {{"value", kMap}},
               .description = fmt::format("{} It may {}.", description,
                                          allowed == kRead    ? "only read"
                                          : allowed == kWrite ? "write"
                                                              : "change the schema"),
               .call = std::bind_front(call, allowed),
               .writes = allowed == kWrite,
               .changes_schema = allowed == kSchema,
               .is_volatile = true});
  };
  for (const auto& [name, allowed] : {std::pair("apoc.cypher.run", kRead),
                                      {"apoc.cypher.doIt", kWrite},
                                      {"apoc.cypher.runWrite", kWrite},
                                      {"apoc.cypher.runSchema", kSchema}}) {
    add(name, allowed, {{"statement", kString}, {"params", kMap}}, apoc::RunGiven,
        "Runs a statement, and gives each row as a map.");
  }
  const Procedure::Input otherwise{"elseQuery", kString, Datum::String("")};
  const Procedure::Input parameters{"params", kMap, Datum::Map({})};
  for (const NestedAccess allowed : {kRead, kWrite}) {
    add(allowed == kRead ? "apoc.when" : "apoc.do.when", allowed,
        {{"condition", kBoolean},
         {"ifQuery", kString},
         allowed == kRead ? otherwise : Procedure::Input{"elseQuery", kString},
         parameters},
        apoc::RunWhen, "Runs one of two statements.");
    add(allowed == kRead ? "apoc.case" : "apoc.do.case", allowed,
        {{"conditionals", kList}, otherwise, parameters}, apoc::RunCase,
        "Runs the statement that follows the first true condition.");
  }
  apoc::AddPeriodic(table);
}

std::vector<Function> ApocStatementFunctions() {
  using namespace types;
  const std::vector<Parameter> parameters = {{"statement", kString}, {"params", kMap}};
  constexpr uint8_t kTraits = Function::kSeesNulls | Function::kVolatile;
  return {{"apoc.cypher.runFirstColumnMany", parameters, kList, "",
           "The first column of a statement that only reads.",
           [](Arguments arguments, Context& context) {
             return Datum::List(apoc::FirstColumn(arguments, context));
           },
           kTraits},
          {"apoc.cypher.runFirstColumnSingle", parameters, kAny, "",
           "The first value of a statement that only reads, or null.",
           [](Arguments arguments, Context& context) {
             const Items values = apoc::FirstColumn(arguments, context);
             return values.empty() ? Datum() : values[0];
           },
           kTraits}};
}

}  // namespace nexus::cypher
