// SHOW PROCEDURES and SHOW FUNCTIONS. Roles are not granted call by call, so their columns are
// null.
#include <absl/strings/str_join.h>

#include "cypher/functions/aggregate.h"
#include "cypher/functions/text.h"
#include "cypher/procedures/listing_subjects.h"
#include "cypher/procedures/rows.h"

namespace nexus::cypher {
namespace {

constexpr size_t kCallableNameColumn = 0;
constexpr Type kMapList = Type::ListOf(types::kMap);

// The inputs or the outputs of something that can be called.
class Fields {
 public:
  void Add(std::string_view name, Type type, const std::optional<Datum>& default_value = {}) {
    Entries entries{{"name", Datum::String(name)},
                    {"type", Datum::String(TypeText(type))},
                    {"isDeprecated", Datum::Boolean(false)}};
    std::string text(name);
    if (default_value) {
      entries.push_back({"default", Datum::String(LiteralText(*default_value))});
      text += " = " + LiteralText(*default_value);
    }
    texts_.push_back(text + " :: " + TypeText(type));
    descriptions_.push_back(Datum::Map(std::move(entries)));
  }

  void Add(const Parameter& parameter) {
    Add(parameter.name, parameter.type);
    if (parameter.use == Parameter::kRepeated) texts_.back() += " ...";
    if (parameter.use != Parameter::kRequired) texts_.back() = '[' + texts_.back() + ']';
  }

  std::string Text() const { return '(' + absl::StrJoin(texts_, ", ") + ')'; }
  Datum Descriptions() const { return Datum::List(descriptions_); }

 private:
  std::vector<std::string> texts_;
  Items descriptions_;
};

Items ProcedureRow(const Procedure& procedure) {
  Fields inputs;
  Fields outputs;
  for (const auto& input : procedure.inputs)
    inputs.Add(input.name, input.type, input.default_value);
  for (const auto& output : procedure.outputs) outputs.Add(output.name, output.type);
  std::string signature = procedure.name + inputs.Text();
  if (!procedure.outputs.empty()) signature += " :: " + outputs.Text();
  const Datum no = Datum::Boolean(false);
  return {Datum::String(procedure.name),
          Datum::String(procedure.description),
          Datum::String(procedure.writes ? "WRITE" : "READ"),
          no,
          Datum::String(std::move(signature)),
          inputs.Descriptions(),
          outputs.Descriptions(),
          no,
          Datum(),
          Datum(),
          no,
          Datum(),
          Datum::Map({{"deprecated", no}})};
}

// In Neo4j.
bool IsFromPlugin(std::string_view name) {
  return name.starts_with("apoc.") || name.starts_with("gds.");
}

template <typename Callable>
Items FunctionRow(const Callable& function, std::string_view category) {
  Fields inputs;
  for (const Parameter& parameter : function.parameters) inputs.Add(parameter);
  const std::string result = TypeText(function.result);
  return {Datum::String(function.name),
          Datum::String(category),
          Datum::String(function.description),
          Datum::String(fmt::format("{}{} :: {}", function.name, inputs.Text(), result)),
          Datum::Boolean(!IsFromPlugin(function.name)),
          inputs.Descriptions(),
          Datum::String(result),
          Datum::Boolean(std::is_same_v<Callable, Aggregate>),
          Datum(),
          Datum(),
          Datum::Boolean(false),
          Datum()};
}

// Those that the parser or the binder knows by name. They have no `call`.
std::vector<Function> FunctionsOfTheGrammar() {
  using namespace types;
  const std::vector<Parameter> quantified = {
      {"variable", kAny}, {"list", kList}, {"predicate", kAny}};
  return {
      {"all", quantified, kBoolean, "Predicate", "Whether a condition holds for every element."},
      {"any", quantified, kBoolean, "Predicate", "Whether a condition holds for some element."},
      {"none", quantified, kBoolean, "Predicate", "Whether a condition holds for no element."},
      {"single", quantified, kBoolean, "Predicate",
       "Whether a condition holds for just one element."},
      {"exists", {{"input", kAny}}, kBoolean, "Predicate", "Whether a pattern has a match."},
      {"reduce",
       {{"accumulator", kAny}, {"variable", kList}},
       kAny,
       "List",
       "Folds a list into one value."},
      {"file", {}, kString, "Scalar", "The file that LOAD CSV is reading."},
      {"linenumber", {}, kInteger, "Scalar", "The line that LOAD CSV is at."}};
}

RowSource FunctionRows(bool lists_built_in, bool lists_plugins) {
  Rows rows;
  const auto add = [&](const auto& function, std::string_view category) {
    if (IsFromPlugin(function.name) ? lists_plugins : lists_built_in)
      rows.push_back(FunctionRow(function, category));
  };
  for (const Function& scalar : AllFunctions()) add(scalar, scalar.category);
  for (const Function& special : FunctionsOfTheGrammar()) add(special, special.category);
  for (const Aggregate& aggregate : AllAggregates()) add(aggregate, "Aggregating");
  return SortedSourceOf(std::move(rows), kCallableNameColumn);
}

}  // namespace

std::optional<Listing> ListProcedures(std::string_view filter, const ProcedureTable& procedures) {
  using namespace types;
  if (!filter.empty() && filter != "ALL") return std::nullopt;
  const auto call = [&procedures](std::span<const Datum>, Context&) {
    Rows rows;
    for (const Procedure& procedure : procedures.all()) rows.push_back(ProcedureRow(procedure));
    return SortedSourceOf(std::move(rows), kCallableNameColumn);
  };
  return MakeListing({.name = "SHOW PROCEDURES",
                      .outputs = {{"name", kString},
                                  {"description", kString},
                                  {"mode", kString},
                                  {"worksOnSystem", kBoolean},
                                  {"signature", kString},
                                  {"argumentDescription", kMapList},
                                  {"returnDescription", kMapList},
                                  {"admin", kBoolean},
                                  {"rolesExecution", kStringList},
                                  {"rolesBoostedExecution", kStringList},
                                  {"isDeprecated", kBoolean},
                                  {"deprecatedBy", kString},
                                  {"option", kMap}},
                      .call = call},
                     4);
}

std::optional<Listing> ListFunctions(std::string_view filter) {
  using namespace types;
  const bool lists_all = filter.empty() || filter == "ALL";
  const bool lists_built_in = lists_all || filter == "BUILT IN";
  const bool lists_plugins = lists_all || filter == "USER DEFINED";
  if (!lists_built_in && !lists_plugins) return std::nullopt;
  return MakeListing(
      {.name = "SHOW FUNCTIONS",
       .outputs = {{"name", kString},
                   {"category", kString},
                   {"description", kString},
                   {"signature", kString},
                   {"isBuiltIn", kBoolean},
                   {"argumentDescription", kMapList},
                   {"returnDescription", kString},
                   {"aggregating", kBoolean},
                   {"rolesExecution", kStringList},
                   {"rolesBoostedExecution", kStringList},
                   {"isDeprecated", kBoolean},
                   {"deprecatedBy", kString}},
       .call = [=](std::span<const Datum>,
                   Context&) { return FunctionRows(lists_built_in, lists_plugins); }},
      3);
}

}  // namespace nexus::cypher
