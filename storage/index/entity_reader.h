#pragma once

#include <absl/functional/function_ref.h>

#include "base/value/value.h"
#include "storage/graph/graph_state.h"
#include "storage/store/property_store.h"

namespace nexus::range {

// Which of an index's keys an entity has values for.
enum class Presence : uint8_t { kNotIndexed, kSomeKeys, kAllKeys };

// A node or relationship as indexes and constraints see it: a stored null is no value. Any id may
// be passed. It is valid until the entity changes.
class StoredEntity {
 public:
  StoredEntity(const PageRoot& pages, EntityKind kind, uint64_t id);

  // Whether it is live and has the target's label or type.
  bool IsIn(const SchemaTarget& target) const;
  std::optional<Value> Find(KeyId key) const;
  std::optional<PropertyRecord> FindRecord(KeyId key) const;
  void PrefetchProperties() const { PrefetchChain(pages_, properties_); }
  // Sets `keys` to the whole keys of the target's properties.
  Presence ReadKeys(const SchemaTarget& target, std::string& keys) const;

 private:
  const PageRoot& pages_;
  EntityKind kind_;
  bool is_live_;
  uint64_t properties_;
  NodeRecord node_;
  TypeId type_{};
};

// Calls visit(id) for each entity with the target's label or type, ascending, and `check` now and
// then. It holds no page during either. Several labels or types are taken one after another, so a
// node may come more than once.
void ForEachIn(const GraphState& state, const SchemaTarget& target,
               absl::FunctionRef<void(uint64_t)> visit, absl::FunctionRef<void()> check);

}  // namespace nexus::range
