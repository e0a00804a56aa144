#pragma once

#include "cypher/binder/symbols.h"

namespace nexus::cypher::bound {

// A name maps to a variable. Within the clause that defines a path, it maps to the path expression.
using Variables = absl::flat_hash_map<std::string, const Expr*>;

struct Scope {
  Variables variables;
  const Scope* outer = nullptr;
};

// Where a query stands.
enum class QueryPlace : uint8_t { kStatement, kCall, kExpression, kForeach };

// Which variables are visible, and which outer variables each enclosing query has used.
class Scopes {
 public:
  struct QueryState {
    QueryPlace place{};
    Slot first_slot = 0;  // Lower slots belong to outer queries.
    Slots imports;
    bool writes = false;
  };

  explicit Scopes(Symbols& symbols) : symbols_(symbols) {}

  // There must be an InnerScope.
  Scope& current() const { return *current_; }
  // The queries being bound, outermost first.
  std::span<const QueryState> queries() const { return queries_; }

  // Adds a variable to the current scope. DeclareNew throws if the name is visible already.
  const Expr* Declare(const syntax::Name& name, Type type);
  const Expr* DeclareNew(const syntax::Name& name, Type type);
  // For an unknown name, Find returns null and Resolve throws. Both call Use.
  const Expr* Find(const std::string& name);
  const Expr* Resolve(const std::string& name, uint32_t offset);
  // Records the variable as an import of each open query that it is outside of, and returns it.
  const Expr* Use(const Expr* variable);

  void OpenQuery(QueryPlace place);
  // Sets the query's `imports` and `writes`.
  void CloseQuery(Query& query);
  // Marks every open query as writing. Throws if one of them is part of an expression.
  void NoteWrite(uint32_t offset);

 private:
  friend class InnerScope;

  Symbols& symbols_;
  Scope* current_ = nullptr;
  std::vector<QueryState> queries_;
};

// A scope that is the current one for as long as it lives.
class InnerScope : public Scope {
 public:
  // It also sees the variables of `visible`, which may be null.
  InnerScope(Scopes& scopes, const Scope* visible)
      : Scope{{}, visible}, scopes_(scopes), previous_(std::exchange(scopes.current_, this)) {}
  explicit InnerScope(Scopes& scopes) : InnerScope(scopes, scopes.current_) {}
  InnerScope(const InnerScope&) = delete;
  InnerScope& operator=(const InnerScope&) = delete;
  ~InnerScope() { scopes_.current_ = previous_; }

 private:
  Scopes& scopes_;
  Scope* previous_;
};

}  // namespace nexus::cypher::bound
