// Finding definitions, and telling whether a new one clashes with them.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "storage/schema/schema.h"

namespace nexus {

// Each returns null if there is none.
template <typename Definition>
const Definition* FindNamed(const std::vector<Definition>& definitions, std::string_view name) {
  const auto found = std::ranges::find(definitions, name, &Definition::name);
  return found == definitions.end() ? nullptr : &*found;
}
template <typename Definition>
const Definition* FindById(const std::vector<Definition>& definitions, uint64_t id) {
  const auto found = std::ranges::find(definitions, id, &Definition::id);
  return found == definitions.end() ? nullptr : &*found;
}
const IndexDefinition* FindIndexOn(const Schema& schema, IndexKind kind,
                                   const SchemaTarget& target);
// Throws kNotFound if there is none of that name, and kInvalidArgument if it is of another kind.
const IndexDefinition& RequireIndex(const Schema& schema, IndexKind kind, std::string_view name);
// One that demands the same, whatever its name.
const ConstraintDefinition* FindEquivalent(const Schema& schema,
                                           const ConstraintDefinition& wanted);

constexpr bool HasIndex(ConstraintKind kind) {
  return kind == ConstraintKind::kUnique || kind == ConstraintKind::kKey;
}

// What is wrong with its keys or options, as in "m must be from 1 to 512".
std::optional<std::string> FindFault(const IndexDefinition& index);

// Greater than the id of any index or constraint.
uint32_t NextId(const Schema& schema);

// Each throws kSchemaConflict if the name is taken, or the target has the like already.
void RequireNoConflict(const Schema& schema, const IndexDefinition& index);
void RequireNoConflict(const Schema& schema, const ConstraintDefinition& constraint);

}  // namespace nexus
