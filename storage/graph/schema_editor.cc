#include "storage/graph/schema_editor.h"

#include "storage/graph/constraint_check.h"
#include "storage/schema/lookup.h"

namespace nexus {
namespace {

void RequireOneLabelOrType(const SchemaTarget& target) {
  if (target.others.empty()) return;
  throw Error(
      ErrorCode::kInvalidArgument,
      "Only a full-text index can be for more than one label or type. Create one for each.");
}

}  // namespace

void SchemaEditor::Create(const IndexDefinition& index, CheckForStop check) {
  if (!RulesOf(index.kind).traits().allows_several_labels) RequireOneLabelOrType(index.target);
  RequireValid(index);
  if (const auto fault = FindFault(index)) {
    throw Error(ErrorCode::kInvalidArgument, "The index {} cannot be created: {}.",
                Quoted(index.name), *fault);
  }
  AddIndex(index, check);
}

void SchemaEditor::Create(const ConstraintDefinition& constraint, CheckForStop check) {
  if (!HasIndex(constraint.kind) && constraint.target.keys.size() > 1) {
    throw Error(ErrorCode::kInvalidArgument,
                "An existence or type constraint is on one property. Create one for each.");
  }
  if ((constraint.kind == ConstraintKind::kType) != (constraint.allowed.values != 0)) {
    throw Error(ErrorCode::kInvalidArgument, "A type constraint, and no other, lists types.");
  }
  RequireOneLabelOrType(constraint.target);
  RequireValid(constraint);
  if (constraint.kind != ConstraintKind::kUnique) {
    Progress& progress = indexes_.draft().progress;
    const double share = HasIndex(constraint.kind) ? 0.25 : 1;
    const Progress checking = progress.Part(0, share);
    const uint64_t count = draft_.CountIn(constraint.target);
    uint64_t checked = 0;
    const auto require = [&](uint64_t id) {
      checking.Report(checked++, count);
      RequireProperties(draft_, constraint, id);
    };
    draft_.ForEachIn(constraint.target, require, check);
    progress = progress.Part(share, 1);
  }
  if (HasIndex(constraint.kind)) AddIndex(IndexOf(constraint), check);
  Edit().constraints.push_back(constraint);
}

void SchemaEditor::TakeOver(const IndexDefinition& index, IndexWriters& fork) {
  indexes_.TakeOver(index, fork);
  Edit().indexes.push_back(index);
}

void SchemaEditor::TakeOver(const ConstraintDefinition& constraint, IndexWriters& fork) {
  if (HasIndex(constraint.kind)) TakeOver(IndexOf(constraint), fork);
  Edit().constraints.push_back(constraint);
}

IndexDefinition SchemaEditor::DropIndex(std::string_view name) {
  const IndexDefinition* found = FindNamed(draft_.schema->indexes, name);
  if (found == nullptr) {
    throw Error(ErrorCode::kNotFound, "There is no index called {}.", Quoted(name));
  }
  if (found->is_unique) {
    throw Error(ErrorCode::kSchemaConflict,
                "The index {} belongs to the constraint of that name. Drop the constraint instead.",
                Quoted(name));
  }
  IndexDefinition index = *found;
  RemoveIndex(index);
  return index;
}

ConstraintDefinition SchemaEditor::DropConstraint(std::string_view name) {
  const ConstraintDefinition* found = FindNamed(draft_.schema->constraints, name);
  if (found == nullptr) {
    throw Error(ErrorCode::kNotFound, "There is no constraint called {}.", Quoted(name));
  }
  ConstraintDefinition constraint = *found;
  if (const IndexDefinition* index = FindNamed(draft_.schema->indexes, name)) RemoveIndex(*index);
  std::erase_if(Edit().constraints, [&](const auto& other) { return other.id == constraint.id; });
  return constraint;
}

template <typename Definition>
void SchemaEditor::RequireValid(const Definition& definition) const {
  const SchemaTarget& target = definition.target;
  if (target.keys.empty()) {
    throw Error(ErrorCode::kInvalidArgument, "An index or constraint needs a property.");
  }
  if (!HasNamesOf(draft_.names, target)) {
    throw Error(ErrorCode::kInvalidArgument, "{} names a label, type or key that does not exist.",
                Quoted(definition.name));
  }
  std::vector<KeyId> keys = target.keys;
  std::ranges::sort(keys);
  if (const auto repeated = std::ranges::adjacent_find(keys); repeated != keys.end()) {
    throw Error(ErrorCode::kInvalidArgument, "The property {} is given twice.",
                Quoted(draft_.Names(NameKind::kKey).Name(Raw(*repeated))));
  }
  if (definition.id != NextId(*draft_.schema)) {
    throw Error(ErrorCode::kInvalidArgument, "{} cannot get the id {}.", Quoted(definition.name),
                definition.id);
  }
  RequireNoConflict(*draft_.schema, definition);
}

void SchemaEditor::AddIndex(IndexDefinition index, CheckForStop check) {
  indexes_.Build(index, check);
  Edit().indexes.push_back(std::move(index));
}

void SchemaEditor::RemoveIndex(const IndexDefinition& index) {
  const uint32_t id = index.id;
  indexes_.Drop(index);
  std::erase_if(Edit().indexes, [&](const auto& other) { return other.id == id; });
}

Schema& SchemaEditor::Edit() {
  const auto copy = std::make_shared<Schema>(*draft_.schema);
  draft_.schema = copy;
  return *copy;
}

}  // namespace nexus
