#pragma once

#include <absl/container/inlined_vector.h>

#include <memory>
#include <string>

#include "storage/wal/change.h"

namespace nexus {

// What a commit touched, in few words. The writer works it out as it goes, so that finding whom a
// commit concerns takes no decoding.
struct CommitScope {
  void Note(const Change& change);

  bool is_wide = false;  // Too much to list, or unknown: it may concern anyone.
  bool has_nodes = false;
  absl::InlinedVector<LabelId, 4> labels;
  absl::InlinedVector<TypeId, 4> types;
};

struct LoggedCommit {
  uint64_t memory_bytes() const { return sizeof(*this) + changes.capacity(); }

  Epoch epoch{};
  int64_t time_micros = 0;  // Unix time.
  std::string changes;      // As in the WAL.
  CommitScope scope;
  bool is_only_in_files = false;  // As a bulk load is. It then lists no changes here.
  bool has_more = false;          // It is a part of a bulk load, and another follows.
};

using SharedCommit = std::shared_ptr<const LoggedCommit>;

}  // namespace nexus
