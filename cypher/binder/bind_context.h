#pragma once

#include "cypher/binder/scopes.h"

namespace nexus::cypher::bound {

using Clauses = std::vector<Clause>;
// The name and the value of each column.
using Columns = std::vector<std::pair<std::string, const Expr*>>;

struct Grouping;

// What the expression being bound is a part of.
struct Enclosing {
  Grouping* grouping = nullptr;        // Set where an aggregate may stand.
  const Expr* case_subject = nullptr;  // The `x` of `CASE x WHEN ...`.
  bool in_aggregate = false;
  bool in_iteration = false;  // A list comprehension, a quantifier or reduce().
};

// The state that the Bind functions share while they bind one statement.
struct BindContext {
  // For a clause that changes the graph.
  void NoteWrite(uint32_t offset) {
    scopes.NoteWrite(offset);
    statement.changes_graph = true;
  }

  std::string_view text;
  const ProcedureTable& procedures;
  logical::Statement& statement;
  ExprArena& exprs;
  Symbols& symbols;
  Scopes& scopes;
  Enclosing enclosing;
};

}  // namespace nexus::cypher::bound
