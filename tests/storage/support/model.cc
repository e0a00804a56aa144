#include "tests/storage/support/model.h"

#include <algorithm>
#include <tuple>

#include "storage/schema/lookup.h"
#include "tests/storage/support/index_model.h"

namespace nexus::test {
namespace {

struct Difference {
  std::string what;
};

template <typename Id>
void Expect(bool same, std::string_view what, Id id) {
  if (!same) throw Difference{fmt::format("{} {}", what, id)};
}

// Calls `read(from, out)` in small steps, as a paused listing would.
template <typename Id, typename Item, typename Read>
std::vector<Item> ReadAll(Read read, Id (*id_of)(const Item&)) {
  std::vector<Item> all;
  std::array<Item, 37> batch;
  for (Id from{0};; from = Id{Raw(id_of(all.back())) + 1}) {
    const size_t count = read(from, std::span(batch));
    all.insert(all.end(), batch.begin(), batch.begin() + count);
    if (count < batch.size()) return all;
  }
}

template <typename Read>
std::vector<NodeId> ReadAllNodes(Read read) {
  return ReadAll<NodeId, NodeId>(read, [](const NodeId& node) { return node; });
}

std::vector<Neighbor> Sorted(std::vector<Neighbor> neighbors) {
  std::ranges::sort(neighbors, {}, &Neighbor::relationship);
  return neighbors;
}

class Comparison {
 public:
  Comparison(const GraphView& graph, const Model& model) : graph_(graph), model_(model) {}

  void Run() {
    Expect(graph_.node_count() == model_.nodes.size(), "the node count,", graph_.node_count());
    Expect(graph_.relationship_count() == model_.relationships.size(), "the relationship count,",
           graph_.relationship_count());
    Expect(graph_.definitions() == model_.definitions, "the definitions at", graph_.epoch());
    Relationships();
    Nodes();
    Indexes();
  }

 private:
  void Indexes() {
    const std::vector<IndexDefinition>& indexes = graph_.schema()->indexes;
    Expect(indexes.size() == model_.indexes.size(), "the index count,", indexes.size());
    for (const auto& [name, expected] : model_.indexes) {
      const IndexDefinition* index = FindNamed(indexes, name);
      Expect(index != nullptr, "the absence of the index", name);
      Expect(std::ranges::equal(ReadIndex(graph_, *index, {}), SortedRows(model_, expected), {}, {},
                                &IndexRow::id),
             "the entries of the index", name);
    }
  }

  template <typename Id>
  void Properties(Id owner, const ModelProperties& expected) {
    ModelProperties found;
    for (Property& property : graph_.Properties(owner)) {
      Expect(found.emplace(graph_.Name(property.key), std::move(property.value)).second,
             "a repeated key of", owner);
    }
    Expect(found == expected, "the properties of", owner);
    for (const auto& [name, value] : expected) {
      Expect(graph_.FindProperty(owner, graph_.FindKey(name).value()) == value, name, owner);
    }
  }

  void Relationships() {
    std::vector<Relationship> all;
    std::map<TypeId, uint64_t> counts;
    for (const auto& [id, expected] : model_.relationships) {
      const std::optional<TypeId> type = graph_.FindType(expected.type);
      Expect(type.has_value(), "the type of relationship", id);
      all.push_back({id, *type, expected.start, expected.end});
      Expect(graph_.FindRelationship(id) == all.back(), "relationship", id);
      Properties(id, expected.properties);
      ++counts[*type];
      neighbors_[expected.start].push_back({expected.end, id, *type, true});
      if (expected.start != expected.end) {
        neighbors_[expected.end].push_back({expected.start, id, *type, false});
      }
    }
    const auto scanned = ReadAll<RelId, Relationship>(
        [&](RelId from, auto out) { return graph_.ReadRelationships(from, out); },
        [](const Relationship& relationship) { return relationship.id; });
    Expect(scanned == all, "the scan of relationships at", graph_.epoch());
    for (uint32_t type = 0; type < graph_.type_count(); ++type) {
      Expect(graph_.CountRelationships(TypeId{type}) == counts[TypeId{type}], "type count", type);
    }
  }

  void Nodes() {
    std::vector<NodeId> all;
    std::map<LabelId, std::vector<NodeId>> by_label;
    for (const auto& [id, expected] : model_.nodes) {
      all.push_back(id);
      Expect(graph_.Version(id) == expected.version, "the version of node", id);
      std::set<std::string> labels;
      for (const LabelId label : graph_.Labels(id)) {
        labels.emplace(graph_.Name(label));
        by_label[label].push_back(id);
        Expect(graph_.HasLabel(id, label), "HasLabel of node", id);
      }
      Expect(labels == expected.labels, "the labels of node", id);
      Properties(id, expected.properties);
      Chain(id);
      for (const auto direction : {Direction::kOutgoing, Direction::kIncoming, Direction::kBoth}) {
        Neighbors(id, direction, TypeFilter::Any());
        if (neighbors_[id].empty()) continue;
        const std::array types = {neighbors_[id].back().type, TypeId{1}};
        Neighbors(id, direction, TypeFilter::Of(types));
      }
    }
    Expect(ReadAllNodes([&](NodeId from, auto out) { return graph_.ReadNodes(from, out); }) == all,
           "the scan of nodes at", graph_.epoch());
    for (uint32_t number = 0; number < graph_.label_count(); ++number) {
      const LabelId label{number};
      const auto scanned =
          ReadAllNodes([&](NodeId from, auto out) { return graph_.ReadNodes(label, from, out); });
      Expect(scanned == by_label[label], "the scan of label", label);
      Expect(graph_.CountNodes(label) == scanned.size(), "the count of label", label);
    }
  }

