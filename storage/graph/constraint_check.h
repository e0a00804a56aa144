#pragma once

#include "storage/graph/entity_change.h"
#include "storage/index/indexed_state.h"

namespace nexus {

// Checks a draft's existence, type and key constraints; uniqueness is for its index to check. A
// constraint may be broken for a while, so the check of an entity that breaks one is deferred.
class ConstraintCheck {
 public:
  explicit ConstraintCheck(const IndexedState& draft) : draft_(draft) {}

  uint64_t memory_bytes() const { return deferred_.size() * sizeof(Deferred); }

  void After(const EntityChange& change) {
    if (!draft_.schema->constraints.empty()) Inspect(change);
  }
  // Throws kConstraintViolation for what was written since it last passed.
  void Validate();
  void SkipValidation() { deferred_.clear(); }

 private:
  struct Deferred {
    uint32_t constraint_id;
    uint64_t entity_id;
  };

  void Inspect(const EntityChange& change);

  const IndexedState& draft_;
  std::vector<Deferred> deferred_;
};

// Throws kConstraintViolation if the entity lacks a property that it needs, or has a wrong type.
void RequireProperties(const EntityReader& entities, const ConstraintDefinition& constraint,
                       uint64_t id);

}  // namespace nexus
