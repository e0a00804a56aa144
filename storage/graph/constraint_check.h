// Whether one entity keeps one constraint. Any id may be passed.
#pragma once

#include "storage/index/entity_reader.h"

namespace nexus {

// For existence, key and type constraints: a key that is missing or has the wrong type.
std::optional<KeyId> FindOffendingKey(const range::StoredEntity& entity,
                                      const ConstraintDefinition& constraint);

// Each throws kConstraintViolation.
void RequireProperties(const GraphState& state, const ConstraintDefinition& constraint,
                       uint64_t id);
void RequireUnique(const GraphState& state, const IndexDefinition& index, uint64_t id);

}  // namespace nexus
