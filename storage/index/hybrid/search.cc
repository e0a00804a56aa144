#include "storage/index/hybrid/search.h"

#include <absl/container/flat_hash_map.h>

namespace nexus::hybrid {
namespace {

// As Cormack, Clarke and Buettcher chose it.
constexpr double kRankOffset = 60;
constexpr uint32_t kDefaultCandidates = 100;

void Validate(const Search& search) {
  if (search.vector_index.target.entity != search.text_index.target.entity) {
    throw Error(ErrorCode::kInvalidArgument,
                "Of the indexes {} and {}, one is on nodes and the other on relationships.",
                Quoted(search.vector_index.name), Quoted(search.text_index.name));
  }
  if (search.nearest.k == 0) {
    throw Error(ErrorCode::kInvalidArgument, "The number of hits to find must be at least 1.");
  }
  for (const double weight : {search.vector_weight, search.text_weight}) {
    if (weight >= 0 && weight <= kMaxWeight) continue;
    throw Error(ErrorCode::kInvalidArgument, "A weight must be from 0 to {}, but got {}.",
                kMaxWeight, weight);
  }
}

}  // namespace

std::vector<FusedHit> FindFused(const IndexView& view, const Search& search, Tick tick) {
  Validate(search);
  hnsw::Search nearest = search.nearest;
  nearest.k = std::max(nearest.k, search.candidates == 0 ? kDefaultCandidates : search.candidates);
  const auto accepts = [&](uint64_t id) {
    return (nearest.among == nullptr || nearest.among->contains(id)) &&
           (!nearest.accepts || nearest.accepts(id));
  };

  std::vector<FusedHit> fused;
  absl::flat_hash_map<uint64_t, size_t> places;
  const auto add = [&](const std::vector<Hit>& hits, double weight, Place FusedHit::* place) {
    for (uint32_t rank = 0; const Hit& hit : hits) {
      const auto [known, is_new] = places.try_emplace(hit.id, fused.size());
      if (is_new) fused.push_back({{hit.id}});
      fused[known->second].*place = {++rank, hit.score};
      fused[known->second].score += weight / (kRankOffset + rank);
    }
  };
  if (search.vector_weight > 0) {
    add(hnsw::FindNearest(view, search.vector_index, nearest, tick), search.vector_weight,
        &FusedHit::by_vector);
  }
  if (search.text_weight > 0) {
    add(fulltext::FindBest(view, search.text_index,
                           {search.text, search.syntax, nearest.k, {}, accepts}, tick),
        search.text_weight, &FusedHit::by_text);
  }
  std::ranges::sort(fused, IsBetter);
  fused.resize(std::min<size_t>(fused.size(), search.nearest.k));
  return fused;
}

}  // namespace nexus::hybrid
