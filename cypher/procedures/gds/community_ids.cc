#include "cypher/procedures/gds/community_ids.h"

#include <unordered_map>

#include "cypher/procedures/gds/distribution.h"

namespace nexus::cypher::gds {
namespace {

constexpr int64_t kNoId = NodeValues::kNoInteger;

}  // namespace

CommunityIds::CommunityIds(Run& run, std::string_view noun, bool takes_seeds)
    : run_(run),
      noun_(noun),
      is_consecutive_(run.config.Flag("consecutiveIds")),
      seeds_(run.meter.memory()),
      seeded_groups_(run.meter.memory()) {
  if (!takes_seeds) return;
  if (run.streams() || run.mode == Mode::kWrite)
    least_size_ =
        run.config.Count(noun == "component" ? "minComponentSize" : "minCommunitySize", 1);
  const std::optional<std::string_view> name = run.config.OptionalName("seedProperty");
  if (!name) return;
  if (is_consecutive_) {
    throw Error(ErrorCode::kInvalidArgument, "{} takes seedProperty or consecutiveIds, not both.",
                run.name);
  }
  const NodeValues& values = run.graph.Numbers(*name);
  seeds_.resize(run.graph.size(), kNoId);
  seeded_groups_ = AllVertices(run.graph.size(), run.meter);
  std::pmr::unordered_map<int64_t, Vertex> firsts(run.meter.memory());
  // It leaves room above the seeds for new ids.
  constexpr int64_t kMaxSeed = INT64_MAX - int64_t{kNoVertex};
  for (Vertex vertex = 0; vertex < seeds_.size(); ++vertex, run.meter.Tick()) {
    if (!values.Has(vertex)) continue;
    const int64_t seed = seeds_[vertex] = WholeNumberOf(values.At(vertex)).value_or(-1);
    if (seed < 0 || seed > kMaxSeed) {
      throw run.config.Invalid(fmt::format("the seed of node {}", run.graph.nodes()[vertex]),
                               fmt::format("an integer from 0 to {}", kMaxSeed), values.At(vertex));
    }
    seeded_groups_[vertex] = firsts.try_emplace(seed, vertex).first->second;
  }
}

Array<int64_t> CommunityIds::IdsByMark(const Array<Vertex>& groups) const {
  return seeds_.empty() ? Ids(groups) : Spread({seeds_, run_.meter.memory()}, groups);
}

Array<int64_t> CommunityIds::Ids(const Array<Vertex>& groups) const {
  auto by_mark = run_.meter.NewArray<int64_t>(groups.size(), kNoId);
  Array<Vertex> seeded = AllVertices(seeds_.size(), run_.meter);
  std::erase_if(seeded, [&](Vertex vertex) { return seeds_[vertex] == kNoId; });
  std::ranges::sort(seeded, [&](Vertex one, Vertex other) {
    run_.meter.Tick();
    return std::tie(seeds_[one], one) < std::tie(seeds_[other], other);
  });
  int64_t last_taken = kNoId;
  for (const Vertex vertex : seeded) {
    if (by_mark[groups[vertex]] == kNoId && seeds_[vertex] != last_taken)
      by_mark[groups[vertex]] = last_taken = seeds_[vertex];
  }
  return Spread(std::move(by_mark), groups);
}

Array<int64_t> CommunityIds::Spread(Array<int64_t> by_mark, const Array<Vertex>& groups) const {
  const bool counts = is_consecutive_ || !seeds_.empty();
  int64_t next = seeds_.empty() ? 0 : std::max<int64_t>(-1, std::ranges::max(seeds_)) + 1;
  auto ids = run_.meter.NewArray<int64_t>(groups.size());
  for (Vertex vertex = 0; vertex < groups.size(); ++vertex, run_.meter.Tick()) {
    int64_t& id = by_mark[groups[vertex]];
    if (id == kNoId) id = counts ? next++ : static_cast<int64_t>(Raw(run_.graph.nodes()[vertex]));
    ids[vertex] = id;
  }
  return ids;
}

Outcome CommunityIds::Finish(Array<int64_t> ids, const Array<Vertex>& groups,
                             Entries summary) const {
  std::vector<Array<int64_t>> levels;
  levels.push_back(std::move(ids));
  return Finish(std::move(levels), groups, std::move(summary));
}

Outcome CommunityIds::Finish(std::vector<Array<int64_t>> levels, const Array<Vertex>& groups,
                             Entries summary, bool lists_levels) const {
  Meter& meter = run_.meter;
  auto sizes = meter.NewArray<double>(groups.size());
  for (const Vertex mark : groups) ++sizes[mark];
  Array<Vertex> kept = AllVertices(groups.size(), meter);
  for (Vertex& vertex : kept) {
    if (sizes[groups[vertex]] < static_cast<double>(least_size_)) vertex = kNoVertex;
  }
  NodeValues lists(meter.memory());
  if (lists_levels) {
    auto all = meter.NewArray<int64_t>(groups.size() * levels.size());
    for (size_t i = 0; i < all.size(); ++i) all[i] = levels[i % levels.size()][i / levels.size()];
    lists = NodeValues(std::move(all), levels.size());
  }
  NodeValues ids(std::move(levels.back()));
  if (run_.streams()) {
    return {NumberedRows(groups.size(), [&run = run_, kept = std::move(kept), ids = std::move(ids),
                                         lists = std::move(lists)](Vertex vertex, auto row) {
      row[0] = run.graph.IdOf(vertex);
      row[1] = ids.At(vertex);
      if (lists.size() > 0) row[2] = lists.At(vertex);
      return kept[vertex] != kNoVertex;
    })};
  }
  std::erase(sizes, 0);
  summary.push_back({noun_ + "Count", CountOf(sizes.size())});
  summary.push_back({noun_ + "Distribution", DistributionOf(std::move(sizes), true, meter)});
  return {.summary = std::move(summary),
          .values = (lists_levels ? lists : ids).Gather(kept, meter)};
}

}  // namespace nexus::cypher::gds
