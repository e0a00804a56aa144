#pragma once

#include "storage/index/hnsw/version.h"
#include "storage/index/index_method.h"

namespace nexus::hnsw {

// Appends the ids of changed entities to the indexes' logs. The worker builds the graphs.
class VectorWriter final : public IndexWriter {
 public:
  explicit VectorWriter(IndexDraft& draft)
      : state_(draft.state),
        skipped_(draft.skipped),
        progress_(draft.progress),
        max_dimensions_(draft.max_vector_dimensions) {}

  // The first vector of an index that has no dimensions sets them, here or in After.
  void Build(IndexDefinition& index, CheckForStop check) override;
  void Rebuild(const IndexDefinition& index, CheckForStop) override { Attach(index); }
  void Drop(const IndexDefinition& index) override;
  void TakeOver(const IndexDefinition& index, IndexDraft&) override { Attach(index); }

  void Before(const IndexDefinition& index, const StoredEntity& entity) override;
  void After(const IndexDefinition& index, const StoredEntity& entity) override;

  void Validate() override;
  void SkipValidation() override { deferred_.clear(); }

  uint64_t memory_bytes() const override {
    return logged_ * sizeof(uint64_t) + deferred_.size() * sizeof(DeferredCheck);
  }
  std::optional<uint64_t> Finish(CheckForStop) override;

 private:
  struct DeferredCheck {
    uint32_t index_id;
    uint64_t entity_id;
  };

  Versions& versions() { return state_.kinds.Mutable<Versions>(IndexKind::kVector); }
  // Gives the index an empty graph, for the worker to fill.
  void Attach(const IndexDefinition& index);
  void Log(const IndexDefinition& index, uint64_t id);
  // Notes it, or throws if the index refuses such values.
  void OnFault(const IndexDefinition& index, uint64_t id, std::string_view fault);
  void RequireWithinLimit(const IndexDefinition& index) const;

  IndexedState& state_;
  std::vector<std::string>& skipped_;
  const Progress& progress_;
  const uint64_t max_dimensions_;
  uint64_t logged_ = 0;
  // About what the graphs will take for the vectors that this draft adds, once it is committed.
  uint64_t added_graph_bytes_ = 0;
  std::vector<DeferredCheck> deferred_;
};

}  // namespace nexus::hnsw
