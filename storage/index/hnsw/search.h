// Finds the vectors of an index that are nearest to one, as of a snapshot or within a transaction.
//
// It walks the graph of quantised vectors, and then measures the likeliest exactly, from the
// stores. Where a filter lets few through, or the graph is small or not built yet, it compares with
// all of them and misses none.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "storage/access/restriction.h"
#include "storage/index/hit.h"
#include "storage/index/indexed_state.h"

namespace nexus::hnsw {

struct Search {
  std::span<const float> vector;
  uint32_t k = 0;
  // How many candidates a walk keeps. 0 for the default.
  uint32_t ef = 0;
  bool exact = false;
  // If set, only these are found.
  const IdSet* among = nullptr;
  // Likewise. It gets only entities that are in the index, some more than once. It may read the
  // graph, search, and throw.
  std::function<bool(uint64_t id)> accepts;
};

// The best first; of those at one distance, the lowest id. There are fewer than k only if no more
// pass the filter. Throws kInvalidArgument for a vector that does not fit the index.
std::vector<Hit> FindNearest(const IndexView& view, const IndexDefinition& index,
                             const Search& search, Tick tick);

}  // namespace nexus::hnsw
