#pragma once

#include <absl/functional/function_ref.h>

#include <map>

#include "base/memory.h"
#include "storage/btree/writer.h"
#include "storage/index/entity_reader.h"
#include "storage/index/hnsw/writer.h"
#include "storage/index/text/writer.h"
#include "storage/index/tree/batch.h"

namespace nexus {

// A change to one entity: to one of its properties, to one of its labels, or else to all of it.
struct Touch {
  EntityKind entity;
  uint64_t id;
  std::optional<KeyId> key;
  std::optional<LabelId> label;
};

// Keeps a draft's indexes in step with its records. Constraints may be broken for a while:
// it notes the entities that may break one, and looks at those again when asked to check.
class SchemaUpkeep {
 public:
  // Called now and then during long work, with no page held. It may throw to stop the work.
  using Check = absl::FunctionRef<void()>;

  SchemaUpkeep(GraphState& draft, PageWriter& pages)
      : draft_(draft), trees_(pages, draft.range_trees), vectors_(draft), texts_(draft) {}

  btree::Writer& trees() { return trees_; }
  VectorUpkeep& vectors() { return vectors_; }
  TextUpkeep& texts() { return texts_; }
  uint64_t memory_bytes() const {
    return batched_bytes_ + vectors_.memory_bytes() + texts_.memory_bytes() +
           (maybe_twins_.size() + maybe_wrong_.size()) * sizeof(Suspect);
  }
  void LimitBatches(uint64_t bytes) {
    max_batched_bytes_ = std::min(bytes, max_batched_bytes_);
    texts_.LimitBuilders(bytes);
  }

  // Around each change to the records.
  void Before(const Touch& touch) {
    if (!draft_.schema->indexes.empty()) RemoveEntries(touch);
  }
  void After(const Touch& touch) {
    if (!draft_.schema->indexes.empty() || !draft_.schema->constraints.empty()) AddEntries(touch);
  }

  // For bulk loads, which neither read nor remove entries: new ones wait, to go in sorted.
  void StartBatching() { batches_entries_ = true; }
  void FlushIfFull(Check check) {
    if (batched_bytes_ > max_batched_bytes_) Flush(check);
  }
  void Flush(Check check);

  // Adds a range index's tree, filled from the stores. With `enforce`, throws kConstraintViolation
  // if the index is unique and the data is not.
  void Build(const IndexDefinition& index, bool enforce, Check check);

  // Each throws for what was written since it last passed: kConstraintViolation, or
  // kInvalidArgument for a vector that does not fit its index. The first looks only at vectors and
  // uniqueness.
  void CheckIndexes();
  void CheckConstraints();
  // For commits that were checked when they were first made.
  void ForgetSuspects();

 private:
  static constexpr uint64_t kMaxBatchedBytes = uint64_t{256} << 20;

  struct Suspect {
    uint32_t definition_id;
    uint64_t entity_id;
  };

  void RemoveEntries(const Touch& touch);
  void AddEntries(const Touch& touch);
  void NoteText(const IndexDefinition& index, const range::StoredEntity& entity, uint64_t id);
  void AddToBatch(uint32_t index_id, bool must_be_unique);
  void Insert(uint32_t index_id, std::string_view entry, bool must_be_unique);

  GraphState& draft_;
  btree::Writer trees_;
  VectorUpkeep vectors_;
  TextUpkeep texts_;
  std::string entry_;
  bool batches_entries_ = false;
  std::map<uint32_t, range::Batch> batches_;  // By index id.
  uint64_t batched_bytes_ = 0;
  uint64_t max_batched_bytes_ = BatchBytes(kMaxBatchedBytes);
  std::vector<Suspect> maybe_twins_;  // By index id.
  std::vector<Suspect> maybe_wrong_;  // By constraint id.
};

}  // namespace nexus
