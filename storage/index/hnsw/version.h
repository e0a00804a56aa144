// What one state of the graph knows of a vector index.
//
// The HNSW graph is shared by all states, and a background thread links committed vectors into it.
// Between the two stands a log of the entities whose vectors have changed:
//
//  1. A state has an end in the log. Only the writer appends, past every other state's end, so a
//     rollback leaves nothing.
//  2. The graph advances from one watermark to the next, each the end of a durable state. An entry
//     has the watermarks at which it appeared and vanished.
//  3. A search takes the graph as of the last watermark up to its state's end. It reads the
//  entities
//     logged from there on from its own state, and ignores their entries.
//  4. A fork keeps its ids aside, and appends them if it becomes the writer.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>
#include "storage/index/indexed_state.h"

namespace nexus::hnsw {

// The number of changes that an index has had since it was opened.
using Position = uint64_t;

class Index;
struct Status;

class Version {
 public:
  // Of an index that was made in `epoch`, or opened.
  Version(std::shared_ptr<Index> index, Epoch epoch) : index_(std::move(index)), epoch_(epoch) {}
  // For the commit `epoch` to append to.
  Version(const Version& base, Epoch epoch);

  const std::shared_ptr<Index>& index() const { return index_; }
  Epoch epoch() const { return epoch_; }
  Position base_end() const { return base_end_; }
  Position end() const { return end_.load(std::memory_order_relaxed); }

  Status status() const;

  // The ids logged from a position that the index has not given up. They may repeat.
  std::span<const uint64_t> Since(Position from) const;
  // Likewise, ascending and each once.
  std::vector<uint64_t> DistinctSince(Position from) const;
  void Append(uint64_t id);

  std::vector<uint64_t> unlogged;  // A fork's.

 private:
  struct Segment {
    Position first = 0;
    std::vector<uint64_t> ids;  // Never resized.
  };

  const std::shared_ptr<Index> index_;
  const Epoch epoch_;
  std::shared_ptr<Segment> log_ = std::make_shared<Segment>();
  const Position base_end_ = 0;
  std::atomic<Position> end_ = 0;
};

// What a state keeps for its vector indexes.
struct Versions {
  // Gives an index its first version.
  Version& Attach(uint32_t index_id, std::shared_ptr<Index> index);
  // The name for the file of an index that has none yet.
  std::string ChooseFileName(const Schema& schema, const SchemaTarget& target) const;

  CowVector<std::shared_ptr<Version>> by_index_id;
  // Rises with each commit that leaves work for the background thread.
  uint64_t revision = 0;
};

inline const Versions& VersionsOf(const IndexedState& state) {
  return state.kinds.Get<Versions>(IndexKind::kVector);
}

// The index must be a vector index of the state's schema.
inline const Version& VersionOf(const IndexedState& state, const IndexDefinition& index) {
  return *VersionsOf(state).by_index_id[index.id];
}

}  // namespace nexus::hnsw
