// What a concurrent transaction has read. It may commit as it is only if no commit since its fork
// has changed any of that (storage/txn/conflicts.h).
//
// It may list more than was read, and never less. It is bounded: past a limit, single entities,
// keys and ranges give way to the whole property, type or index. For one thread at a time.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include "base/value/entities.h"
#include "storage/catalog/dictionary.h"
#include "storage/schema/schema.h"

namespace nexus {

// One fact that each node or relationship has.
struct Aspect {
  enum class Kind : uint8_t {
    kExistence,
    kLabels,
    kVersion,
    kProperty,
    kAllProperties,
    kOutgoing,
    kIncoming,
  };
  static constexpr uint32_t kAnyName = UINT32_MAX;

  static Aspect Of(KeyId key) { return {Kind::kProperty, Raw(key)}; }
  uint64_t code() const { return uint64_t{name} << 8 | Raw(kind); }

  Kind kind{};
  uint32_t name = kAnyName;  // The key of a property, or the type of relationships.
};

// The ids whose aspects were read, as sparse bitmaps.
class AspectReads {
 public:
  void Add(Aspect aspect, uint64_t id);
  void AddAll(Aspect aspect) { of_all_.insert(aspect.code()); }
  bool Has(Aspect aspect, uint64_t id) const;

 private:
  // By the aspect's code and id / 64.
  absl::flat_hash_map<std::pair<uint64_t, uint64_t>, uint64_t> words_;
  absl::flat_hash_set<uint64_t> of_all_;
};

// Of one index that is ordered by keys.
class KeyReads {
 public:
  // The keys from `low` up to, but without, `high`.
  void AddRange(std::string_view low, std::string_view high);
  void AddKey(std::string_view key);
  bool Has(std::string_view key) const;

 private:
  absl::flat_hash_set<uint64_t> key_hashes_;
  std::vector<std::pair<std::string, std::string>> ranges_;
  bool has_all_ = false;
};

struct ReadSet {
  template <typename Id>
  void Note(Id id, Aspect aspect) {
    entities[Raw(EntityOf(id))].Add(aspect, Raw(id));
  }
  // Which entities have that label or type; or with Aspect::kAnyName, which exist.
  void NoteScan(EntityKind entity, uint32_t label_or_type) {
    scans[Raw(entity)].insert(label_or_type);
  }
  void NoteNeighbors(NodeId node, Direction direction, TypeFilter types);
  void NoteRelationshipsBetween(NodeId from, NodeId to, Direction direction, TypeFilter types);
  void NoteMissingName(NameKind kind, std::string_view name);

  // Whether it was read that this relationship is, or is not, among the neighbours of its ends.
  bool HasNeighborsWith(const Relationship& relationship) const;

  std::array<AspectReads, 2> entities;                 // By EntityKind.
  std::array<absl::flat_hash_set<uint32_t>, 2> scans;  // Likewise.
  AspectReads neighbors;
  absl::flat_hash_set<std::tuple<NodeId, NodeId, uint32_t>> pairs;  // A start, an end and a type.
  absl::flat_hash_map<uint32_t, KeyReads> keys_by_index;
  absl::flat_hash_set<uint32_t> whole_indexes;
  // By NameKind: the names that were looked for in vain, and whether all were listed.
  std::array<absl::flat_hash_set<std::string>, kNameKinds.size()> missing_names;
  std::array<bool, kNameKinds.size()> lists_names{};
  bool has_definitions = false;
  // Under access rules: the keys of their conditions. Those, and labels, decide what is visible.
  std::optional<std::vector<std::string>> visibility_keys;
  bool has_everything = false;
};

}  // namespace nexus
