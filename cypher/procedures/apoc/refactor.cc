// apoc.refactor: copying entities, and changing their shape.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

Items Outcome(const Datum& input, Datum output, Datum error = {}) {
  return {Count(input.word()), std::move(output), std::move(error)};
}

RowSource Changed(const Datum& given, Context& context, const auto& change) {
  if (given.is_null()) return {};
  Relationship relationship = LiveRelationship(given, context);
  change(relationship);
  return SourceOf({Outcome(given, Recreate(relationship, context))});
}

Datum PropertiesBut(const Datum& entity, const Tally& skipped, Context& context) {
  Entries entries = context.Properties(entity).map();
  std::erase_if(entries, [&](const Entry& entry) { return skipped.Has(Datum::String(entry.key)); });
  return Datum::Map(std::move(entries));
}

Datum CloneOf(const Datum& node, const Tally& skipped, Context& context) {
  return CreateNode(context.view().Labels(node.node()), PropertiesBut(node, skipped, context),
                    context);
}

RowSource CloneNodes(Arguments in, Context& context) {
  const Tally skipped(in[2].list());
  Rows rows;
  for (const Datum& node : EntitiesOf(Kind::kNode, in[0], context)) {
    const Datum clone = CloneOf(node, skipped, context);
    const auto moved = [&](NodeId end) { return end == node.node() ? clone.node() : end; };
    for (const Neighbor& next : in[1].boolean()
                                    ? NeighborsOf(node.node(), Direction::kBoth, context)
                                    : Buffer<Neighbor>()) {
      const Relationship model = context.Describe(next.relationship);
      CreateRelationship(model.type, moved(model.start), moved(model.end),
                         context.Properties(Datum::Of(model.id)), context);
    }
    rows.push_back(Outcome(node, clone));
  }
  return SourceOf(std::move(rows));
}

RowSource CloneSubgraph(Arguments in, Context& context) {
  const Config config(in[2]);
  const Tally skipped(AsItems(config["skipProperties"]));
  const Items nodes = EntitiesOf(Kind::kNode, in[0], context);
  const Items relationships = in[1].list().empty()
                                  ? RelationshipsAmong(nodes, context)
                                  : EntitiesOf(Kind::kRelationship, in[1], context);
  ChargedMap<NodeId, NodeId> copies;
  for (const Datum& given : AsItems(config["standinNodes"])) {
    const Items pair = EntitiesOf(Kind::kNode, given, context);
    if (pair.size() != 2)
      throw InvalidArgument("The option standinNodes must be a list of pairs of nodes.");
    copies[pair[0].node()] = pair[1].node();
  }
  Rows rows;
  for (const Datum& node : nodes) {
    if (copies.contains(node.node())) continue;
    rows.push_back(Outcome(node, CloneOf(node, skipped, context)));
    copies[node.node()] = rows.back()[1].node();
  }
  for (const Datum& relationship : relationships) {
    const Relationship model = LiveRelationship(relationship, context);
    if (!copies.contains(model.start) || !copies.contains(model.end)) continue;
    CreateRelationship(model.type, copies[model.start], copies[model.end],
                       PropertiesBut(relationship, skipped, context), context);
  }
  return SourceOf(std::move(rows));
}

RowSource ClonePaths(Arguments in, Context& context) {
  Tally nodes;
  Tally relationships;
  for (const Datum& path : in[0].list()) {
    for (const Datum& element : PathElements(NotNull(path).path()))
      (element.is(Kind::kNode) ? nodes : relationships).Add(element);
  }
  return CloneSubgraph(std::array{ListOf(nodes.values()), ListOf(relationships.values()), in[1]},
                       context);
}

RowSource ExtractNodes(Arguments in, Context& context) {
  const std::vector<LabelId> labels = InternLabels(in[1], context);
  const TypeId out_type = context.writer().InternType(in[2].string());
  const TypeId in_type = context.writer().InternType(in[3].string());
  Rows rows;
  for (const Datum& relationship : EntitiesOf(Kind::kRelationship, in[0], context)) {
    const Relationship old = LiveRelationship(relationship, context);
    const Datum node = CreateNode(labels, context.Properties(relationship), context);
    CreateRelationship(out_type, node.node(), old.end, {}, context);
    CreateRelationship(in_type, old.start, node.node(), {}, context);
    DeleteRelationship(old.id, context);
    rows.push_back(Outcome(relationship, node));
  }
  return SourceOf(std::move(rows));
}

RowSource CollapseNodes(Arguments in, Context& context) {
  const TypeId type = context.writer().InternType(in[1].string());
  Rows rows;
  for (const Datum& node : EntitiesOf(Kind::kNode, in[0], context)) {
    const Buffer<Neighbor> ins =
        NeighborsOf(LiveNode(node, context), Direction::kIncoming, context);
    const Buffer<Neighbor> outs = NeighborsOf(node.node(), Direction::kOutgoing, context);
    if (ins.size() != 1 || outs.size() != 1 || ins[0].node == node.node()) {
      rows.push_back(Outcome(
          node, {},
          Datum::String("The node must have just one relationship in, and one other out.")));
      continue;
    }
    const Datum made = CreateRelationship(type, ins[0].node, outs[0].node, {}, context);
    for (const Datum& part :
         {Datum::Of(outs[0].relationship), Datum::Of(ins[0].relationship), node})
      SetProperties(made, context.Properties(part), context);
    DeleteNode(node.node(), context);
    rows.push_back(Outcome(node, made));
  }
  return SourceOf(std::move(rows));
}

