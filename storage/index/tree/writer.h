#pragma once

#include <map>

#include "storage/index/index_method.h"
#include "storage/index/tree/batch.h"
#include "storage/index/tree/entry.h"

namespace nexus::tree {

// The writer of any kind whose indexes are B+trees with at most one entry for each entity.
class Writer final : public IndexWriter {
 public:
  // Throws kConstraintViolation if another entity has this one's keys.
  using RequireUnique = void (*)(const IndexedState&, const IndexDefinition&, uint64_t id);

  // `require_unique` is for a kind that allows unique indexes.
  Writer(IndexDraft& draft, ReadKey read_key, RequireUnique require_unique = nullptr)
      : draft_(draft), read_key_(read_key), require_unique_(require_unique) {}

  void Build(IndexDefinition& index, CheckForStop check) override {
    Fill(index, index.is_unique, check);
  }
  void Rebuild(const IndexDefinition& index, CheckForStop check) override {
    Fill(index, false, check);
  }
  void Drop(const IndexDefinition& index) override { draft_.trees.RemoveTree(index.id); }
  void TakeOver(const IndexDefinition& index, IndexDraft& fork) override {
    draft_.trees.TakeTree(index.id, fork.trees);
  }

  void Before(const IndexDefinition& index, const StoredEntity& entity) override;
  void After(const IndexDefinition& index, const StoredEntity& entity) override;

  void Validate() override;
  void SkipValidation() override { possible_duplicates_.clear(); }

  uint64_t memory_bytes() const override {
    return batched_bytes_ + possible_duplicates_.size() * sizeof(PossibleDuplicate);
  }
  void FlushIfFull(CheckForStop check) override;
  std::optional<uint64_t> Finish(CheckForStop check) override;

 private:
  struct PossibleDuplicate {
    uint32_t index_id;
    uint64_t entity_id;
  };

  void Fill(const IndexDefinition& index, bool is_unique, CheckForStop check);
  // Into `entry_`.
  Presence ReadEntry(const IndexDefinition& index, const StoredEntity& entity);
  void AddToBatch(uint32_t index_id, bool must_be_unique);
  void Flush(CheckForStop check);
  void Insert(uint32_t index_id, std::string_view entry, bool must_be_unique);

  IndexDraft& draft_;
  const ReadKey read_key_;
  const RequireUnique require_unique_;
  std::string entry_;
  std::map<uint32_t, Batch> batches_;  // By index id. Their entries go in sorted.
  uint64_t batched_bytes_ = 0;
  uint64_t flushed_count_ = 0;
  std::vector<PossibleDuplicate> possible_duplicates_;
};

}  // namespace nexus::tree
