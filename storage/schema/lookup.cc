#include "storage/schema/lookup.h"

#include "base/error.h"
#include "storage/schema/index_rules.h"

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

void RequireNoIndexOn(const Schema& schema, IndexKind kind, const SchemaTarget& target) {
  const IndexDefinition* other = FindIndexOn(schema, kind, target);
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

const IndexDefinition* FindIndexOn(const Schema& schema, IndexKind kind,
                                   const SchemaTarget& target) {
  for (const IndexDefinition& index : schema.indexes) {
    if (index.kind == kind && index.target == target) return &index;
  }
  return nullptr;
}

const IndexDefinition& RequireIndex(const Schema& schema, IndexKind kind, std::string_view name) {
  const std::string_view noun = RulesOf(kind).traits().noun;
  const IndexDefinition* index = FindNamed(schema.indexes, name);
  if (index == nullptr) {
    throw Error(ErrorCode::kNotFound,
                "There is no such {} schema index: {}. SHOW INDEXES lists them.", noun,
                Quoted(name));
  }
  if (index->kind != kind) {
    throw Error(ErrorCode::kInvalidArgument, "The index {} is not a {} index, but a {} index.",
                Quoted(name), noun, RulesOf(index->kind).traits().noun);
  }
  return *index;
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

std::optional<std::string> FindFault(const IndexDefinition& index) {
  const IndexRules& rules = RulesOf(index.kind);
  if (rules.traits().built_in_for || (index.is_unique && !rules.traits().allows_unique)) {
    return "its kind is unknown";
  }
  if (index.expires && (index.kind != IndexKind::kRange || index.target.keys.size() != 1)) {
    return "only a range index on one property can expire its entries";
  }
  return rules.FindFault(index);
}

uint32_t NextId(const Schema& schema) {
  uint32_t last = 0;
  for (const auto& index : schema.indexes) last = std::max(last, index.id);
  for (const auto& constraint : schema.constraints) last = std::max(last, constraint.id);
  return last + 1;
}

void RequireNoConflict(const Schema& schema, const IndexDefinition& index) {
  const IndexDefinition* same = FindIndexOn(schema, index.kind, index.target);
  if (same != nullptr && same->name == index.name && !same->is_unique) {
    throw Equivalent("index", index.name);
  }
  RequireFreeName(schema, index.name);
  RequireNoIndexOn(schema, index.kind, index.target);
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
  if (HasIndex(constraint.kind)) RequireNoIndexOn(schema, IndexKind::kRange, constraint.target);
}

}  // namespace nexus
