#include "cypher/procedures/schema_commands.h"

#include "base/checksum.h"
#include "cypher/procedures/index_options.h"
#include "cypher/procedures/property_types.h"
#include "cypher/procedures/running_builds.h"
#include "cypher/procedures/schema_text.h"
#include "storage/schema/index_rules.h"
#include "storage/schema/lookup.h"

namespace nexus::cypher {
namespace {

SchemaTarget InternTarget(const SchemaCommand& command, WriteTransaction& writer) {
  const auto intern = [&](const std::string& name) {
    return command.entity == EntityKind::kNode ? Raw(writer.InternLabel(name))
                                               : Raw(writer.InternType(name));
  };
  SchemaTarget target{command.entity, intern(command.labels_or_types.front())};
  for (const std::string& name : command.labels_or_types) {
    if (const uint32_t id = intern(name); !target.Covers(id)) target.others.push_back(id);
  }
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

// Gives a failure with that code its reason.
void Explaining(ErrorCode code, std::string_view reason, const auto& change) {
  try {
    change();
  } catch (const Error& error) {
    if (error.code() != code) throw;
    throw Error(error).Because(reason);
  }
}

void CreateIndex(const SchemaCommand& command, Context& context, Summary& summary) {
  IndexDefinition index{.kind = IndexKindOf(command.index_kind)};
  const IndexRules::Traits& traits = RulesOf(index.kind).traits();
  ReadIndexOptions(command.options, index);
  if (index.expires && command.keys.size() != 1) {
    throw Error(ErrorCode::kInvalidArgument,
                "An index that expires its entries must be on one property.");
  }
  if (traits.built_in_for) {
    return summary.warnings.push_back(
        {"IndexOrConstraintAlreadyExists",
         "Nothing was created, as labels and relationship types are always indexed."});
  }
  const Cancellation& cancellation = context.BeginLongWork();
  WriteTransaction& writer = context.writer();
  index.target = InternTarget(command, writer);
  if (command.conditional) {
    const IndexDefinition* existing = FindIndexOn(*writer.schema(), index.kind, index.target);
    if (existing == nullptr) existing = FindNamed(writer.schema()->indexes, command.name);
    // A warning would be too easy to miss, and nothing would ever expire.
    if (existing != nullptr && index.expires && !existing->expires) existing = nullptr;
    if (existing != nullptr) return WarnExists("index", existing->name, summary);
  }
  const std::string noun =
      index.kind == IndexKind::kRange ? "index" : fmt::format("{}_index", traits.noun);
  index.name = ChooseName(command, noun, IndexText(writer, index));
  writer.CreateIndex(std::move(index), cancellation);
  ++summary.counts.indexes_added;
}

void CreateConstraint(const SchemaCommand& command, Context& context, Summary& summary) {
  IndexDefinition owned;  // It has nothing to set, but scripts may spell out the defaults.
  ReadIndexOptions(command.options, owned);
  if (owned.expires)
    throw Error(ErrorCode::kInvalidArgument,
                "The option expires is for CREATE INDEX, not for a constraint.");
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
  Explaining(ErrorCode::kConstraintViolation, "ConstraintCreationFailed",
             [&] { writer.CreateConstraint(std::move(constraint), cancellation); });
  ++summary.counts.constraints_added;
}

// Returns whether another transaction was building it. That one then fails.
bool CancelBuild(const SchemaCommand& command, UpkeepJob::Kind kind, Context& context) {
  for (const std::shared_ptr<UpkeepJob>& job : RunningBuilds(context.view())) {
    if (job->subject().kind != kind || job->subject().name != command.name) continue;
    context.transaction().Require(
        kind == UpkeepJob::Kind::kIndexBuild ? admin::kIndexes : admin::kConstraints,
        "Changing the schema");
    if (job->Cancel()) return true;
  }
  return false;
}

void DropIndex(const SchemaCommand& command, Context& context, Summary& summary) {
  if (CancelBuild(command, UpkeepJob::Kind::kIndexBuild, context)) {
    ++summary.counts.indexes_removed;
    return;
  }
  if (command.conditional && FindNamed(context.view().schema()->indexes, command.name) == nullptr) {
    return WarnAbsent("index", command.name, summary);
  }
  context.BeginLongWork();
  Explaining(ErrorCode::kNotFound, "IndexDropFailed",
             [&] { context.writer().DropIndex(command.name); });
  ++summary.counts.indexes_removed;
}

void DropConstraint(const SchemaCommand& command, Context& context, Summary& summary) {
  if (CancelBuild(command, UpkeepJob::Kind::kConstraintBuild, context)) {
    ++summary.counts.constraints_removed;
    return;
  }
  if (command.conditional &&
      FindNamed(context.view().schema()->constraints, command.name) == nullptr) {
    return WarnAbsent("constraint", command.name, summary);
  }
  context.BeginLongWork();
  Explaining(ErrorCode::kNotFound, "ConstraintDropFailed",
             [&] { context.writer().DropConstraint(command.name); });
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
