#include "storage/schema/lookup.h"

#include "storage/base/error.h"

namespace nexus {
namespace {

void RequireFreeName(const Schema& schema, std::string_view name) {
  const bool of_constraint = FindNamed(schema.constraints, name) != nullptr;
  if (!of_constraint && FindNamed(schema.indexes, name) == nullptr) return;
  throw Error(ErrorCode::kSchemaConflict,
              "There already exists {} called {}. Drop it, or choose another name.",
              of_constraint ? "a constraint" : "an index", Quoted(name))
      .Because(of_constraint ? "ConstraintWithNameAlreadyExists" : "IndexWithNameAlreadyExists");
}

void RequireNoIndexOn(const Schema& schema, const SchemaTarget& target) {
  const IndexDefinition* other = FindIndexOn(schema, target);
  if (other == nullptr) return;
  throw Error(ErrorCode::kSchemaConflict,
              "There already exists {} on these properties, called {}. Drop it first, or keep it.",
              other->is_unique ? "a constraint with an index" : "an index", Quoted(other->name))
      .Because(other->is_unique ? "ConstraintAlreadyExists" : "IndexAlreadyExists");
}

Error Equivalent(std::string_view what, std::string_view name) {
  return Error(ErrorCode::kSchemaConflict, "An equivalent {} already exists, called {}.", what,
               Quoted(name))
      .Because("EquivalentSchemaRuleAlreadyExists");
}

}  // namespace

const IndexDefinition* FindIndexOn(const Schema& schema, const SchemaTarget& target) {
  const auto found = std::ranges::find(schema.indexes, target, &IndexDefinition::target);
  return found == schema.indexes.end() ? nullptr : &*found;
}

const ConstraintDefinition* FindEquivalent(const Schema& schema,
                                           const ConstraintDefinition& wanted) {
  for (const ConstraintDefinition& other : schema.constraints) {
    if (other.kind == wanted.kind && other.target == wanted.target &&
        other.allowed == wanted.allowed) {
      return &other;
    }
  }
  return nullptr;
}

uint32_t NextId(const Schema& schema) {
  uint32_t last = 0;
  for (const auto& index : schema.indexes) last = std::max(last, index.id);
  for (const auto& constraint : schema.constraints) last = std::max(last, constraint.id);
  return last + 1;
}

void RequireNoConflict(const Schema& schema, const IndexDefinition& index) {
  const IndexDefinition* same = FindIndexOn(schema, index.target);
  if (same != nullptr && same->name == index.name && !same->is_unique) {
    throw Equivalent("index", index.name);
  }
  RequireFreeName(schema, index.name);
  RequireNoIndexOn(schema, index.target);
}

void RequireNoConflict(const Schema& schema, const ConstraintDefinition& constraint) {
  const ConstraintDefinition* same = FindEquivalent(schema, constraint);
  if (same != nullptr && same->name == constraint.name) throw Equivalent("constraint", same->name);
  RequireFreeName(schema, constraint.name);
  for (const ConstraintDefinition& other : schema.constraints) {
    if (other.kind != constraint.kind || other.target != constraint.target) continue;
    throw Error(ErrorCode::kSchemaConflict,
                "There already exists a constraint of this kind on these properties, called {}. "
                "Drop it first, or keep it.",
                Quoted(other.name))
        .Because("ConstraintAlreadyExists");
  }
  if (HasIndex(constraint.kind)) RequireNoIndexOn(schema, constraint.target);
}

}  // namespace nexus
