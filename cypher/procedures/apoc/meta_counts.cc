// apoc.meta: exact counts, and the types of values.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/meta.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

std::string FullTypeName(const Datum& value) {
  if (value.is(Kind::kBytes)) return "BYTEARRAY";
  if (!value.is(Kind::kList)) return std::string(ApocTypeName(value.kind()));
  const Arguments items = value.list();
  const auto is_like_first = [&](const Datum& item) { return item.is(items[0].kind()); };
  const bool is_uniform = !items.empty() && std::ranges::all_of(items, is_like_first);
  return fmt::format("LIST OF {}", is_uniform ? ApocTypeName(items[0].kind()) : "ANY");
}

Datum TypesOfFields(Arguments in, Context& context) {
  Entries entries = EntriesOf(FieldsOf(in[0], context));
  for (Entry& entry : entries) entry.value = Datum::String(FullTypeName(entry.value));
  return Datum::Map(std::move(entries));
}

Datum CountOfNodes(Arguments in, Context& context) {
  const GraphView& view = context.view();
  const Config config(in[1]);
  std::string types;
  for (const std::string_view type :
       config.Names(config["includeRels"].is_null() ? "rels" : "includeRels"))
    types.append(types.empty() ? "" : "|").append(type);
  const RelationshipFilter filter(types, context);
  const Tally names(in[0].list());
  uint64_t count = 0;
  for (uint32_t id = 0; id < view.label_count(); ++id) {
    context.Tick();
    if (!in[0].list().empty() && !names.Has(Datum::String(view.Name(LabelId{id})))) continue;
    if (types.empty()) {
      count += view.CountNodes(LabelId{id});
      continue;
    }
    ForEachNode(context, LabelId{id}, [&](NodeId node) {
      count += std::ranges::any_of(filter.alternatives(), [&](const auto& one) {
        return view.Degree(node, one.direction, one.types()) > 0;
      });
    });
  }
  return Count(count);
}

// APOC gives made-up nodes and relationships, and these are maps of their properties.
RowSource MetaGraph(Arguments in, Context& context) {
  const GraphView& view = context.view();
  const MetaScope scope(in[0], context);
  ChargedSet<TypeId> between_covered;
  if (scope.limits_labels()) {
    const auto is_covered = [&](NodeId node) {
      return std::ranges::any_of(view.Labels(node),
                                 [&](LabelId label) { return scope.Covers(label); });
    };
    ForEachRelationship(context, [&](const Relationship& next) {
      if (!between_covered.contains(next.type) && is_covered(next.start) && is_covered(next.end))
        between_covered.insert(next.type);
    });
  }
  const auto add = [&](Items& list, const char* key, std::string_view name, uint64_t count) {
    context.Tick();
    if (count > 0)
      list.push_back(Datum::Map({{key, Datum::String(name)}, {"count", Count(count)}}));
  };
  Items nodes;
  Items relationships;
  for (uint32_t id = 0; id < view.label_count(); ++id) {
    if (const LabelId label{id}; scope.Covers(label))
      add(nodes, "name", view.Name(label), view.CountNodes(label));
  }
  for (uint32_t id = 0; id < view.type_count(); ++id) {
    if (const TypeId type{id};
        scope.Covers(type) && (!scope.limits_labels() || between_covered.contains(type)))
      add(relationships, "type", view.Name(type), view.CountRelationships(type));
  }
  return SourceOf({{Datum::List(std::move(nodes)), Datum::List(std::move(relationships))}});
}

// A restricted view has the names of what it hides too.
uint64_t CountVisibleKeys(Context& context) {
  const GraphView& view = context.view();
  if (!view.is_restricted()) return view.key_count();
  ChargedSet<KeyId> keys;
  const auto note = [&](auto id) {
    std::ranges::copy(view.Keys(id), std::inserter(keys, keys.end()));
  };
  ForEachNode(context, std::nullopt, note);
  ForEachRelationship(context, [&](const Relationship& next) { note(next.id); });
  return keys.size();
}

