#include "storage/algorithms/leiden.h"

#include <cmath>
#include <numeric>

#include "storage/algorithms/degree.h"
#include "storage/algorithms/links.h"
#include "storage/algorithms/sweep.h"

namespace nexus::algorithms {
namespace {

// The vertices of each group, as the targets of a graph. It numbers the marks without gaps.
CompactGraph GroupMembers(Array<Vertex>& marks, Meter& meter) {
  auto numbers = meter.NewArray<Vertex>(marks.size(), kNoVertex);
  CompactGraph members(meter);
  members.offsets.push_back(0);
  for (Vertex& mark : marks) {
    if (numbers[mark] == kNoVertex) {
      numbers[mark] = members.offsets.size() - 2;
      members.offsets.push_back(0);
    }
    mark = numbers[mark];
    ++members.offsets[size_t{mark} + 2];
  }
  std::inclusive_scan(members.offsets.begin(), members.offsets.end(), members.offsets.begin());
  members.targets.resize(marks.size());
  for (Vertex vertex = 0; vertex < marks.size(); ++vertex)
    members.targets[members.offsets[marks[vertex] + 1]++] = vertex;
  members.offsets.pop_back();
  meter.Tick(marks.size());
  return members;
}

// The three phases, on one graph.
class LeidenLevel {
 public:
  LeidenLevel(const Edges& graph, Array<Vertex>& communities, const LeidenOptions& options,
              uint64_t seed, Meter& meter)
      : graph_(graph),
        options_(options),
        seed_(seed),
        meter_(meter),
        communities_(communities),
        degrees_(Degrees(graph, meter)),
        total_(std::accumulate(degrees_.begin(), degrees_.end(), 0.0)),
        community_degrees_(meter.NewArray<double>(graph.size())),
        links_(
            meter.NewForEachThread<Links>(graph.size(), kVerticesPerThread, graph.size(), meter)) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
      community_degrees_[communities[vertex]] += degrees_[vertex];
  }

  // Returns whether any vertex moved.
  bool MoveVertices() {
    if (total_ == 0) return false;
    Sweep<Move> sweep(graph_, {seed_, 0}, meter_);
    double gain = 0;
    const auto choose = [&](Vertex vertex, uint32_t thread, Meter& meter) {
      return Choose(vertex, links_[thread], meter);
    };
    // The moves before it in its batch may have changed the communities' degrees.
    const auto apply = [&](Vertex vertex, const Move& move) {
      Vertex& own = communities_[vertex];
      if (move.community == own) return false;
      const double others = community_degrees_[own] - degrees_[vertex];
      const double worth =
          move.added_weight - PullOf(vertex) * (community_degrees_[move.community] - others);
      if (worth <= 0) return false;
      gain += 2 * worth / total_;
      community_degrees_[own] = others;
      community_degrees_[own = move.community] += degrees_[vertex];
      return true;
    };
    const auto concerns = [&](Vertex vertex, Vertex other) {
      return communities_[vertex] != communities_[other];
    };
    bool moved = false;
    for (uint64_t pass = 0; pass < options_.max_iterations; ++pass) {
      moved |= sweep.Pass(choose, apply, concerns);
      if (std::exchange(gain, 0) <= options_.tolerance) break;
    }
    return moved;
  }

