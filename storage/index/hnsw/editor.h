#pragma once

#include <absl/container/flat_hash_map.h>

#include "storage/index/hnsw/file.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/linking.h"

namespace nexus::hnsw {

// Brings an index's graph from one watermark to the next. A replaced or deleted vector stays as a
// tombstone while a snapshot may need it. Once there are enough, the links around them are repaired
// and their slots are used again; a graph that is mostly tombstones or free slots is made anew.
//
// For one thread. After it has thrown it may only be destroyed; searches are none the worse.
class Editor {
 public:
  // One durable state's part of the index.
  struct Source {
    const IndexedState& state;
    const IndexDefinition& definition;
    const Version& version;
  };

  // Builds the graph from the stores.
  Editor(const Source& source, const Pause& pause);
  // Takes over the graph of a file.
  Editor(Index& index, Contents contents, Position watermark);

  const Contents& contents() const { return contents_; }
  Position watermark() const { return watermark_; }
  uint64_t size() const { return slots_.size(); }

  // Goes on to the source's end. With nothing new, it may still find tombstones to clear.
  void Advance(const Source& source, const Pause& pause);

 private:
  Graph& graph() const { return *contents_.graph; }
  // Turns the entries that are out of date into tombstones, and returns the ids that need new ones.
  std::vector<uint64_t> MarkDeleted(const Source& source, const Pause& pause);
  bool IsWorthBuildingAnew(size_t additions) const;
  void Build(const Source& source, std::vector<uint64_t> ids, const Pause& pause);
  void ClearTombstones(const Pause& pause);
  void Add(const Source& source, std::span<const uint64_t> ids, const Pause& pause);
  Slot TakeSlot();
  void Publish(Position watermark, bool is_new);

  Index& index_;
  Contents contents_;
  Position watermark_ = 0;
  absl::flat_hash_map<uint64_t, Slot> slots_;  // Of the live entries, by id.
  std::vector<Slot> tombstones_;               // In the order of their deaths.
  std::vector<Slot> draining_;                 // Free once the grace period has ended.
  std::vector<Slot> free_;
  uint64_t changes_since_all_reached_ = 0;
};

}  // namespace nexus::hnsw