RowSource MetaStats(Arguments, Context& context) {
  const GraphView& view = context.view();
  Entries labels;
  for (uint32_t id = 0; id < view.label_count(); ++id, context.Tick()) {
    if (const uint64_t count = view.CountNodes(LabelId{id}))
      labels.push_back({std::string(view.Name(LabelId{id})), Count(count)});
  }
  ChargedMap<TypeId, uint64_t> of_type;
  ChargedMap<std::tuple<TypeId, LabelId, bool>, uint64_t> at_label;
  ForEachRelationship(context, [&](const Relationship& next) {
    ++of_type[next.type];
    for (const LabelId label : view.Labels(next.start)) ++at_label[{next.type, label, true}];
    for (const LabelId label : view.Labels(next.end)) ++at_label[{next.type, label, false}];
  });
  Entries types;
  Entries patterns;
  for (const auto& [type, count] : of_type) {
    types.push_back({std::string(view.Name(type)), Count(count)});
    patterns.push_back({fmt::format("()-[:{}]->()", view.Name(type)), Count(count)});
  }
  for (const auto& [place, count] : at_label) {
    const auto [type, label, is_start] = place;
    patterns.push_back(
        {fmt::format(fmt::runtime(is_start ? "(:{1})-[:{0}]->()" : "()-[:{0}]->(:{1})"),
                     view.Name(type), view.Name(label)),
         Count(count)});
  }
  const Entries stats{{"labelCount", Count(labels.size())},
                      {"relTypeCount", Count(types.size())},
                      {"propertyKeyCount", Count(CountVisibleKeys(context))},
                      {"nodeCount", Count(view.node_count())},
                      {"relCount", Count(view.relationship_count())},
                      {"labels", Datum::Map(labels)},
                      {"relTypes", Datum::Map(patterns)}};
  Items row;
  for (const Entry& entry : stats) row.push_back(entry.value);
  row.insert(row.end(), {Datum::Map(types), Datum::Map(stats)});
  return SourceOf({std::move(row)});
}

}  // namespace

Family MetaCounts() {
  const std::string graph = ": (nodes: LIST<MAP>, relationships: LIST<MAP>)";
  return {{
              {"apoc.meta.cypher.type(value: ANY?): STRING",
               "The name of a value's type, such as LIST OF STRING.",
               [](Arguments in, Context&) { return Datum::String(FullTypeName(in[0])); }},
              {"apoc.meta.cypher.isType(value: ANY?, type: STRING): BOOLEAN",
               "Whether a value's type has this name.",
               [](Arguments in, Context&) {
                 return Datum::Boolean(SameWord(FullTypeName(in[0]), in[1].string()));
               }},
              {"apoc.meta.cypher.types(props: ANY?): MAP",
               "The type of each property of an entity or a map.", TypesOfFields},
              {"apoc.meta.nodes.count(nodes: LIST<STRING> = [], config: MAP = {}): INTEGER",
               "The sum of the counts of some labels, or of all.", CountOfNodes, kReadsGraph},
          },
          {
              {"apoc.meta.graph(config: MAP = {})" + graph,
               "The counts of the labels and the types.", MetaGraph},
              {"apoc.meta.graphSample(config: MAP = {})" + graph, "The same as apoc.meta.graph.",
               MetaGraph},
              {"apoc.meta.subGraph(config: MAP?)" + graph,
               "The counts of the labels and types that the options choose.", MetaGraph},
              {"apoc.meta.stats(): (labelCount: INTEGER, relTypeCount: INTEGER, propertyKeyCount: "
               "INTEGER, "
               "nodeCount: INTEGER, relCount: INTEGER, labels: MAP, relTypes: MAP, relTypesCount: "
               "MAP, stats: MAP)",
               "The counts of the labels, the types, and each type at each label.", MetaStats},
          }};
}

}  // namespace nexus::cypher::apoc