  // Splits each community into well-connected parts, and returns each vertex's.
  Array<Vertex> Refine(const Edges& members) {
    Parts parts{AllVertices(graph_.size(), meter_), Array<double>(degrees_, meter_.memory()),
                meter_.NewArray<double>(graph_.size()), meter_.NewArray<uint8_t>(graph_.size())};
    Array<Vertex> order(members.targets.begin(), members.targets.end(), meter_.memory());
    ForEachGroup(members, [&](Vertex community, Links& links, Meter& meter) {
      RandomStream random(seed_, uint64_t{community} + 1);
      const auto own =
          std::span(order).subspan(members.offsets[community], members.DegreeOf(community));
      double degree = 0;
      for (const Vertex vertex : own) {
        degree += degrees_[vertex];
        double cut = 0;
        graph_.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
          cut += weight * ((communities_[target] == community) & (target != vertex));
        });
        parts.cuts[vertex] = cut;
      }
      if (degree == 0) return;
      random.Shuffle(own);
      for (const Vertex vertex : own) Merge(vertex, degree, parts, links, random, meter);
    });
    return std::move(parts.of_vertex);
  }

  // The graph whose vertices are the groups.
  CompactGraph Contract(const Edges& members, const Array<Vertex>& groups) {
    CompactGraph contracted(meter_);
    contracted.offsets.reserve(members.offsets.size());
    for (Vertex group = 0; group < members.size(); ++group) {
      uint64_t edges = 0;
      for (const Vertex member : members.TargetsOf(group)) edges += graph_.DegreeOf(member);
      contracted.offsets.push_back(contracted.offsets.back() +
                                   std::min<uint64_t>(edges, members.size()));
    }
    contracted.targets.resize(contracted.offsets.back());
    contracted.weights.resize(contracted.offsets.back());
    auto degrees = meter_.NewArray<uint64_t>(members.size());
    ForEachGroup(members, [&](Vertex group, Links& links, Meter& meter) {
      for (const Vertex member : members.TargetsOf(group)) {
        graph_.ForEachEdge(member, meter, [&](Vertex target, double weight) {
          links.Add(groups[target], weight);
        });
      }
      uint64_t edge = contracted.offsets[group];
      links.Drain([&](Vertex target, double weight) {
        contracted.targets[edge] = target;
        contracted.weights[edge++] = weight;
      });
      degrees[group] = edge - contracted.offsets[group];
    });
    CloseGaps(contracted, degrees);
    return contracted;
  }

 private:
  // No phase has more threads than this leaves it.
  static constexpr size_t kVerticesPerThread = 1024;

  struct Move {
    Vertex community = 0;
    double added_weight = 0;  // The vertex's links to it, less those to its own.
  };

  // A part goes by the vertex that it began as.
  struct Parts {
    Array<Vertex> of_vertex;
    Array<double> degrees;
    Array<double> cuts;  // The weight of its edges to the rest of its community.
    Array<uint8_t> has_grown;
  };

  double PullOf(Vertex vertex) const { return options_.resolution * (degrees_[vertex] / total_); }

  Move Choose(Vertex vertex, Links& links, Meter& meter) const {
    graph_.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      if (target != vertex) links.Add(communities_[target], weight);
    });
    const double pull = PullOf(vertex);
    Move move{communities_[vertex]};
    const double own_weight = links.To(move.community);
    double best = own_weight - pull * (community_degrees_[move.community] - degrees_[vertex]);
    links.Drain([&](Vertex community, double weight) {
      const double worth = weight - pull * community_degrees_[community];
      if (worth <= best) return;
      best = worth;
      move = {community, weight - own_weight};
    });
    return move;
  }

  // Lets a vertex that is still alone join a part of its community.
  void Merge(Vertex vertex, double community_degree, Parts& parts, Links& links,
             RandomStream& random, Meter& meter) const {
    const auto is_well_connected = [&](Vertex part) {
      return parts.cuts[part] >= options_.resolution * (parts.degrees[part] / total_) *
                                     (community_degree - parts.degrees[part]);
    };
    if (parts.has_grown[vertex] != 0 || !is_well_connected(vertex)) return;
    graph_.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      if (target != vertex && communities_[target] == communities_[vertex])
        links.Add(parts.of_vertex[target], weight);
    });
    // With Gumbel noise, the best part is drawn with odds of exp(worth / randomness). The noise is
    // less than kMostNoise, so a part that is far behind needs no draw.
    constexpr double kMostNoise = 40;
    const double pull = PullOf(vertex);
    Move move{vertex};
    double best = -HUGE_VAL;
    links.Drain([&](Vertex part, double weight) {
      double worth = weight - pull * parts.degrees[part];
      if (worth < 0 || worth + options_.randomness * kMostNoise <= best || !is_well_connected(part))
        return;
      worth -= options_.randomness * std::log(-std::log(random.Fraction() + 0x1p-60));
      if (worth <= best) return;
      best = worth;
      move = {part, weight};
    });
    if (move.community == vertex) return;
    parts.of_vertex[vertex] = move.community;
    parts.degrees[move.community] += degrees_[vertex];
    parts.cuts[move.community] += parts.cuts[vertex] - 2 * move.added_weight;
    parts.has_grown[move.community] = 1;
  }

  // Calls visit(group, links, meter) for each, in parallel. A morsel is cut from the members, and
  // takes the groups that begin in it.
  void ForEachGroup(const Edges& members, const auto& visit) {
    meter_.ForEachMorsel(graph_.size(), kVerticesPerThread, [&](const Meter::Morsel& morsel) {
      const auto& starts = members.offsets;
      for (auto start = std::ranges::lower_bound(starts, morsel.first); *start < morsel.end;
           ++start)
        visit(start - starts.begin(), links_[morsel.thread], morsel.meter);
    });
  }

  const Edges graph_;
  const LeidenOptions& options_;
  const uint64_t seed_;
  Meter& meter_;
  Array<Vertex>& communities_;
  const Array<double> degrees_;
  const double total_;
  Array<double> community_degrees_;
  PerThread<Links> links_;
};

