#include "storage/algorithms/louvain.h"

#include <random>

#include "storage/algorithms/links.h"

namespace nexus::algorithms {
namespace {

// In the order of their ids, the vertices of a chain would all follow its first.
Array<Vertex> ShuffledVertices(Vertex size, Meter& meter) {
  Array<Vertex> order = AllVertices(size, meter);
  std::mt19937_64 random(size);
  for (Vertex left = size; left > 1; --left, meter.Tick()) {
    std::swap(order[left - 1], order[random() % left]);
  }
  return order;
}

// Moves the vertices of one graph between communities, each of which begins as one vertex.
class Level {
 public:
  Level(const CompactGraph& graph, const LouvainOptions& options, Meter& meter)
      : graph_(graph),
        options_(options),
        meter_(meter),
        communities_(AllVertices(graph.size(), meter)),
        degrees_(meter.NewArray<double>(graph.size())),
        community_degrees_(meter.memory()),
        links_(graph.size(), meter) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      graph.ForEachEdge(vertex, meter, [&](Vertex target, double weight) {
        degrees_[vertex] += target == vertex ? 2 * weight : weight;
      });
      total_degree_ += degrees_[vertex];
    }
    community_degrees_ = degrees_;
  }

  Vertex CommunityOf(Vertex vertex) const { return communities_[vertex]; }

  // Returns whether any vertex moved.
  bool Improve() {
    if (total_degree_ == 0) return false;
    const Array<Vertex> order = ShuffledVertices(graph_.size(), meter_);
    bool moved = false;
    for (uint64_t pass = 0; pass < options_.max_iterations; ++pass) {
      double gain = 0;
      for (size_t i = 0; i < order.size(); ++i) {
        // The order is random, so each vertex's edges would miss the processor's cache.
        if (i + 8 < order.size()) {
          __builtin_prefetch(&graph_.offsets[order[i + 8]]);
          __builtin_prefetch(&degrees_[order[i + 8]]);
          const Vertex* targets = graph_.TargetsOf(order[i + 4]).data();
          __builtin_prefetch(targets);
          __builtin_prefetch(targets + std::min<uint64_t>(16, graph_.DegreeOf(order[i + 4])));
        }
        gain += Move(order[i]);
      }
      moved = moved || gain > 0;
      if (gain <= options_.tolerance) break;
    }
    return moved;
  }

  double Modularity() const {
    if (total_degree_ == 0) return 0;
    double inside = 0;
    double expected = 0;
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      graph_.ForEachEdge(vertex, meter_, [&](Vertex target, double weight) {
        if (communities_[target] != communities_[vertex]) return;
        inside += target == vertex ? 2 * weight : weight;
      });
      const double share = community_degrees_[vertex] / total_degree_;
      expected += share * share;
    }
    return inside / total_degree_ - options_.resolution * expected;
  }

  // Numbers the communities without gaps, and returns the graph whose vertices they are. Only
  // CommunityOf may be called afterwards.
  CompactGraph Contract() {
    auto numbers = meter_.NewArray<Vertex>(graph_.size(), kNoVertex);
    auto first_members = meter_.NewArray<Vertex>();
    auto next_members = meter_.NewArray<Vertex>(graph_.size());
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex, meter_.Tick()) {
      Vertex& number = numbers[communities_[vertex]];
      if (number == kNoVertex) {
        number = first_members.size();
        first_members.push_back(kNoVertex);
      }
      communities_[vertex] = number;
      next_members[vertex] = std::exchange(first_members[number], vertex);
    }

    CompactGraph contracted(meter_);
    for (const Vertex first : first_members) {
      for (Vertex member = first; member != kNoVertex; member = next_members[member]) {
        graph_.ForEachEdge(member, meter_, [&](Vertex target, double weight) {
          // An edge within the community is met from both its ends.
          const bool met_before = communities_[target] == communities_[member] && target > member;
          if (!met_before) links_.Add(communities_[target], weight);
        });
      }
      links_.Drain([&](Vertex community, double weight) {
        contracted.targets.push_back(community);
        contracted.weights.push_back(weight);
      });
      contracted.offsets.push_back(contracted.targets.size());
    }
    return contracted;
  }

 private:
  // Puts the vertex where it adds most to the modularity, and returns the gain.
  double Move(Vertex vertex) {
    graph_.ForEachEdge(vertex, meter_, [&](Vertex target, double weight) {
      if (target != vertex) links_.Add(communities_[target], weight);
    });
    const double pull = options_.resolution * (degrees_[vertex] / total_degree_);
    const auto worth = [&](Vertex community, double weight) {
      return weight - pull * community_degrees_[community];
    };
    Vertex& chosen = communities_[vertex];
    community_degrees_[chosen] -= degrees_[vertex];
    const double before = worth(chosen, links_.To(chosen));
    double best = before;
    links_.Drain([&](Vertex community, double weight) {
      if (worth(community, weight) <= best) return;
      best = worth(community, weight);
      chosen = community;
    });
    community_degrees_[chosen] += degrees_[vertex];
    return 2 * (best - before) / total_degree_;
  }

  const CompactGraph& graph_;
  const LouvainOptions& options_;
  Meter& meter_;
  Array<Vertex> communities_;
  Array<double> degrees_;  // A self-loop counts twice.
  Array<double> community_degrees_;
  double total_degree_ = 0;
  Links links_;
};

}  // namespace

Communities Louvain(const CompactGraph& graph, const LouvainOptions& options, Meter& meter) {
  Communities result{AllVertices(graph.size(), meter)};
  CompactGraph contracted(meter);
  for (uint64_t number = 0; number < options.max_levels; ++number) {
    Level level(number == 0 ? graph : contracted, options, meter);
    const bool moved = level.Improve();
    result.modularity = level.Modularity();
    if (!moved) break;
    contracted = level.Contract();
    for (Vertex& community : result.lowest_members) community = level.CommunityOf(community);
    meter.Tick(graph.size());
  }
  NameGroupsByLowestVertex(result.lowest_members, meter);
  return result;
}

}  // namespace nexus::algorithms
