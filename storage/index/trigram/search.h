// Searches of a trigram index, as of a snapshot or within a transaction.
#pragma once

#include <optional>

#include "storage/access/restriction.h"
#include "storage/index/hit.h"
#include "storage/index/indexed_state.h"
#include "storage/index/trigram/literals.h"

namespace nexus::trigram {

// Ascending: every entity whose text has enough of the literals, and maybe others. Empty if the
// index cannot tell, as there are no literals of three characters that a match needs.
std::optional<std::vector<uint64_t>> FindCandidates(const IndexView& view,
                                                    const IndexDefinition& index,
                                                    const Literals& literals, Tick tick);

struct SimilarSearch {
  std::string_view text;
  uint64_t k = 0;  // At least 1.
  double min_score = 0;
  Accepts accepts;  // If set, only these are found.
};

// The best first. The score is the number of distinct trigrams that both texts have, over the
// number that either has. An entity that shares none is not found.
std::vector<Hit> FindSimilar(const IndexView& view, const IndexDefinition& index,
                             const SimilarSearch& search, Tick tick);

}  // namespace nexus::trigram
