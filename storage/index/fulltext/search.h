// Finds the entities of a full-text index that match best, as of a snapshot or within a
// transaction.
#pragma once

#include "storage/access/restriction.h"
#include "storage/index/fulltext/query.h"
#include "storage/index/hit.h"
#include "storage/index/indexed_state.h"

namespace nexus::fulltext {

struct Search {
  std::string_view text;
  Syntax syntax{};
  uint64_t k = 0;
  // Reads the text in place of the index's own, if not empty.
  std::string_view analyzer;
  // If set, only these are found. It is asked only of those that score well enough.
  Accepts accepts;
};

// The best first; of those with one score, the lowest id. There are fewer than k only if no more
// match and pass the filter. Throws kInvalidArgument for a wrong query.
std::vector<Hit> FindBest(const IndexView& view, const IndexDefinition& index, const Search& search,
                          Tick tick);

}  // namespace nexus::fulltext
