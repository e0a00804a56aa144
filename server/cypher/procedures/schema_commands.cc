#include "server/cypher/procedures/schema_commands.h"

#include "server/cypher/procedures/property_types.h"
#include "server/cypher/procedures/schema_text.h"
#include "server/cypher/procedures/vector_options.h"
#include "storage/base/checksum.h"
#include "storage/schema/lookup.h"

namespace nexus::cypher {
namespace {

IndexKind KindOf(std::string_view kind) {
  if (kind.empty() || kind == "RANGE") return IndexKind::kRange;
  if (kind == "VECTOR") return IndexKind::kVector;
  if (kind == "LOOKUP") {
    throw Error(ErrorCode::kInvalidArgument,
                "LOOKUP indexes cannot be created: labels are always indexed.");
  }
  if (kind == "TEXT" || kind == "FULLTEXT" || kind == "POINT") {
    throw Error(ErrorCode::kInvalidArgument,
                "{} indexes are not supported. CREATE INDEX makes a range index, which serves "
                "equality, ranges and prefixes.",
                kind);
  }
  throw Error(ErrorCode::kInvalidArgument,
              "{} is not a kind of index. Write CREATE INDEX or CREATE VECTOR INDEX.",
              Quoted(kind));
}

// A range index has nothing to set, but scripts may spell out the defaults.
void RequireDefaultOptions(const Datum& options) {
  if (options.is_null()) return;
  for (const auto& [key, value] : options.map()) {
    if (key == "indexProvider" && value.is(Kind::kString) && value.string() == kRangeProvider) {
      continue;
    }
    if (key == "indexConfig" && value.is(Kind::kMap) && value.map().empty()) continue;
    throw Error(ErrorCode::kInvalidArgument,
                "The option {} cannot be set like this. Only indexProvider: '{}' and "
                "indexConfig: {{}} are accepted.",
                Quoted(key), kRangeProvider);
  }
}

SchemaTarget InternTarget(const SchemaCommand& command, WriteTransaction& writer) {
  if (command.labels_or_types.size() != 1) {
    throw Error(ErrorCode::kInvalidArgument,
                "An index or constraint is for one label or type. Create one for each.");
  }
  const std::string& name = command.labels_or_types.front();
  SchemaTarget target{.entity = command.entity};
  target.label_or_type = command.entity == EntityKind::kNode ? Raw(writer.InternLabel(name))
                                                             : Raw(writer.InternType(name));
  for (const std::string& key : command.keys) target.keys.push_back(writer.InternKey(key));
  return target;
}

// The same definition gets the same name in every database.
std::string ChooseName(const SchemaCommand& command, std::string_view noun, std::string_view text) {
  return command.name.empty() ? fmt::format("{}_{:08x}", noun, Crc32c(text)) : command.name;
}

void WarnExists(std::string_view noun, std::string_view name, Summary& summary) {
  summary.warnings.push_back(
      {"IndexOrConstraintAlreadyExists",
       fmt::format("Nothing was created, as the {} {} already exists.", noun, Quoted(name))});
}

void WarnAbsent(std::string_view noun, std::string_view name, Summary& summary) {
  summary.warnings.push_back(
      {"IndexOrConstraintDoesNotExist",
       fmt::format("Nothing was dropped, as there is no {} called {}.", noun, Quoted(name))});
}

void CreateIndex(const SchemaCommand& command, Context& context, Summary& summary) {
  const IndexKind kind = KindOf(command.index_kind);
  VectorOptions options;
  kind == IndexKind::kVector ? void(options = ReadVectorOptions(command.options))
                             : RequireDefaultOptions(command.options);
  const Cancellation& cancellation = context.BeginLongWork();
  WriteTransaction& writer = context.writer();
  const SchemaTarget target = InternTarget(command, writer);
  if (command.conditional) {
    const IndexDefinition* existing = FindIndexOn(*writer.schema(), kind, target);
    if (existing == nullptr) existing = FindNamed(writer.schema()->indexes, command.name);
    if (existing != nullptr) return WarnExists("index", existing->name, summary);
  }
  const std::string text = IndexText(writer, target);
  if (kind == IndexKind::kVector) {
    writer.CreateVectorIndex(ChooseName(command, "vector_index", text), target, options,
                             cancellation);
  } else {
    writer.CreateIndex(ChooseName(command, "index", text), target, cancellation);
  }
  ++summary.counts.indexes_added;
}

void CreateConstraint(const SchemaCommand& command, Context& context, Summary& summary) {
  RequireDefaultOptions(command.options);
  ConstraintDefinition constraint{.kind = command.constraint_kind};
  if (constraint.kind == ConstraintKind::kType) {
    constraint.allowed = ToAllowedTypes(command.property_type);
  }
  const Cancellation& cancellation = context.BeginLongWork();
  WriteTransaction& writer = context.writer();
  constraint.target = InternTarget(command, writer);
  if (command.conditional) {
    const ConstraintDefinition* existing = FindEquivalent(*writer.schema(), constraint);
    if (existing == nullptr) existing = FindNamed(writer.schema()->constraints, command.name);
    if (existing != nullptr) return WarnExists("constraint", existing->name, summary);
  }
  constraint.name = ChooseName(command, "constraint", ConstraintText(writer, constraint));
  writer.CreateConstraint(std::move(constraint), cancellation);
  ++summary.counts.constraints_added;
}

void DropIndex(const SchemaCommand& command, Context& context, Summary& summary) {
  if (command.conditional && FindNamed(context.view().schema()->indexes, command.name) == nullptr) {
    return WarnAbsent("index", command.name, summary);
  }
  context.BeginLongWork();
  context.writer().DropIndex(command.name);
  ++summary.counts.indexes_removed;
}

void DropConstraint(const SchemaCommand& command, Context& context, Summary& summary) {
  if (command.conditional &&
      FindNamed(context.view().schema()->constraints, command.name) == nullptr) {
    return WarnAbsent("constraint", command.name, summary);
  }
  context.BeginLongWork();
  context.writer().DropConstraint(command.name);
  ++summary.counts.constraints_removed;
}

}  // namespace

void RunSchemaCommand(const SchemaCommand& command, Context& context, Summary& summary) {
  if (!command.options.is_null() && !command.options.is(Kind::kMap)) {
    throw Error(ErrorCode::kTypeError, "OPTIONS must be a MAP, but got {}.",
                KindName(command.options.kind()));
  }
  switch (command.action) {
    case SchemaCommand::Action::kCreateIndex:
      return CreateIndex(command, context, summary);
    case SchemaCommand::Action::kDropIndex:
      return DropIndex(command, context, summary);
    case SchemaCommand::Action::kCreateConstraint:
      return CreateConstraint(command, context, summary);
    case SchemaCommand::Action::kDropConstraint:
      return DropConstraint(command, context, summary);
  }
}

}  // namespace nexus::cypher
