// apoc.meta: exact counts, and the types of values.
#include <algorithm>

#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/meta.h"
#include "cypher/procedures/apoc/subgraph.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

std::string FullTypeName(const Datum& value) {
  if (value.is(Kind::kBytes)) return "BYTEARRAY";
  if (!value.is(Kind::kList)) return std::string(ApocTypeName(ShownKind(value)));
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

// A virtual node for each label, and a virtual relationship for each type between two labels.
class MetaGraph {
 public:
  MetaGraph(const Datum& options, Context& context)
      : context_(context), view_(context.view()), scope_(options, context) {}

  void Add(LabelId label, uint64_t count) {
    context_.Tick();
    if (count > 0 && scope_.Covers(label)) of_label_[label] += count;
  }

  void Add(const Relationship& relationship) {
    const TypeId type = relationship.type;
    if (!scope_.Covers(type)) return;
    ++of_type_[type];
    const std::vector<LabelId> ends = view_.Labels(relationship.end);
    for (const LabelId end : ends) ++incoming_[{type, end}];
    for (const LabelId start : view_.Labels(relationship.start)) {
      context_.Tick(ends.size());
      ++outgoing_[{type, start}];
      for (const LabelId end : ends) links_.emplace(start, type, end);
    }
  }

  RowSource Row() {
    ChargedMap<LabelId, Datum> made;
    Items nodes;
    for (const auto& [label, count] : of_label_) {
      const Datum name = Datum::String(view_.Name(label));
      nodes.push_back(made[label] =
                          VirtualNode(Datum::List({name}),
                                      Datum::Map({{"name", name}, {"count", Count(count)}})));
    }
    Items relationships;
    for (const auto& [start, type, end] : links_) {
      context_.Tick();
      if (!made.contains(start) || !made.contains(end)) continue;
      const Datum properties = Datum::Map({{"type", Datum::String(view_.Name(type))},
                                           {"count", Count(of_type_[type])},
                                           {"out", Count(outgoing_[{type, start}])},
                                           {"in", Count(incoming_[{type, end}])}});
      relationships.push_back(
          VirtualRelationship(made[start], view_.Name(type), properties, made[end]));
    }
    return SourceOf({{Datum::List(std::move(nodes)), Datum::List(std::move(relationships))}});
  }

 private:
  Context& context_;
  const GraphView& view_;
  const MetaScope scope_;
  ChargedMap<LabelId, uint64_t> of_label_;
  ChargedMap<TypeId, uint64_t> of_type_;
  ChargedMap<std::pair<TypeId, LabelId>, uint64_t> outgoing_;
  ChargedMap<std::pair<TypeId, LabelId>, uint64_t> incoming_;
  ChargedSet<std::tuple<LabelId, TypeId, LabelId>> links_;
};

RowSource MetaGraphOfAll(Arguments in, Context& context) {
  MetaGraph graph(in[0], context);
  for (uint32_t id = 0; id < context.view().label_count(); ++id)
    graph.Add(LabelId{id}, context.view().CountNodes(LabelId{id}));
  ForEachRelationship(context, [&](const Relationship& next) { graph.Add(next); });
  return graph.Row();
}

RowSource MetaGraphOfPart(Arguments in, Context& context) {
  const Subgraph part = GivenMapOrStatement(in, context);
  MetaGraph graph(in[1], context);
  for (const Datum& node : part.nodes) {
    for (const LabelId label : context.view().Labels(node.node())) graph.Add(label, 1);
  }
  for (const Datum& relationship : part.relationships)
    graph.Add(context.Describe(relationship.relationship()));
  return graph.Row();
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
  const std::string graph = ": (nodes: LIST, relationships: LIST)";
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
               "The counts of the labels and the types.", MetaGraphOfAll},
              {"apoc.meta.graph.of(graph: ANY = {}, config: MAP = {})" + graph,
               "The same for what a statement returns, or a map lists.", MetaGraphOfPart},
              {"apoc.meta.graphSample(config: MAP = {})" + graph, "The same as apoc.meta.graph.",
               MetaGraphOfAll},
              {"apoc.meta.subGraph(config: MAP?)" + graph,
               "The counts of the labels and types that the options choose.", MetaGraphOfAll},
              {"apoc.meta.stats(): (labelCount: INTEGER, relTypeCount: INTEGER, propertyKeyCount: "
               "INTEGER, "
               "nodeCount: INTEGER, relCount: INTEGER, labels: MAP, relTypes: MAP, relTypesCount: "
               "MAP, stats: MAP)",
               "The counts of the labels, the types, and each type at each label.", MetaStats},
          }};
}

}  // namespace nexus::cypher::apoc
