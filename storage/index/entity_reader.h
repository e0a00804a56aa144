#pragma once

#include <absl/functional/function_ref.h>

#include "base/value/value.h"
#include "storage/catalog/dictionary.h"
#include "storage/label/id_bitmap.h"
#include "storage/schema/schema.h"
#include "storage/store/property_store.h"

namespace nexus {

// Is called now and then during long work, with no page held. It may throw to stop the work.
using CheckForStop = absl::FunctionRef<void()>;

// A node or relationship as indexes and constraints see it: a stored null is no value. Any id may
// be passed. It is valid until the entity changes.
class StoredEntity {
 public:
  StoredEntity(const PageRoot& pages, EntityKind kind, uint64_t id);

  uint64_t id() const { return id_; }
  bool is_live() const { return is_live_; }
  TypeId type() const { return type_; }  // Of a relationship.

  // Whether it is live and has the target's label or type.
  bool IsIn(const SchemaTarget& target) const;
  std::optional<Value> Find(KeyId key) const;
  std::optional<PropertyRecord> FindRecord(KeyId key) const;
  // From now on it lacks these properties. The keys must outlive it.
  void Hide(std::span<const KeyId> keys) { hidden_keys_ = keys; }
  void PrefetchProperties() const { PrefetchChain(pages_, properties_); }

 private:
  const PageRoot& pages_;
  uint64_t id_;
  EntityKind kind_;
  bool is_live_;
  uint64_t properties_;
  NodeRecord node_;
  TypeId type_{};
  std::span<const KeyId> hidden_keys_;
};

// What is known of the entities besides their records. A copy shares nearly all of its memory.
struct EntitySummary {
  const Dictionary& Names(NameKind kind) const { return names[Raw(kind)]; }

  Epoch epoch{};
  std::array<Dictionary, kNameKinds.size()> names;
  LabelIndex labels;
  CowVector<uint64_t> type_counts;
};

// The nodes and relationships of one state, each by itself. An index sees no more of the graph.
struct EntityReader : EntitySummary {
  explicit EntityReader(std::shared_ptr<Pager> pager) : pages(std::move(pager)) {}
  EntityReader(const EntityReader& base, PageRoot::Following following)
      : EntitySummary(base), pages(following) {}

  // Calls visit(id) for each entity with the target's label or type, ascending, and `check` now and
  // then. It holds no page during either. Several labels or types are taken one after another, so a
  // node may come more than once.
  void ForEachIn(const SchemaTarget& target, absl::FunctionRef<void(uint64_t)> visit,
                 CheckForStop check) const;

  // How many calls ForEachIn makes.
  uint64_t CountIn(const SchemaTarget& target) const;

  // For messages: `with the label "Person"`, and `"name"`.
  std::string DescribeScope(const SchemaTarget& target) const;
  std::string DescribeKey(KeyId key) const;

  PageRoot pages;
};

}  // namespace nexus
