#include "cypher/binder/scopes.h"

#include "cypher/binder/errors.h"

namespace nexus::cypher::bound {

const Expr* Scopes::Declare(const syntax::Name& name, Type type) {
  const Expr* variable = symbols_.NewVariable(type, name.text);
  if (!name.empty()) current_->variables[name.text] = variable;
  return variable;
}

const Expr* Scopes::DeclareNew(const syntax::Name& name, Type type) {
  if (Find(name.text) != nullptr) throw AlreadyBound(name);
  return Declare(name, type);
}

const Expr* Scopes::Find(const std::string& name) {
  symbols_.Tick();
  for (const Scope* scope = current_; scope != nullptr; scope = scope->outer) {
    const auto found = scope->variables.find(name);
    if (found != scope->variables.end()) return Use(found->second);
  }
  return nullptr;
}

const Expr* Scopes::Resolve(const std::string& name, uint32_t offset) {
  if (const Expr* variable = Find(name)) return variable;
  NearestName nearest(name);
  for (const Scope* scope = current_; scope != nullptr; scope = scope->outer) {
    for (const auto& [other, variable] : scope->variables) {
      if (!IsHidden(other)) nearest.Consider(other);
    }
  }
  const bool was_dropped = std::ranges::count(symbols_.tables().slot_names, name) > 0;
  throw SyntaxError(offset, "UndefinedVariable", "The variable {} is not defined.{}", Quoted(name),
                    was_dropped ? " To use it here, pass it on in each WITH, or in CALL (...)."
                                : Suggestion(nearest));
}

const Expr* Scopes::Use(const Expr* variable) {
  for (const Slot slot : variable->uses) {
    for (auto query = queries_.rbegin(); query != queries_.rend() && slot < query->first_slot;
         ++query) {
      query->imports.push_back(slot);
    }
  }
  return variable;
}

void Scopes::OpenQuery(QueryPlace place) { queries_.push_back({place, symbols_.next_slot()}); }

void Scopes::CloseQuery(Query& query) {
  query.imports = std::move(queries_.back().imports);
  query.writes = queries_.back().writes;
  MakeSet(query.imports);
  queries_.pop_back();
}

void Scopes::NoteWrite(uint32_t offset) {
  for (QueryState& query : queries_) {
    if (query.place == QueryPlace::kExpression) {
      throw Misplaced(offset, "A subquery in an expression cannot write. Use CALL {...}.");
    }
    query.writes = true;
  }
}

}  // namespace nexus::cypher::bound
