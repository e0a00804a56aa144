#pragma once

#include <absl/functional/function_ref.h>

#include "storage/graph/graph_state.h"

namespace nexus {

// Keeps a draft's full-text and trigram indexes in step with its records.
class TextUpkeep {
 public:
  // Called now and then during long work, with no page held. It may throw to stop the work.
  using Check = absl::FunctionRef<void()>;

  explicit TextUpkeep(GraphState& draft) : draft_(draft) {}

  uint64_t memory_bytes() const { return noted_ * sizeof(uint64_t); }
  void LimitBuilders(uint64_t bytes) { builder_bytes_ = bytes; }

  // Before or after a change to an entity that the index covers at that moment.
  void Note(const IndexDefinition& index, uint64_t id);

  // Builds it from the stores. Throws kInvalidArgument for an unknown analyzer.
  void Build(const IndexDefinition& index, Check check);
  void Remove(const IndexDefinition& index) { draft_.texts.Mutable(index.id) = nullptr; }

  // Indexes what has been noted, and takes in finished merges. It must come before a commit.
  // Returns whether the indexes have grown.
  bool Settle(Check check);

 private:
  GraphState& draft_;
  uint64_t noted_ = 0;
  uint64_t builder_bytes_ = UINT64_MAX;
};

// A version made from the stores and the label index alone.
std::shared_ptr<text::Version> BuildTextIndex(const GraphState& state, const IndexDefinition& index,
                                              TextUpkeep::Check check,
                                              uint64_t builder_bytes = UINT64_MAX);

// Calls `check` for about each millisecond of the work that it is told of.
class CheckingTick {
 public:
  explicit CheckingTick(TextUpkeep::Check check) : check_(check) {}

  void operator()(uint64_t work) const {
    work_ += work;
    if (work_ < kWorkPerCheck) return;
    work_ = 0;
    check_();
  }

 private:
  static constexpr uint64_t kWorkPerCheck = 4096;

  TextUpkeep::Check check_;
  mutable uint64_t work_ = 0;
};

}  // namespace nexus
