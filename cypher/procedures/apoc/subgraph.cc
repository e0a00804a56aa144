#include "cypher/procedures/apoc/subgraph.h"

#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

void CollectEntities(const Datum& value, Tally& nodes, Tally& relationships, Context& context) {
  context.Tick();
  const auto collect = [&](const Datum& part) {
    CollectEntities(part, nodes, relationships, context);
  };
  if (value.is(Kind::kNode)) nodes.Add(value);
  if (value.is(Kind::kRelationship)) relationships.Add(value);
  if (value.is(Kind::kPath)) std::ranges::for_each(PathElements(value.path()), collect);
  if (value.is(Kind::kList)) std::ranges::for_each(value.list(), collect);
  if (value.is(Kind::kMap)) std::ranges::for_each(value.map(), collect, &Entry::value);
}

}  // namespace

Subgraph WholeGraph(Arguments, Context& context) {
  Subgraph graph{"database"};
  ForEachNode(context, std::nullopt, [&](NodeId node) { graph.nodes.push_back(Datum::Of(node)); });
  ForEachRelationship(context, [&](const Relationship& next) {
    graph.relationships.push_back(Datum::Of(next.id));
  });
  return graph;
}

Subgraph GivenLists(Arguments in, Context& context) {
  return {"data", Tally(EntitiesOf(Kind::kNode, in[0], context)).values(),
          Tally(EntitiesOf(Kind::kRelationship, in[1], context)).values()};
}

Subgraph GivenMap(Arguments in, Context& context) {
  Subgraph graph =
      GivenLists(std::array{ValueAt(in[0], "nodes"), ValueAt(in[0], "relationships")}, context);
  graph.source = "graph";
  return graph;
}

Subgraph ReturnedByStatement(Arguments in, Context& context) {
  return EntitiesIn(RunStatement(in, context), context);
}

Subgraph GivenMapOrStatement(Arguments in, Context& context) {
  if (in[0].is(Kind::kString)) return ReturnedByStatement(in, context);
  if (in[0].is(Kind::kMap)) return GivenMap(in, context);
  throw WrongType("The graph must be a statement, or a map of `nodes` and `relationships`.");
}

NestedResult RunStatement(Arguments in, Context& context) {
  const Datum& given = ValueAt(in.back(), "params");
  if (!given.is_null() && !given.is(Kind::kMap))
    throw WrongType("The option params must be a MAP.");
  return RunNested(context, in[0].string(), Datum::Map(EntriesOf(given)), NestedAccess::kRead);
}

Subgraph EntitiesIn(const NestedResult& result, Context& context) {
  Tally nodes;
  Tally relationships;
  for (const Datum& cell : result.cells) CollectEntities(cell, nodes, relationships, context);
  return {"statement", nodes.values(), relationships.values()};
}

}  // namespace nexus::cypher::apoc
