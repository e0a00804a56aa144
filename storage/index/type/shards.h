// The relationships of each type, as bitmaps. They are sharded by id, not by type: a graph may have
// thousands of types, and a checkpoint writes a file for each shard that has changed.
#pragma once

#include "storage/access/restriction.h"
#include "storage/index/indexed_state.h"

namespace nexus::type_index {

inline constexpr uint64_t kShardIds = uint64_t{1} << 22;

struct Shard {
  Shard();
  // The copy is about to change, so it gets a serial of its own.
  Shard(const Shard& other) : Shard() { by_type = other.by_type; }
  explicit Shard(uint64_t saved_serial) : serial(saved_serial) {}

  uint64_t serial;  // Tells this content from every other, and names its file.
  // The ids are less the shard's first.
  CowVector<std::shared_ptr<IdBitmap<RelId>>> by_type;
};

// What a state keeps for the index: a shard for each kShardIds slots of rels.store.
using Shards = CowVector<std::shared_ptr<Shard>>;

inline const Shards& ShardsOf(const IndexedState& state) {
  return state.kinds.Get<Shards>(IndexKind::kRelationshipType);
}

uint64_t CountShards(const EntityReader& entities);

// From rels.store.
std::shared_ptr<Shard> BuildShard(const EntityReader& entities, uint64_t number,
                                  CheckForStop check);

// Fills `out` with the next relationships of any of the types from `from` on, ascending, and
// returns how many: fewer than `out` holds only at the end.
size_t Read(const IndexView& view, std::span<const TypeId> types, RelId from, std::span<RelId> out);

}  // namespace nexus::type_index
