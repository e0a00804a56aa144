// What makes virtual nodes and relationships: apoc.create.v*, and apoc.nodes.collapse.
#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/property_policy.h"

namespace nexus::cypher::apoc {
namespace {

Datum NewVirtualNode(Arguments in, Context&) {
  for (const Datum& label : ItemsOf(in[0])) NotNull(label);
  return VirtualNode(ListOf(Tally(ItemsOf(in[0])).values()), Datum::Map(EntriesOf(in[1])));
}

Datum NewVirtualRelationship(Arguments in, Context&) {
  return VirtualRelationship(RequireShown(Kind::kNode, in[0]), in[1].string(),
                             Datum::Map(EntriesOf(in[2])), RequireShown(Kind::kNode, in[3]));
}

Datum VirtualCopy(Arguments in, Context& context) {
  Entries chosen;
  for (const Datum& key : in[1].list()) {
    context.Tick();
    Datum value = context.Property(in[0], NotNull(key).string());
    if (!value.is_null()) chosen.push_back({std::string(key.string()), std::move(value)});
  }
  return Datum::Virtual({EntityId(in[0]), LabelsOf(in[0], context)}, Datum::Map(std::move(chosen)));
}

RowSource NewVirtualNodes(Arguments in, Context& context) {
  Items nodes;
  for (const Datum& map : in[1].is(Kind::kList) ? in[1].list() : in.last(1)) {
    context.Tick();
    nodes.push_back(NewVirtualNode(std::array{in[0], map}, context));
  }
  return SourceOfEach(nodes);
}

RowSource NewVirtualPath(Arguments in, Context& context) {
  const Datum from = NewVirtualNode(in.first(2), context);
  const Datum to = NewVirtualNode(in.last(2), context);
  return SourceOf(
      {{from, NewVirtualRelationship(std::array{from, in[2], in[3], to}, context), to}});
}

Datum WithCount(const Datum& properties, uint64_t count) {
  Entries entries = properties.map();
  entries.push_back({"count", Count(count)});
  return Datum::Map(std::move(entries));
}

RowSource Collapse(Arguments in, Context& context) {
  const Tally members(EntitiesOf(Kind::kNode, in[0], context));
  if (members.values().empty()) return SourceOf({});
  const Config config(in[1]);
  const bool counts = config.Flag("countMerge", true);
  const bool merges = config.Flag("mergeVirtualRels", true);
  const bool keeps_inner = config.Flag("selfRef", false);
  PropertyPolicy policy(config, context);
  Tally labels;
  Datum properties;
  struct Bundle {
    Datum properties;
    uint64_t count = 0;
  };
  // By direction, type, the other end unless that is a member, and the id unless they are merged.
  ChargedMap<std::tuple<bool, TypeId, std::optional<NodeId>, RelId>, Bundle> bundles;
  for (const Datum& node : members.values()) {
    const Datum own = LabelsOf(node, context);
    for (const Datum& label : own.list()) labels.Add(label);
    properties = policy.Merged(Kind::kNode, properties, context.Properties(node));
    for (const Neighbor& next : NeighborsOf(node.node(), Direction::kBoth, context)) {
      const bool is_inner = members.Has(Datum::Of(next.node));
      if (is_inner && !(keeps_inner && next.outgoing)) continue;
      Bundle& bundle =
          bundles[{next.outgoing, next.type, is_inner ? std::nullopt : std::optional(next.node),
                   merges ? RelId{} : next.relationship}];
      bundle.properties = policy.Merged(Kind::kNode, bundle.properties,
                                        context.Properties(Datum::Of(next.relationship)));
      ++bundle.count;
    }
  }
  if (config.Flag("collapsedLabel", false)) labels.Add(Datum::String("Collapsed"));
  const Datum collapsed =
      VirtualNode(ListOf(labels.values()),
                  counts ? WithCount(properties, members.values().size()) : properties);
  Rows rows;
  for (const auto& [key, bundle] : bundles) {
    context.Tick();
    const auto& [is_outgoing, type, other, id] = key;
    Datum from = collapsed;
    Datum to = other ? Datum::Of(*other) : collapsed;
    if (!is_outgoing) std::swap(from, to);
    const Datum own =
        counts && bundle.count > 1 ? WithCount(bundle.properties, bundle.count) : bundle.properties;
    rows.push_back({from, VirtualRelationship(from, context.view().Name(type), own, to), to});
  }
  if (rows.empty()) rows.push_back({collapsed, Datum(), Datum()});
  return SourceOf(std::move(rows));
}

}  // namespace

// A virtual entity is declared as ANY, since the planner takes a NODE to be stored.
Family VirtualEntities() {
  using enum Access;
  return {{
              {"apoc.create.vNode(labels: LIST<STRING>?, props: MAP = {}): ANY", "A virtual node.",
               NewVirtualNode, Function::kVolatile},
              {"apoc.create.vRelationship(from: ANY, relType: STRING, props: MAP?, to: ANY): ANY",
               "A virtual relationship.", NewVirtualRelationship, Function::kVolatile},
              {"apoc.create.virtual.fromNode(node: NODE, propertyNames: LIST<STRING>): ANY",
               "A virtual copy of a node, with some of its properties.", VirtualCopy, kReadsGraph},
          },
          {
              {"apoc.create.vNode(labels: LIST<STRING>?, props: MAP?): (node: ANY)",
               "A virtual node.", NewVirtualNodes, kVolatile},
              {"apoc.create.vNodes(labels: LIST<STRING>?, props: LIST<MAP>): (node: ANY)",
               "A virtual node for each map.", NewVirtualNodes, kVolatile},
              {"apoc.create.vRelationship(from: ANY, relType: STRING, props: MAP?, to: ANY): (rel: "
               "ANY)",
               "A virtual relationship.",
               [](Arguments in, Context& context) {
                 return SourceOf({{NewVirtualRelationship(in, context)}});
               },
               kVolatile},
              {"apoc.create.virtualPath(labelsN: LIST<STRING>?, n: MAP?, arelType: STRING, props: "
               "MAP?, labelsM: LIST<STRING>?, m: MAP?): (from: ANY, rel: ANY, to: ANY)",
               "Two virtual nodes, and a virtual relationship between them.", NewVirtualPath,
               kVolatile},
              {"apoc.nodes.collapse(nodes: LIST<NODE>, config: MAP = {}): (from: ANY, rel: ANY, "
               "to: ANY)",
               "The relationships of some nodes, as if those were one virtual node.", Collapse,
               kVolatile},
          }};
}

}  // namespace nexus::cypher::apoc
