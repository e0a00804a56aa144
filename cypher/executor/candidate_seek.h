#pragma once

#include "cypher/executor/one_to_many.h"

namespace nexus::cypher {

// An operator that gives the ids that an index finds for each input row. A Filter tests them.
class CandidateSeek : public OneToManyOperator {
 protected:
  CandidateSeek(Slot slot, const IndexDefinition& index, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), index_(index), output_(Output(slot)) {}

  // Prepares Read. Returns false if the index cannot tell, and then every entity with the index's
  // label or type is a candidate.
  virtual bool Seek() = 0;
  // Fills `ids` and returns how many: fewer than it holds only at the end.
  virtual size_t Read(std::span<uint64_t> ids) = 0;

  const IndexDefinition& index_;

 private:
  void Begin() final;
  bool Continue(size_t max_rows) final;

  Column* output_;
  bool is_narrowed_ = false;
  uint64_t next_unnarrowed_ = 0;
};

}  // namespace nexus::cypher
