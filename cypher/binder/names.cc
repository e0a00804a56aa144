// Variables, parameters, labels, types and keys.
#include "base/text/utf8.h"
#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {

Error AlreadyBound(const syntax::Name& name) {
  return SyntaxError(name.offset, "VariableAlreadyBound",
                     "The variable {} is already declared. Give this one another name.",
                     Quoted(name.text));
}

void Binder::Tick() {
  constexpr uint32_t kTicksBetweenChecks = 256;
  if (++ticks_ % kTicksBetweenChecks == 0) cancellation_.Check();
}

const Expr* Binder::NewVariable(Type type, std::string_view name) {
  Tick();
  const Slot slot = next_slot();
  // It is only for messages, and a column may be named by a text of any length.
  constexpr size_t kMaxBytes = 100;
  if (IsHidden(name)) name.remove_prefix(1);
  std::string& kept = tables().slot_names.emplace_back(
      name.substr(0, formats::Utf8Prefix(name.substr(0, kMaxBytes))));
  if (kept.size() < name.size()) kept += "...";
  return exprs().Variable(slot, type);
}

const Expr* Binder::Declare(const syntax::Name& name, Type type) {
  const Expr* variable = NewVariable(type, name.text);
  if (!name.empty()) scope_->variables[name.text] = variable;
  return variable;
}

const Expr* Binder::DeclareNew(const syntax::Name& name, Type type) {
  if (Find(name.text) != nullptr) throw AlreadyBound(name);
  return Declare(name, type);
}

const Expr* Binder::Use(const Expr* variable) {
  for (const Slot slot : variable->uses) {
    for (auto query = open_queries_.rbegin();
         query != open_queries_.rend() && slot < query->first_slot; ++query) {
      query->imports.push_back(slot);
    }
  }
  return variable;
}

const Expr* Binder::Find(const std::string& name) {
  Tick();
  for (const Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
    const auto found = scope->variables.find(name);
    if (found != scope->variables.end()) return Use(found->second);
  }
  return nullptr;
}

const Expr* Binder::Resolve(const std::string& name, uint32_t offset) {
  if (const Expr* variable = Find(name)) return variable;
  formats::NearestName nearest(name);
  for (const Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
    for (const auto& [other, variable] : scope->variables) {
      if (!IsHidden(other)) nearest.Consider(other);
    }
  }
  const bool was_dropped = std::ranges::count(tables().slot_names, name) > 0;
  throw SyntaxError(offset, "UndefinedVariable", "The variable {} is not defined.{}", Quoted(name),
                    was_dropped ? " To use it here, pass it on in each WITH, or in CALL (...)."
                                : Suggestion(nearest));
}

NameRef Binder::NameOf(NameKind kind, const std::string& text) {
  Tick();
  std::vector<Name>& names = tables().names;
  // A label test does not always know whether it has a node, so each label has its type after it.
  const NameKind first = kind == NameKind::kKey ? kind : NameKind::kLabel;
  const auto [found, is_new] = name_refs_.try_emplace({first, text}, names.size());
  if (is_new) {
    names.push_back({first, text});
    if (kind != NameKind::kKey) names.push_back({NameKind::kType, text});
  }
  return found->second + (kind == NameKind::kType ? 1 : 0);
}

NameRef Binder::ReadName(NameKind kind, const syntax::Name& name) {
  const NameRef ref = NameOf(kind, name.text);
  std::optional<uint32_t>& read_at = tables().names[ref].read_at;
  if (!read_at) read_at = name.offset;
  return ref;
}

NameRef Binder::WrittenName(NameKind kind, const std::string& text) {
  const NameRef ref = NameOf(kind, text);
  tables().names[ref].is_written = true;
  return ref;
}

const Expr* Binder::ParameterOf(const std::string& name, uint32_t offset) {
  const Expr*& parameter = parameters_[name];
  if (parameter == nullptr) {
    const auto index = static_cast<uint32_t>(tables().parameters.size());
    tables().parameters.push_back({name, offset});
    parameter = exprs().Add({.form = Form::kParameter, .offset = offset, .index = index});
  }
  return parameter;
}

}  // namespace nexus::cypher::bound
