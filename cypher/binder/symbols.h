#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/logical/plan.h"

namespace nexus::cypher::bound {

using namespace logical;

// The variables that hold LOAD CSV's file and line. They start with a byte that is invalid in
// UTF-8, so no query can name them.
inline constexpr char kFileVariable[] =
    "\xFF"
    "file";
inline constexpr char kLineVariable[] =
    "\xFF"
    "line";
inline bool IsHidden(std::string_view name) { return name.starts_with('\xFF'); }

// Fills a statement's tables of slots, names (labels, types and keys) and parameters.
class Symbols {
 public:
  Symbols(Tables& tables, const Cancellation& cancellation)
      : tables_(tables), cancellation_(cancellation) {}

  Tables& tables() const { return tables_; }
  Slot next_slot() const { return static_cast<Slot>(tables_.slot_names.size()); }

  // A new slot, which is in no scope. `name` is only for messages and plans.
  const Expr* NewVariable(Type type, std::string_view name = {});

  NameRef NameOf(NameKind kind, const std::string& text);
  // Like NameOf. A name that is read, and never written, causes a warning if the graph lacks it.
  NameRef ReadName(NameKind kind, const syntax::Name& name);
  NameRef WrittenName(NameKind kind, const std::string& text);

  const Expr* ParameterOf(const std::string& name, uint32_t offset);

  // Counts a unit of work, and checks for cancellation now and then.
  void Tick();

 private:
  Tables& tables_;
  const Cancellation& cancellation_;
  absl::flat_hash_map<std::pair<NameKind, std::string>, NameRef> name_refs_;
  absl::flat_hash_map<std::string, const Expr*> parameters_;
  uint32_t ticks_ = 0;
};

}  // namespace nexus::cypher::bound
