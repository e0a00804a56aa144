// apoc.util's checks and sleep, apoc.version and apoc.help.
#include <thread>

#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

Datum FailIf(Arguments in, Context& context) {
  if (!in[0].is_true()) return Datum::Boolean(true);
  const std::string message = JavaText(in[1]);
  if (ItemsOf(in[2]).empty()) throw InvalidArgument("{}", message);
  throw InvalidArgument("{}", std::string_view(JavaFormat(message, in[2].list(), "en", context)));
}

RowSource Sleep(Arguments in, Context& context) {
  using std::chrono::milliseconds;
  // Nothing wakes a query that is cancelled, so it looks often.
  constexpr int64_t kNapMillis = 5;
  const Cancellation& cancellation = context.BeginLongWork();
  const auto start = Cancellation::Clock::now();
  for (int64_t slept = 0; slept < in[0].integer();
       slept =
           std::chrono::duration_cast<milliseconds>(Cancellation::Clock::now() - start).count()) {
    std::this_thread::sleep_for(milliseconds(std::min(kNapMillis, in[0].integer() - slept)));
    cancellation.Check();
  }
  return {};
}

std::string FieldsText(const auto& fields) {
  std::string text;
  for (const auto& field : fields)
    text += fmt::format("{}{} :: {}", text.empty() ? "" : ", ", field.name, TypeText(field.type));
  return '(' + text + ')';
}

// With a + at its end, the text is sought in the descriptions too.
RowSource Help(Arguments in, Context&) {
  std::string wanted = in[0].is_null() ? "" : ToLower(in[0].string());
  const bool reads_descriptions = wanted.ends_with('+');
  if (reads_descriptions) wanted.pop_back();
  Rows rows;
  const auto add = [&](const char* type, const auto& callable, const std::string& fields) {
    const auto has = [&](std::string_view text) {
      return ToLower(text).find(wanted) != std::string::npos;
    };
    if (!callable.name.starts_with("apoc.")) return;
    if (!has(callable.name) && !(reads_descriptions && has(callable.description))) return;
    rows.push_back({Datum::String(type), Datum::String(callable.name),
                    Datum::String(callable.description),
                    Datum::String(std::string(callable.name) + fields), Datum(), Datum(),
                    Datum::Boolean(true), Datum::Boolean(false)});
  };
  for (const Procedure& procedure : ProcedureTable::BuiltIn()->all()) {
    add("procedure", procedure,
        FieldsText(procedure.inputs) +
            (procedure.outputs.empty() ? "" : " :: " + FieldsText(procedure.outputs)));
  }
  const auto add_functions = [&](const auto& functions) {
    for (const auto& function : functions)
      add("function", function,
          FieldsText(function.parameters) + " :: " + TypeText(function.result));
  };
  add_functions(AllFunctions());
  add_functions(AllAggregates());
  return SortedSourceOf(std::move(rows), 1);
}

}  // namespace

Family Control() {
  return {
      {
          {"apoc.util.validatePredicate(predicate: BOOLEAN?, message: STRING?, params: LIST?): "
           "BOOLEAN",
           "Fails with a formatted message if the predicate holds, and otherwise is true.", FailIf},
          {"apoc.version(): STRING", "The version of APOC that is followed.",
           [](Arguments, Context&) { return Datum::String("5.26.0"); }},
      },
      {
          {"apoc.util.validate(predicate: BOOLEAN, message: STRING?, params: LIST?)",
           "Fails with a formatted message if the predicate holds.",
           [](Arguments in, Context& context) {
             FailIf(in, context);
             return RowSource();
           }},
          {"apoc.util.sleep(duration: INTEGER)", "Waits for so many milliseconds.", Sleep,
           Access::kVolatile},
          {"apoc.help(proc: STRING?): (type: STRING, name: STRING, text: STRING, signature: "
           "STRING, "
           "roles: LIST<STRING>, writes: BOOLEAN, core: BOOLEAN, isDeprecated: BOOLEAN)",
           "APOC's procedures and functions with this in their names.", Help},
      }};
}

}  // namespace nexus::cypher::apoc