RowSource NormalizeAsBoolean(Arguments in, Context& context) {
  if (!IsEntity(in[0])) return {};
  const Datum value = context.Property(in[0], in[1].string());
  const bool is_true = Tally(in[2].list()).Has(value);
  const bool is_false = Tally(in[3].list()).Has(value);
  if (!value.is_null())
    SetProperty(in[0], in[1].string(), is_true == is_false ? Datum() : Datum::Boolean(is_true),
                context);
  return {};
}

RowSource Categorize(Arguments in, Context& context) {
  const std::string_view source_key = in[0].string();
  const std::string_view target_key = in[4].string();
  const TypeId type = context.writer().InternType(in[1].string());
  const LabelId label = context.writer().InternLabel(in[3].string());
  const SchemaTarget target{
      EntityKind::kNode, Raw(label), {context.writer().InternKey(target_key)}};
  if (std::ranges::none_of(context.view().schema()->indexes, [&](const IndexDefinition& index) {
        return index.is_unique && index.target == target;
      })) {
    throw InvalidArgument("It needs a uniqueness constraint on {} of {}.", Quoted(target_key),
                          Quoted(in[3].string()));
  }
  std::unordered_map<Datum, Datum, DatumHash, DatumEquivalence,
                     Charged<std::pair<const Datum, Datum>>>
      categories;
  Items members;
  ForEachNode(context, std::nullopt, [&](NodeId id) {
    const Datum node = Datum::Of(id);
    if (context.view().HasLabel(id, label)) {
      categories[context.Property(node, target_key)] = node;
    } else if (!context.Property(node, source_key).is_null()) {
      members.push_back(node);
    }
  });
  for (const Datum& node : members) {
    const Datum name = context.Property(node, source_key);
    Datum& category = categories[name];
    if (category.is_null())
      category = CreateNode({&label, 1}, Datum::Map({{std::string(target_key), name}}), context);
    const bool goes_out = in[2].boolean();
    CreateRelationship(type, (goes_out ? node : category).node(),
                       (goes_out ? category : node).node(), {}, context);
    SetProperty(node, source_key, {}, context);
    for (const Datum& key : in[5].list()) {
      const Datum value = context.Property(node, NotNull(key).string());
      if (context.Property(category, key.string()).is_null())
        SetProperty(category, key.string(), value, context);
      SetProperty(node, key.string(), {}, context);
    }
  }
  return {};
}

}  // namespace

Family Refactor() {
  using enum Access;
  const std::string of_node = ": (input: INTEGER, output: NODE, error: STRING)";
  const std::string of_relationship = ": (input: INTEGER, output: RELATIONSHIP, error: STRING)";
  return {
      .procedures = {
          {"apoc.refactor.invert(rel: RELATIONSHIP?)" + of_relationship,
           "Turns a relationship round.",
           [](Arguments in, Context& context) {
             return Changed(in[0], context,
                            [](Relationship& old) { std::swap(old.start, old.end); });
           },
           kWrites},
          {"apoc.refactor.from(rel: RELATIONSHIP?, newNode: NODE)" + of_relationship,
           "Gives a relationship another start.",
           [](Arguments in, Context& context) {
             return Changed(in[0], context,
                            [&](Relationship& old) { old.start = LiveNode(in[1], context); });
           },
           kWrites},
          {"apoc.refactor.to(rel: RELATIONSHIP?, endNode: NODE)" + of_relationship,
           "Gives a relationship another end.",
           [](Arguments in, Context& context) {
             return Changed(in[0], context,
                            [&](Relationship& old) { old.end = LiveNode(in[1], context); });
           },
           kWrites},
          {"apoc.refactor.setType(rel: RELATIONSHIP?, newType: STRING)" + of_relationship,
           "Gives a relationship another type.",
           [](Arguments in, Context& context) {
             return Changed(in[0], context, [&](Relationship& old) {
               old.type = context.writer().InternType(in[1].string());
             });
           },
           kWrites},
          {"apoc.refactor.cloneNodes(nodes: LIST<NODE>?, withRelationships: BOOLEAN = false, "
           "skipProperties: LIST<STRING> = [])" +
               of_node,
           "Copies nodes, with or without their relationships.", CloneNodes, kWrites},
          {"apoc.refactor.cloneSubgraph(nodes: LIST<NODE>?, rels: LIST<RELATIONSHIP> = [], config: "
           "MAP = {})" +
               of_node,
           "Copies nodes, and relationships among them.", CloneSubgraph, kWrites},
          {"apoc.refactor.cloneSubgraphFromPaths(paths: LIST<PATH>, config: MAP = {})" + of_node,
           "Copies the nodes and relationships of paths.", ClonePaths, kWrites},
          {"apoc.refactor.extractNode(rels: ANY?, labels: LIST<STRING>, outType: STRING, inType: "
           "STRING)" +
               of_node,
           "Replaces each relationship by a node between its ends.", ExtractNodes, kWrites},
          {"apoc.refactor.collapseNode(nodes: ANY?, relType: STRING)" + of_relationship,
           "Replaces each node by a relationship between its two neighbours.", CollapseNodes,
           kWrites},
          {"apoc.refactor.normalizeAsBoolean(entity: ANY?, propertyKey: STRING, trueValues: LIST, "
           "falseValues: LIST)",
           "Makes a property true or false by its value, or else removes it.", NormalizeAsBoolean,
           kWrites},
          {"apoc.refactor.categorize(sourceKey: STRING, type: STRING, outgoing: BOOLEAN, label: "
           "STRING, "
           "targetKey: STRING, copiedKeys: LIST<STRING>, batchSize: INTEGER)",
           "Replaces a property by a relationship to a node for its value.", Categorize, kWrites},
      }};
}

}  // namespace nexus::cypher::apoc
