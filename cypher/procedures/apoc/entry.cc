#include "cypher/procedures/apoc/entry.h"

#include "base/text/number_text.h"
#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {
namespace {

struct Field {
  std::string_view name;
  Type type;
  bool takes_null = false;
  std::optional<Datum> default_value;
};

class SignatureReader {
 public:
  explicit SignatureReader(std::string_view text) : rest_(text) {}

  std::string_view ReadUntil(std::string_view stops) {
    const std::string_view word = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(word.size());
    return word;
  }

  bool Accept(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  Type ReadType() {
    using namespace types;
    static constexpr std::pair<std::string_view, Type> kTypes[] = {
        {"ANY", kAny},       {"BOOLEAN", kBoolean},   {"BYTES", kBytes},
        {"FLOAT", kFloat},   {"DATETIME", kDateTime}, {"INTEGER", kInteger},
        {"LIST", kList},     {"MAP", kMap},           {"NODE", kNode},
        {"NUMBER", kNumber}, {"PATH", kPath},         {"RELATIONSHIP", kRelationship},
        {"STRING", kString}};
    if (Accept("LIST<")) {
      const Type element = ReadType();
      NEXUS_ASSERT(Accept(">"));
      return Type::ListOf(element);
    }
    const auto* found =
        std::ranges::find(kTypes, ReadUntil(" ,)>?"), &std::pair<std::string_view, Type>::first);
    NEXUS_ASSERT(found != std::end(kTypes));
    return found->second;
  }

  std::vector<Field> ReadFields() {
    std::vector<Field> fields;
    NEXUS_ASSERT(Accept("("));
    for (; !Accept(")"); Accept(", ")) {
      Field& field = fields.emplace_back(Field{.name = ReadUntil(":")});
      NEXUS_ASSERT(Accept(": "));
      field.type = ReadType();
      field.takes_null = Accept("?");
      if (Accept(" = ")) field.default_value = ReadDefault();
    }
    return fields;
  }

 private:
  Datum ReadDefault() {
    if (Accept("'")) {
      Datum text = Datum::String(ReadUntil("'"));
      Accept("'");
      return text;
    }
    const std::string_view word = ReadUntil(",)");
    if (word == "null") return {};
    if (word == "[]") return Datum::List({});
    if (word == "{}") return Datum::Map({});
    if (word == "true" || word == "false") return Datum::Boolean(word == "true");
    return Datum::Integer(ParseNumber<int64_t>(word).value());
  }

  std::string_view rest_;
};

// The kinds that can be coerced to this type, with its own.
Type Coercible(Type type) {
  if (type.Overlaps(types::kNumber)) return type | types::kNumber;
  return type.Overlaps(types::kMap) ? type | types::kEntity : type;
}

Datum Coerce(const Datum& value, Type type, std::string_view name, Context& context) {
  if (!Coercible(type).Allows(value.kind())) {
    throw WrongType("Expected {} for {}, but got {}.", TypeText(type), name,
                    KindName(value.kind()));
  }
  if (!type.Allows(value.kind())) {
    if (value.is(Kind::kInteger)) return Datum::Float(value.number());
    return value.is(Kind::kFloat) ? Datum::Integer(Truncated(value)) : context.Properties(value);
  }
  if (!value.is(Kind::kList) || type.elements == Type::kAllKinds) return value;
  const auto fits = [&](const Datum& item) { return type.element().Allows(item.kind()); };
  if (std::ranges::all_of(value.list(), fits)) return value;
  Items items;
  for (const Datum& item : value.list()) {
    context.Tick();
    items.push_back(Coerce(item, type.element(), name, context));
  }
  return Datum::List(std::move(items));
}

// Returns the first field that has a null and takes none.
const Field* Prepare(std::span<const Field> fields, Arguments given, Items& out, Context& context) {
  out.reserve(fields.size());
  for (const Field& field : fields) {
    const bool is_given = out.size() < given.size();
    if (is_given && (field.takes_null || !given[out.size()].is_null())) {
      out.push_back(Coerce(given[out.size()], field.type, field.name, context));
    } else if (field.default_value) {
      out.push_back(*field.default_value);
    } else {
      return &field;
    }
  }
  return nullptr;
}

// Within a catch block.
[[noreturn]] void RethrowNaming(std::string_view name, const Error& error) {
  if (error.code() != ErrorCode::kInvalidArgument && error.code() != ErrorCode::kTypeError) throw;
  throw Error(error.code(), "{}: {}", name, error.what()).Because(error.reason());
}

}  // namespace

Function ToFunction(const FunctionEntry& entry) {
  SignatureReader reader(entry.signature);
  Function function{.name = reader.ReadUntil("("), .description = entry.description};
  std::vector<Field> fields = reader.ReadFields();
  NEXUS_ASSERT(reader.Accept(": "));
  function.result = reader.ReadType();
  function.traits = entry.traits | Function::kSeesNulls | Function::kChecksOwnArguments;
  for (const Field& field : fields) {
    function.parameters.push_back(
        {field.name, field.type,
         field.default_value ? Parameter::kOptional : Parameter::kRequired});
  }
  function.call = [name = function.name, fields = std::move(fields), call = entry.call](
                      Arguments given, Context& context) {
    try {
      Items in;
      return Prepare(fields, given, in, context) != nullptr ? Datum() : call(in, context);
    } catch (const Error& error) {
      RethrowNaming(name, error);
    }
  };
  return function;
}

Procedure ToProcedure(const ProcedureEntry& entry) {
  // The fields' names point into it.
  const auto signature = std::make_shared<const std::string>(entry.signature);
  SignatureReader reader(*signature);
  const std::string_view name = reader.ReadUntil("(");
  std::vector<Field> fields = reader.ReadFields();
  Procedure procedure{.name = std::string(name), .description = std::string(entry.description)};
  for (const Field& field : fields)
    procedure.inputs.push_back(
        {std::string(field.name), Coercible(field.type), field.default_value});
  if (reader.Accept(": ")) {
    for (const Field& field : reader.ReadFields())
      procedure.outputs.push_back({std::string(field.name), field.type});
  }
  procedure.writes = entry.access == Access::kWrites || entry.access == Access::kWritesSchema;
  procedure.is_volatile = entry.access == Access::kVolatile;
  if (entry.access == Access::kReadsSchema || entry.access == Access::kWritesSchema)
    procedure.mode = Procedure::Mode::kSchema;
  procedure.call = [signature, name, fields = std::move(fields), call = entry.call](
                       Arguments given, Context& context) -> RowSource {
    try {
      const auto in = std::make_shared<Items>();
      for (const Datum& argument : given) context.Tick(argument.weight() / 256);
      if (const Field* missing = Prepare(fields, given, *in, context))
        throw InvalidArgument("The argument {} cannot be null.", missing->name);
      RowSource source = call(*in, context);
      if (!source) return source;
      return [in, source = std::move(source)](std::span<Datum> row) { return source(row); };
    } catch (const Error& error) {
      RethrowNaming(name, error);
    }
  };
  return procedure;
}

}  // namespace nexus::cypher::apoc
