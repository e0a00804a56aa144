// A graph as it was some commits ago: the entities that those have changed, over a later snapshot.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <map>
#include <optional>

#include "storage/graph/graph_view.h"
#include "storage/wal/change.h"

namespace nexus {

struct PastEntity {
  std::vector<LabelId> labels;  // Of a node.
  Relationship relationship{};
  std::map<KeyId, Value> properties;
};

class PastGraph {
 public:
  using Key = std::pair<EntityKind, uint64_t>;

  // The view hides nothing.
  explicit PastGraph(Snapshot latest) : latest_(std::move(latest)) {}

  // Empty for a change to no entity.
  static std::optional<Key> SubjectOf(const Change& change);

  // Undo takes the changes from the last to the first, and Redo then from the first on.
  void Undo(const Change& change) { Apply(change, false); }
  void Redo(const Change& change) { Apply(change, true); }

  // Empty if it does not exist now.
  std::optional<PastEntity> Find(Key key) const;
  // Ascending: all that the node has now, and perhaps some that it has at another time.
  std::vector<RelId> RelationshipsOf(NodeId node) const;

 private:
  void Apply(const Change& change, bool forwards);

  const Snapshot latest_;
  absl::flat_hash_map<Key, std::optional<PastEntity>> changed_;
  // Those that have been created or deleted, by each end.
  absl::flat_hash_map<NodeId, absl::flat_hash_set<RelId>> other_relationships_;
};

}  // namespace nexus
