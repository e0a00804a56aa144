#include "cypher/binder/symbols.h"

#include "base/text/utf8.h"

namespace nexus::cypher::bound {

void Symbols::Tick() {
  constexpr uint32_t kTicksBetweenChecks = 256;
  if (++ticks_ % kTicksBetweenChecks == 0) cancellation_.Check();
}

const Expr* Symbols::NewVariable(Type type, std::string_view name) {
  Tick();
  const Slot slot = next_slot();
  // It is only for messages, and a column may be named by a text of any length.
  constexpr size_t kMaxBytes = 100;
  if (IsHidden(name)) name.remove_prefix(1);
  std::string& kept =
      tables_.slot_names.emplace_back(name.substr(0, Utf8Prefix(name.substr(0, kMaxBytes))));
  if (kept.size() < name.size()) kept += "...";
  return tables_.exprs.Variable(slot, type);
}

NameRef Symbols::NameOf(NameKind kind, const std::string& text) {
  Tick();
  std::vector<Name>& names = tables_.names;
  // A label test does not always know whether it has a node, so each label has its type after it.
  const NameKind first = kind == NameKind::kKey ? kind : NameKind::kLabel;
  const auto [found, is_new] = name_refs_.try_emplace({first, text}, names.size());
  if (is_new) {
    names.push_back({first, text});
    if (kind != NameKind::kKey) names.push_back({NameKind::kType, text});
  }
  return found->second + (kind == NameKind::kType ? 1 : 0);
}

NameRef Symbols::ReadName(NameKind kind, const syntax::Name& name) {
  const NameRef ref = NameOf(kind, name.text);
  std::optional<uint32_t>& read_at = tables_.names[ref].read_at;
  if (!read_at) read_at = name.offset;
  return ref;
}

NameRef Symbols::WrittenName(NameKind kind, const std::string& text) {
  const NameRef ref = NameOf(kind, text);
  tables_.names[ref].is_written = true;
  return ref;
}

const Expr* Symbols::ParameterOf(const std::string& name, uint32_t offset) {
  const Expr*& parameter = parameters_[name];
  if (parameter == nullptr) {
    const auto index = static_cast<uint32_t>(tables_.parameters.size());
    tables_.parameters.push_back({name, offset});
    parameter =
        tables_.exprs.Add({.form = Expr::Form::kParameter, .offset = offset, .index = index});
  }
  return parameter;
}

}  // namespace nexus::cypher::bound
