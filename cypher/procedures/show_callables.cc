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

template <typename Callable>
Items FunctionRow(const Callable& function, std::string_view category) {
  Fields inputs;
  for (const Parameter& parameter : function.parameters) inputs.Add(parameter);
  const std::string result = TypeText(function.result);
  return {Datum::String(function.name),
          Datum::String(category),
          Datum::String(function.description),
          Datum::String(fmt::format("{}{} :: {}", function.name, inputs.Text(), result)),
          Datum::Boolean(true),
          inputs.Descriptions(),
          Datum::String(result),
          Datum::Boolean(std::is_same_v<Callable, Aggregate>),
          Datum(),
          Datum(),
          Datum::Boolean(false),
          Datum()};
}

RowSource BuiltInFunctions(std::span<const Datum>, Context&) {
  Rows rows;
  for (const auto& scalar : AllFunctions()) rows.push_back(FunctionRow(scalar, scalar.category));
  for (const auto& aggregate : AllAggregates()) {
    rows.push_back(FunctionRow(aggregate, "Aggregating"));
  }
  return SortedSourceOf(std::move(rows), kCallableNameColumn);
}

// Users cannot define any.
RowSource UserFunctions(std::span<const Datum>, Context&) { return SourceOf({}); }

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
  const bool lists_built_in = filter.empty() || filter == "ALL" || filter == "BUILT IN";
  if (!lists_built_in && filter != "USER DEFINED") return std::nullopt;
  return MakeListing({.name = "SHOW FUNCTIONS",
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
                      .call = lists_built_in ? BuiltInFunctions : UserFunctions},
                     3);
}

}  // namespace nexus::cypher
