#pragma once

#include "storage/graph/index_writers.h"

namespace nexus {

// Adds and drops a draft's indexes and constraints. It throws kInvalidArgument, kNotFound and
// kSchemaConflict before it changes anything.
class SchemaEditor {
 public:
  SchemaEditor(IndexedState& draft, IndexWriters& indexes) : draft_(draft), indexes_(indexes) {}

  // The id must be the schema's next. A constraint's index gets the one after.
  void Create(const IndexDefinition& index, CheckForStop check);
  // Throws kConstraintViolation if the graph does not keep it.
  void Create(const ConstraintDefinition& constraint, CheckForStop check);

  // Each adds what a fork has created, without reading an entity. The fork has the same entities,
  // and has validated and finished them.
  void TakeOver(const IndexDefinition& index, IndexWriters& fork);
  void TakeOver(const ConstraintDefinition& constraint, IndexWriters& fork);

  // Each returns what it has dropped.
  IndexDefinition DropIndex(std::string_view name);
  ConstraintDefinition DropConstraint(std::string_view name);

 private:
  template <typename Definition>
  void RequireValid(const Definition& definition) const;
  void AddIndex(IndexDefinition index, CheckForStop check);
  void RemoveIndex(const IndexDefinition& index);
  // Gives the draft a new copy of its schema.
  Schema& Edit();

  IndexedState& draft_;
  IndexWriters& indexes_;
};

// For a uniqueness or key constraint.
inline IndexDefinition IndexOf(const ConstraintDefinition& constraint) {
  return {constraint.id + 1, constraint.name, IndexKind::kRange, constraint.target, true};
}

}  // namespace nexus