  void Neighbors(NodeId node, Direction direction, TypeFilter types) {
    std::vector<Neighbor> expected = neighbors_[node];
    std::erase_if(expected, [&](const Neighbor& neighbor) {
      const bool wanted = direction == Direction::kBoth || neighbor.node == node ||
                          neighbor.outgoing == (direction == Direction::kOutgoing);
      return !wanted || (!types.is_any() && std::ranges::count(types.types(), neighbor.type) == 0);
    });
    std::vector<Neighbor> visited;
    graph_.ForEachNeighbor(node, direction, types,
                           [&](const Neighbor& neighbor) { visited.push_back(neighbor); });
    Expect(Sorted(visited) == expected, "the neighbours of node", node);
    if (Raw(node) % 16 == 0) {
      const std::vector<NodeId> repeated(adjacency::kPrefetchNodes + 1, node);
      size_t count = 0;
      graph_.ForEachNeighbor(repeated, direction, types, [&](const Neighbor& neighbor) {
        Expect(!visited.empty() && neighbor == visited[count++ % visited.size()],
               "a batch's neighbour of node", node);
      });
      Expect(count == repeated.size() * visited.size(), "a batch's neighbours of node", node);
    }
    Expect(graph_.Degree(node, direction, types) == expected.size(), "the degree of node", node);

    std::vector<Neighbor> listed;
    NeighborPosition position;
    std::vector<Neighbor> batch(2 + expected.size() / 16);
    while (const size_t count = graph_.ReadNeighbors(node, direction, types, position, batch)) {
      listed.insert(listed.end(), batch.begin(), batch.begin() + static_cast<ptrdiff_t>(count));
    }
    Expect(listed == visited, "the listing of neighbours of node", node);
    Hops(node, direction, types, visited);
  }

  void Hops(NodeId node, Direction direction, TypeFilter types, const std::vector<Neighbor>& all) {
    const std::array sources{node, NodeId{kMaxNodes - 1}, node};
    std::array<uint64_t, 3> degrees{};
    graph_.ReadDegrees(sources, direction, types, degrees);
    Expect(degrees == std::array<uint64_t, 3>{all.size(), 0, all.size()}, "degrees of node", node);

    const size_t room = 1 + all.size() / 3;
    std::vector<uint32_t> places(room);
    std::vector<NodeId> nodes(room);
    std::vector<RelId> relationships(room);
    size_t seen = 0;
    for (adjacency::HopPosition position; position.source < sources.size();) {
      const size_t count = graph_.ReadHops(sources, direction, types, position,
                                           {places, nodes.data(), relationships.data()});
      for (size_t i = 0; i < count; ++i, ++seen) {
        Expect(seen < 2 * all.size() && places[i] == 2 * (seen / all.size()) &&
                   nodes[i] == all[seen % all.size()].node &&
                   relationships[i] == all[seen % all.size()].relationship,
               "a hop from node", node);
      }
    }
    Expect(seen == 2 * all.size(), "the hops from node", node);

    for (size_t i = 0; i < all.size(); i += 1 + all.size() / 3) {
      const NodeId to{Raw(all[i].node) + i % 2};
      std::vector<RelId> expected;
      for (const Neighbor& neighbor : all) {
        if (neighbor.node == to) expected.push_back(neighbor.relationship);
      }
      std::vector<RelId> found;
      graph_.ForEachRelationship(node, to, direction, types,
                                 [&](RelId id) { found.push_back(id); });
      Expect(found == expected, "the relationships to a neighbour of node", node);
    }
  }

  // The chain still has deleted relationships in it.
  void Chain(NodeId node) {
    const PageRoot& pages = graph_.state().pages;
    std::vector<RelId> chain;
    for (uint64_t at = ReadRecord<NodeRecord>(pages, Raw(node)).first_rel_ptr; at != kNoPointer;) {
      const auto record = ReadRecord<RelRecord>(pages, at / 48);
      if (!record.deleted()) chain.push_back(RelId{at / 48});
      at = record.src_id == node ? record.next_src_ptr : record.next_dst_ptr;
    }
    std::ranges::sort(chain);
    Expect(std::ranges::equal(chain, neighbors_[node], {}, {}, &Neighbor::relationship),
           "the chain of node", node);
  }

  const GraphView& graph_;
  const Model& model_;
  std::map<NodeId, std::vector<Neighbor>> neighbors_;  // By ascending relationship id.
};

}  // namespace

std::string FindDifference(const GraphView& graph, const Model& model) {
  try {
    Comparison(graph, model).Run();
    return "";
  } catch (const Difference& difference) {
    return difference.what;
  }
}

}  // namespace nexus::test
