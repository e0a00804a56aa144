#pragma once

#include <absl/functional/function_ref.h>

#include "storage/graph/graph_state.h"
#include "storage/index/hnsw/index.h"

namespace nexus {

// Logs a draft's changes for its vector indexes. A vector may be unfit for a while: it notes those
// that are, and looks at them again when asked to check.
class VectorUpkeep {
 public:
  explicit VectorUpkeep(GraphState& draft) : draft_(draft) {}

  uint64_t memory_bytes() const {
    return logged_ * sizeof(uint64_t) + suspects_.size() * sizeof(Suspect);
  }
  // About what the graphs will take for the vectors that this draft adds, once it is committed.
  uint64_t added_graph_bytes() const { return added_graph_bytes_; }

  // Around a change that bears on the index. The first vector of an index that has no dimensions
  // sets them, which gives the draft another schema.
  void Before(const IndexDefinition& index, uint64_t id);
  void After(const IndexDefinition& index, uint64_t id);

  // Throws kInvalidArgument if its target has an unfit vector. Returns it with its dimensions, if
  // there is any vector.
  IndexDefinition Examine(IndexDefinition index, absl::FunctionRef<void()> check);

  // Each gives the index a graph that is yet to be built.
  void Add(const IndexDefinition& index);
  void Renew(const IndexDefinition& index);
  void Remove(const IndexDefinition& index);

  // Throws kInvalidArgument for what was written since it last passed.
  void Check();
  void ForgetSuspects() { suspects_.clear(); }
  // Check also refuses an index with more, if this draft gave it its dimensions.
  void LimitDimensions(uint64_t count) { max_dimensions_ = count; }

 private:
  struct Suspect {
    uint32_t index_id;
    uint64_t entity_id;
  };

  void Log(const IndexDefinition& index, uint64_t id);
  void RequireWithinLimit(const IndexDefinition& index) const;

  GraphState& draft_;
  uint64_t logged_ = 0;
  uint64_t added_graph_bytes_ = 0;
  uint64_t max_dimensions_ = ~uint64_t{0};
  std::vector<Suspect> suspects_;
};

// Gives a state's index its first version.
void AttachVectorIndex(GraphState& state, uint32_t index_id, std::shared_ptr<hnsw::Index> index);

// The name for the file of an index that has none yet.
std::string ChooseVectorFileName(const GraphState& state, const SchemaTarget& target);

}  // namespace nexus