double ModularityOf(const Edges& graph, const Array<Vertex>& communities, double resolution,
                    Meter& meter) {
  auto degrees = meter.NewArray<double>(graph.size());
  double inside = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    double degree = 0;
    graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
      degree += weight;
      inside += weight * (communities[target] == communities[vertex]);
    });
    degrees[communities[vertex]] += degree;
  }
  const double total = std::accumulate(degrees.begin(), degrees.end(), 0.0);
  if (total == 0) return 0;
  double expected = 0;
  for (const double degree : degrees) expected += (degree / total) * (degree / total);
  return inside / total - resolution * expected;
}

// Makes each connected piece of a community a community, which cannot lower the modularity.
void SplitDisconnected(const Edges& graph, Array<Vertex>& communities, Meter& meter) {
  auto pieces = meter.NewArray<Vertex>(graph.size(), kNoVertex);
  auto waiting = meter.NewArray<Vertex>();
  for (Vertex start = 0; start < graph.size(); ++start) {
    if (pieces[start] == kNoVertex) waiting.push_back(pieces[start] = start);
    while (!waiting.empty()) {
      const Vertex vertex = waiting.back();
      waiting.pop_back();
      graph.ForEachEdge(vertex, meter, [&](Vertex target, double) {
        if (pieces[target] != kNoVertex || communities[target] != communities[start]) return;
        pieces[target] = start;
        waiting.push_back(target);
      });
    }
  }
  communities = std::move(pieces);
}

}  // namespace

CommunityLevels Leiden(const Edges& graph, const LeidenOptions& options, Meter& meter) {
  CommunityLevels result;
  CompactGraph contracted(meter);
  Edges current = graph;
  // Of each vertex of `graph`, the vertex of `current` that holds it.
  Array<Vertex> holders = AllVertices(graph.size(), meter);
  Array<Vertex> communities = AllVertices(graph.size(), meter);
  std::ranges::copy(options.first_communities, communities.begin());

  for (uint64_t number = 1;; ++number) {
    bool moved = false;
    {
      LeidenLevel level(current, communities, options, options.seed + RandomStream::Mix(number),
                        meter);
      moved = level.MoveVertices();
      CompactGraph members = GroupMembers(communities, meter);
      Array<Vertex> groups(communities, meter.memory());
      if (options.refines && members.size() < current.size()) {
        groups = level.Refine(members);
        members = GroupMembers(groups, meter);
      }
      result.has_converged = members.size() == current.size();
      if (!result.has_converged) {
        contracted = level.Contract(members, groups);
        current = contracted;
        for (Vertex& holder : holders) holder = groups[holder];
        auto carried = meter.NewArray<Vertex>(current.size());
        for (Vertex group = 0; group < current.size(); ++group)
          carried[group] = communities[members.TargetsOf(group).front()];
        communities = std::move(carried);
      }
    }
    const bool is_last = result.has_converged || number == options.max_levels;
    if (is_last && options.refines) SplitDisconnected(current, communities, meter);
    // A level that moves nothing is not one of its own.
    if (!moved && number > 1) {
      result.modularities.pop_back();
      if (options.keeps_levels) result.communities.pop_back();
    }
    result.modularities.push_back(ModularityOf(current, communities, options.resolution, meter));
    if (is_last || options.keeps_levels) {
      Array<Vertex>& marks = result.communities.emplace_back(holders, meter.memory());
      for (Vertex& mark : marks) mark = communities[mark];
      NameGroupsByLowestVertex(marks, meter);
    }
    if (is_last) return result;
  }
}

}  // namespace nexus::algorithms
