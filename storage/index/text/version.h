// A full-text or trigram index as of one state.
//
//  1. Each entity that belongs in the index is alive in exactly one part, unless it is pending.
//  2. Only a draft has pending entities, and it shares such a version with no other state. So a
//     snapshot's version never changes, and a rollback leaves nothing.
//  3. A flush takes the pending entities, as they are by then, into a new segment. A draft flushes
//     before it commits, and before it searches.
#pragma once

#include "base/scheduler/progress.h"
#include "storage/index/indexed_state.h"
#include "storage/index/text/merge.h"

namespace nexus::text {

struct Version {
  uint64_t bytes() const;
  bool has_merged() const { return merge && merge->is_done(); }

  std::vector<Part> parts;
  std::vector<uint64_t> pending;  // Changed in any way. Some may be there twice.
  std::shared_ptr<MergeJob> merge;
};

// What a state keeps for one kind of text index. By index id.
using Versions = CowVector<std::shared_ptr<Version>>;

// Null if it is no full-text or trigram index.
inline Version* FindVersion(const IndexedState& state, const IndexDefinition& index) {
  if (index.kind != IndexKind::kFullText && index.kind != IndexKind::kTrigram) return nullptr;
  return state.kinds.Get<Versions>(index.kind)[index.id].get();
}

// Turns the text of entities into one segment.
class Builder {
 public:
  virtual ~Builder() = default;

  // Of an entity that the index covers, which may have no text. Returns the bytes that it has read.
  virtual size_t Add(uint64_t id, const StoredEntity& entity) = 0;
  // About the most that it will have taken by the end of Finish.
  virtual uint64_t memory_bytes() const = 0;
  virtual SharedSegment Finish(Tick tick) = 0;
};

using MakeBuilder = std::unique_ptr<Builder> (*)(const IndexDefinition& index);

// A builder takes about `builder_bytes` at most. If `tick` throws, the rest stays pending.
void Flush(Version& version, const PageRoot& pages, const IndexDefinition& index,
           MakeBuilder make_builder, LargeMerges large, uint64_t builder_bytes, Tick tick,
           Progress progress = {});

// The state's version, with nothing pending. It is valid until the state changes.
const Version& Flushed(const IndexedState& state, const IndexDefinition& index,
                       MakeBuilder make_builder, Tick tick);

// Equal for versions with the same live documents, however those are spread over segments.
uint64_t Digest(const Version& version, uint64_t seed, Tick tick);

}  // namespace nexus::text
