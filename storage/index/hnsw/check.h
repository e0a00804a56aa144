#pragma once

#include "storage/index/hnsw/version.h"
#include "storage/index/index_method.h"

namespace nexus::hnsw {

// Checks that each index's file is whole and, but for its tail, holds the vectors of the stores.
class VectorCheck final : public IndexCheck {
 public:
  explicit VectorCheck(const Context& context) : context_(context) {}

  void Run(const IndexedState& state) override;

 private:
  void CheckFile(const IndexedState& state, const IndexDefinition& index, const Version& version,
                 bool can_compare) const;

  const Context context_;
};

}  // namespace nexus::hnsw
