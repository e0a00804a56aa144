#pragma once

#include "storage/graph/entity_change.h"
#include "storage/index/index_method.h"

namespace nexus {

// Keeps all the indexes of a draft in step with its records. Each function is IndexWriter's, for
// the kind that it concerns or for all kinds.
class IndexWriters {
 public:
  enum class Scope : uint8_t { kPaged, kUnpaged };

  IndexWriters(IndexedState& draft, PageWriter& pages) : draft_{draft, {pages, draft.trees}} {}

  // Its limits must be set before the first change.
  IndexDraft& draft() { return draft_; }

  void Build(IndexDefinition& index, CheckForStop check) { Of(index.kind).Build(index, check); }
  void Drop(const IndexDefinition& index) { Of(index.kind).Drop(index); }
  // For kPaged, the draft must just have recreated the file of the trees.
  void Rebuild(Scope scope, CheckForStop check, Progress progress = {});
  void TakeOver(const IndexDefinition& index, IndexWriters& fork) {
    Of(index.kind).TakeOver(index, fork.draft_);
  }
  void TakeOverUnpaged(IndexWriters& fork);

  void Before(const EntityChange& change) { Apply(change, &IndexWriter::Before); }
  void After(const EntityChange& change) { Apply(change, &IndexWriter::After); }

  void Validate();
  void SkipValidation();
  std::vector<std::string> TakeSkipped() { return std::exchange(draft_.skipped, {}); }

  uint64_t memory_bytes() const;
  void FlushIfFull(CheckForStop check);
  std::optional<uint64_t> Finish(CheckForStop check);

 private:
  using Hook = void (IndexWriter::*)(const IndexDefinition&, const StoredEntity&);

  std::vector<const IndexDefinition*> List(Scope scope) const;
  IndexWriter& Of(IndexKind kind);
  void Apply(const EntityChange& change, Hook hook);

  IndexDraft draft_;
  // By kind. Each is made at its first use.
  std::array<std::unique_ptr<IndexWriter>, kIndexKindCount> writers_;
  absl::InlinedVector<IndexWriter*, kIndexKindCount> in_use_;
};

}  // namespace nexus
