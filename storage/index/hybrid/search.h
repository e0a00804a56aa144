// Reciprocal rank fusion of a vector search and a full-text search. It uses ranks alone, as the two
// kinds of score have no common scale.
#pragma once

#include "storage/access/restriction.h"
#include "storage/index/fulltext/search.h"
#include "storage/index/hnsw/search.h"

namespace nexus::hybrid {

inline constexpr double kMaxWeight = 1e6;

struct Search {
  const IndexDefinition& vector_index;
  const IndexDefinition& text_index;
  // Its k is the number of hits, and its filter holds for both searches.
  hnsw::Search nearest;
  std::string_view text;
  fulltext::Syntax syntax{};
  // How many hits each search brings. 0 for the default.
  uint32_t candidates = 0;
  double vector_weight = 1;
  double text_weight = 1;
};

struct Place {
  uint32_t rank = 0;  // From 1; 0 if that search did not find it.
  double score = 0;
};

struct FusedHit : Hit {
  Place by_vector;
  Place by_text;
};

// The best first. Throws kInvalidArgument for what either search refuses, for a weight out of
// range, and for indexes on different kinds of entity.
std::vector<FusedHit> FindFused(const IndexView& view, const Search& search, Tick tick);

}  // namespace nexus::hybrid
