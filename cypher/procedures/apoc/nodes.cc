// apoc.node, apoc.nodes, apoc.rel, apoc.any and apoc.label.
#include <algorithm>

#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"

namespace nexus::cypher::apoc {
namespace {

// `direction` overrides those of the filter.
uint64_t DegreeOf(Arguments in, std::optional<Direction> direction, Context& context) {
  const RelationshipFilter filter(in[1].string(), context);
  uint64_t degree = 0;
  for (const auto& alternative : filter.alternatives()) {
    context.Tick();
    degree += context.view().Degree(LiveNode(in[0], context),
                                    direction.value_or(alternative.direction), alternative.types());
  }
  return degree;
}

Datum TypesAround(Arguments in, Context& context) {
  Buffer<Neighbor> neighbors;
  RelationshipFilter(in[1].string(), context).Collect(LiveNode(in[0], context), neighbors);
  ChargedSet<std::string_view> names;
  for (const Neighbor& next : neighbors) names.insert(context.view().Name(next.type));
  return StringList(names);
}

Datum TypesThatExist(Arguments in, Context& context) {
  if (in[1].string().empty()) return {};
  const RelationshipFilter filter(in[1].string(), context);
  Entries found;
  for (const auto& alternative : filter.alternatives()) {
    const std::array one{in[0], Datum::String(alternative.text)};
    found.push_back(
        {std::string(alternative.text), Datum::Boolean(DegreeOf(one, {}, context) > 0)});
  }
  return Datum::Map(std::move(found));
}

Datum ForEachOfNodes(Arguments in, const char* key, Datum (*of_one)(Arguments, Context&),
                     Context& context) {
  Items results;
  for (const Datum& node : EntitiesOf(Kind::kNode, in[0], context))
    results.push_back(
        Datum::Map({{"node", node}, {key, of_one(std::array{node, in[1]}, context)}}));
  return Datum::List(std::move(results));
}

Datum AreConnected(Arguments in, Context& context) {
  if (in[0].is_null() || in[1].is_null()) return Datum::Boolean(false);
  bool is_connected = in[0].node() == in[1].node();
  const RelationshipFilter filter(in[2].string(), context);
  for (const auto& alternative : filter.alternatives()) {
    context.view().ForEachRelationship(in[0].node(), in[1].node(), alternative.direction,
                                       alternative.types(), [&](RelId) {
                                         context.Tick();
                                         is_connected = true;
                                       });
  }
  return Datum::Boolean(is_connected);
}

Datum ChosenFields(Arguments in, Context& context) {
  Datum all = FieldsOf(in[0], context);
  if (all.is_null() || in[1].is_null()) return all;
  const Tally keys(in[1].list());
  Entries chosen = all.map();
  std::erase_if(chosen, [&](const Entry& entry) { return !keys.Has(Datum::String(entry.key)); });
  return Datum::Map(std::move(chosen));
}

Datum HasLabelOrType(Arguments in, Context& context) {
  if (ShownKind(in[0]) == Kind::kRelationship)
    return Datum::Boolean(TypeOf(in[0], context).string() == in[1].string());
  return Datum::Boolean(ShownKind(in[0]) == Kind::kNode &&
                        Tally(LabelsOf(in[0], context).list()).Has(in[1]));
}

RowSource LinkInChain(Arguments in, Context& context) {
  const Items nodes = EntitiesOf(Kind::kNode, in[0], context);
  const TypeId type = context.writer().InternType(in[1].string());
  const bool avoids_duplicates = Config(in[2]).Flag("avoidDuplicates", false);
  for (size_t i = 1; i < nodes.size(); ++i) {
    bool exists = false;
    if (avoids_duplicates) {
      context.view().ForEachRelationship(nodes[i - 1].node(), nodes[i].node(), Direction::kOutgoing,
                                         TypeFilter::Of({&type, 1}), [&](RelId) { exists = true; });
    }
    if (!exists) CreateRelationship(type, nodes[i - 1].node(), nodes[i].node(), {}, context);
  }
  return {};
}

// `first` and then a shortest way back to its start, of at most `max_length` relationships.
std::optional<Path> CycleThrough(NodeId start, const Neighbor& first,
                                 const RelationshipFilter& filter, int64_t max_length,
                                 Context& context) {
  ChargedMap<NodeId, std::pair<NodeId, RelId>> reached_from{
      {first.node, {start, first.relationship}}};
  Buffer<NodeId> level{first.node};
  for (; !reached_from.contains(start); --max_length) {
    if (level.empty() || max_length <= 0) return std::nullopt;
    for (const NodeId node : std::exchange(level, {})) {
      context.Tick();
      Buffer<Neighbor> neighbors;
      filter.Collect(node, neighbors);
      for (const Neighbor& next : neighbors) {
        if (reached_from.try_emplace(next.node, node, next.relationship).second)
          level.push_back(next.node);
      }
    }
  }
  Path path{.nodes = {start}};
  do {
    const auto [node, relationship] = reached_from.at(path.nodes.back());
    path.nodes.push_back(node);
    path.relationships.push_back(relationship);
  } while (path.nodes.back() != start);
  std::ranges::reverse(path.nodes);
  std::ranges::reverse(path.relationships);
  return path;
}

RowSource Cycles(Arguments in, Context& context) {
  const Config config(in[1]);
  std::string types;
  for (const std::string_view type : config.Names("relTypes"))
    types += fmt::format("{}{}>", types.empty() ? "" : "|", type);
  const RelationshipFilter filter(types.empty() ? std::string_view(">") : types, context);
  Items cycles;
  for (const Datum& node : EntitiesOf(Kind::kNode, in[0], context)) {
    Buffer<Neighbor> firsts;
    filter.Collect(node.node(), firsts);
    ChargedSet<NodeId> tried;
    for (const Neighbor& first : firsts) {
      if (!tried.insert(first.node).second) continue;
      auto cycle =
          CycleThrough(node.node(), first, filter, config.Integer("maxDepth", INT64_MAX), context);
      if (cycle) cycles.push_back(Datum::Of(*std::move(cycle)));
    }
  }
  return SourceOfEach(cycles);
}

Datum IdOf(const Datum& entity, const Context&) { return Datum::Integer(EntityId(entity)); }

template <Kind kKind, auto kRead>
Datum OfStoredOrVirtual(Arguments in, Context& context) {
  return kRead(RequireShown(kKind, in[0]), context);
}

}  // namespace

Family Nodes() {
  return {
      {
          {"apoc.node.degree(node: NODE, relTypes: STRING = ''): INTEGER",
           "How many such relationships a node has.",
           [](Arguments in, Context& context) { return Count(DegreeOf(in, {}, context)); },
           kReadsGraph},
          {"apoc.node.degree.in(node: NODE, relTypes: STRING = ''): INTEGER",
           "How many such relationships end at a node.",
           [](Arguments in, Context& context) {
             return Count(DegreeOf(in, Direction::kIncoming, context));
           },
           kReadsGraph},
          {"apoc.node.degree.out(node: NODE, relTypes: STRING = ''): INTEGER",
           "How many such relationships start at a node.",
           [](Arguments in, Context& context) {
             return Count(DegreeOf(in, Direction::kOutgoing, context));
           },
           kReadsGraph},
          {"apoc.node.id(node: ANY): INTEGER", "The same as id().",
           OfStoredOrVirtual<Kind::kNode, IdOf>},
          {"apoc.node.labels(node: ANY): LIST", "The same as labels().",
           OfStoredOrVirtual<Kind::kNode, LabelsOf>},
          {"apoc.node.relationship.exists(node: NODE, relTypes: STRING = ''): BOOLEAN",
           "Whether a node has such a relationship.",
           [](Arguments in, Context& context) {
             return Datum::Boolean(DegreeOf(in, {}, context) > 0);
           },
           kReadsGraph},
          {"apoc.node.relationship.types(node: NODE, relTypes: STRING = ''): LIST",
           "The types of a node's relationships.", TypesAround, kReadsGraph},
          {"apoc.node.relationships.exist(node: NODE, relTypes: STRING = ''): MAP",
           "For each alternative, whether a node has such a relationship.", TypesThatExist,
           kReadsGraph},
          {"apoc.nodes.relationship.types(nodes: ANY, types: STRING = ''): LIST",
           "Each node with the types of its relationships.",
           [](Arguments in, Context& context) {
             return ForEachOfNodes(in, "types", TypesAround, context);
           },
           kReadsGraph},
          {"apoc.nodes.relationships.exist(nodes: ANY, types: STRING = ''): LIST",
           "Each node with which of these relationships it has.",
           [](Arguments in, Context& context) {
             return ForEachOfNodes(in, "exists", TypesThatExist, context);
           },
           kReadsGraph},
          {"apoc.nodes.connected(startNode: NODE?, endNode: NODE?, types: STRING = ''): BOOLEAN",
           "Whether such a relationship joins two nodes, or they are one.", AreConnected,
           kReadsGraph},
          {"apoc.nodes.isDense(node: NODE): BOOLEAN", "Whether a node has over 50 relationships.",
           [](Arguments in, Context& context) {
             return Datum::Boolean(DegreeOf(std::array{in[0], Datum::String("")}, {}, context) >
                                   50);
           },
           kReadsGraph},
          {"apoc.rel.id(rel: ANY): INTEGER", "The same as id().",
           OfStoredOrVirtual<Kind::kRelationship, IdOf>},
          {"apoc.rel.type(rel: ANY): STRING", "The same as type().",
           OfStoredOrVirtual<Kind::kRelationship, TypeOf>},
          {"apoc.rel.startNode(rel: ANY): ANY", "The same as startNode().",
           OfStoredOrVirtual<Kind::kRelationship, StartOf>, kReadsGraph},
          {"apoc.rel.endNode(rel: ANY): ANY", "The same as endNode().",
           OfStoredOrVirtual<Kind::kRelationship, EndOf>, kReadsGraph},
          {"apoc.any.property(object: ANY, key: STRING): ANY", "A property of an entity or a map.",
           [](Arguments in, Context& context) { return FieldOf(in[0], in[1].string(), context); }},
          {"apoc.any.properties(object: ANY, keys: LIST<STRING> = null): MAP",
           "The properties of an entity or a map, or some of them.", ChosenFields},
          {"apoc.any.isDeleted(object: ANY?): BOOLEAN", "Whether this query has deleted an entity.",
           [](Arguments in, Context& context) {
             if (in[0].is_null()) return Datum::Boolean(true);
             if (!IsEntity(in[0])) throw WrongType("It takes a NODE or a RELATIONSHIP.");
             return Datum::Boolean(context.IsDeleted(in[0]));
           },
           kReadsGraph},
          {"apoc.label.exists(node: ANY?, label: STRING): BOOLEAN",
           "Whether a node has a label, or a relationship a type.", HasLabelOrType},
      },
      {
          {"apoc.nodes.get(nodes: ANY?): (node: NODE)", "The nodes with these ids.",
           [](Arguments in, Context& context) {
             return SourceOfEach(EntitiesOf(Kind::kNode, in[0], context));
           }},
          {"apoc.nodes.rels(rels: ANY?): (rel: RELATIONSHIP)", "The relationships with these ids.",
           [](Arguments in, Context& context) {
             return SourceOfEach(EntitiesOf(Kind::kRelationship, in[0], context));
           }},
          {"apoc.nodes.cycles(nodes: LIST<NODE>, config: MAP = {}): (path: PATH)",
           "From each node, a shortest cycle through each node that it points to.", Cycles},
          {"apoc.nodes.link(nodes: LIST<NODE>, type: STRING, config: MAP = {})",
           "Joins each node to the next.", LinkInChain, Access::kWrites},
          {"apoc.nodes.delete(nodes: ANY?, batchSize: INTEGER): (value: INTEGER)",
           "Deletes nodes with their relationships.",
           [](Arguments in, Context& context) {
             const Items nodes = EntitiesOf(Kind::kNode, in[0], context);
             for (const Datum& node : nodes) DeleteNode(node.node(), context);
             return SourceOf({{Count(nodes.size())}});
           },
           Access::kWrites},
      }};
}

}  // namespace nexus::cypher::apoc
