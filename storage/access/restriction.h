// Access rules as they apply to one state. A GraphView that has a Restriction, and every index that
// is read through that view, leaves out what it hides.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "base/mutex.h"
#include "storage/access/read_set.h"
#include "storage/access/rules.h"

namespace nexus {

// Of the visible nodes, or of the visible relationships.
struct VisibleCounts {
  uint64_t Of(uint32_t label_or_type) const {
    return label_or_type < by_name.size() ? by_name[label_or_type] : 0;
  }

  uint64_t total = 0;
  std::vector<uint64_t> by_name;
};

// One set of rules in one database, and what is worth keeping from state to state. It holds no
// state. Thread-safe.
class AccessRules {
 public:
  // `id` is not 0, and differs for different rules.
  AccessRules(uint64_t id, std::vector<AccessRule> rules)
      : id_(id), rules_(std::make_shared<std::vector<AccessRule>>(std::move(rules))) {}

  uint64_t id() const { return id_; }
  // Those that their conditions test.
  std::vector<std::string> ConditionKeys() const;

 private:
  friend class Restriction;

  struct Estimate {
    uint64_t change_count = 0;
    std::shared_ptr<const VisibleCounts> counts;
  };

  // What depends on the state's entities, and takes a pass over them to find.
  struct Findings {
    std::array<std::shared_ptr<const VisibleCounts>, 2> counts;
    absl::flat_hash_map<uint32_t, std::shared_ptr<const void>> by_index;
  };

  const uint64_t id_;
  const std::shared_ptr<const std::vector<AccessRule>> rules_;
  Mutex mutex_;
  std::array<Estimate, 2> estimates_ ABSL_GUARDED_BY(mutex_);
  // Of the latest durable state that has been asked for.
  uint64_t sequence_ ABSL_GUARDED_BY(mutex_) = 0;
  std::shared_ptr<const BoundRules> bound_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<Findings> findings_ ABSL_GUARDED_BY(mutex_);  // Its content is guarded too.
};

// Its const functions are usable from any thread. Any id may be passed to them.
class Restriction {
 public:
  // The state must outlive it. One that is no draft must be durable.
  Restriction(std::shared_ptr<AccessRules> rules, const IndexedState& state);

  uint64_t rules_id() const { return rules_->id(); }
  const BoundRules& rules() const { return *bound_; }

  // Whether it exists and is visible.
  bool Shows(EntityKind entity, uint64_t id) const;
  bool Shows(NodeId node) const { return Shows(EntityKind::kNode, Raw(node)); }
  bool Shows(RelId relationship) const {
    return Shows(EntityKind::kRelationship, Raw(relationship));
  }
  // For a neighbour of a visible node.
  bool Shows(const Neighbor& neighbor) const;
  // For a visible entity.
  bool MayRead(EntityKind entity, uint64_t id, KeyId key) const;
  // Whether it is visible, with all of these properties.
  bool ShowsWith(EntityKind entity, uint64_t id, std::span<const KeyId> keys) const;
  // The first call for a state reads all its nodes, or all its relationships.
  std::shared_ptr<const VisibleCounts> Count(EntityKind entity) const;
  // For plans. It is from a sample, which is taken again once `change_count` has moved by a tenth
  // of the graph.
  std::shared_ptr<const VisibleCounts> Estimate(EntityKind entity, uint64_t change_count) const;
  // What `make` gives for that index, which is kept for as long as the state is the latest.
  std::shared_ptr<const void> Remember(uint32_t index_id,
                                       absl::FunctionRef<std::shared_ptr<const void>()> make) const;

  // For a draft. Its transaction sees all of what it has created, and keeps seeing the entities
  // that it has changed. Call NoteWrite after every change, one of names or the schema too.
  void NoteCreated(EntityKind entity, uint64_t id) { created_[Raw(entity)].insert(id); }
  void NoteChanged(EntityKind entity, uint64_t id) { changed_[Raw(entity)].insert(id); }
  void NoteWrite();

 private:
  bool MayTraverse(EntityKind entity, const StoredEntity& stored) const;
  std::shared_ptr<const VisibleCounts> CountEvery(EntityKind entity, uint64_t stride) const;

  const std::shared_ptr<AccessRules> rules_;
  const IndexedState& state_;
  std::shared_ptr<const BoundRules> bound_;
  std::shared_ptr<AccessRules::Findings> findings_;
  std::array<absl::flat_hash_set<uint64_t>, 2> created_;
  std::array<absl::flat_hash_set<uint64_t>, 2> changed_;
};

// Fills `out` with those items of a listing that are kept, and returns how many. `read(room)` goes
// on with the listing. Both fill less than they are given only at the end.
template <typename Item>
size_t ReadKept(std::span<Item> out, const auto& read, const auto& is_kept) {
  size_t count = 0;
  for (bool has_ended = false; !has_ended && count < out.size();) {
    const std::span<Item> room = out.subspan(count);
    const size_t found = read(room);
    has_ended = found < room.size();
    for (const Item& item : room.first(found)) {
      if (is_kept(item)) out[count++] = item;
    }
  }
  return count;
}

// A state's indexes as one view may read them.
struct IndexView {
  IndexView(const IndexedState& read, const Restriction* applied = nullptr,
            ReadSet* recorded = nullptr)
      : state(read), restriction(applied), reads(recorded) {}

  // For a search whose result any entry of the index may change.
  void NoteSearch(const IndexDefinition& index) const {
    if (reads != nullptr) reads->whole_indexes.insert(index.id);
  }

  // Whether a search may find that entity by the index's first key.
  bool Shows(const IndexDefinition& index, uint64_t id) const {
    return restriction == nullptr ||
           restriction->ShowsWith(index.target.entity, id, std::span(index.target.keys).first(1));
  }

  const IndexedState& state;
  const Restriction* restriction;  // Null if everything is visible.
  ReadSet* reads;                  // Null unless the view records them.
};

}  // namespace nexus
