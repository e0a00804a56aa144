// The procedure gds.graph.project, which copies labels and types from the store.

#include <cmath>

#include "cypher/functions/text.h"
#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/edge_list.h"
#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/rows.h"
#include "cypher/value/stored.h"
#include "storage/algorithms/projection.h"

namespace nexus::cypher::gds {
namespace {

constexpr std::string_view kProject = "gds.graph.project";

struct PropertyMapping {
  std::string key;  // In the store. kEvery gives each relationship the value 1.
  Datum fallback;
  Merging merging = Merging::kDefault;
};

struct LabelMapping {
  std::string label;
  ByName<PropertyMapping> properties;
};

struct TypeMapping {
  std::string type;
  Direction direction = Direction::kOutgoing;
  Merging merging = Merging::kDefault;
  ByName<PropertyMapping> properties;
};

// Calls visit(name, source, settings) for each entry of a projection, which is a name, a map or a
// list of those. A map's value is the name in the store, or settings that have it under `key`.
void ForEachMapping(const AlgorithmConfig& config, std::string_view what, std::string_view key,
                    const Datum& given, const auto& visit) {
  const auto visit_one = [&](const Datum& name, const Datum& value) {
    const Datum no_settings;
    AlgorithmConfig settings(kProject, value.is(Kind::kMap) ? value : no_settings);
    const std::string_view own_name = config.NameOf(what, name);
    const std::string_view source = value.is(Kind::kMap)
                                        ? settings.OptionalName(key).value_or(own_name)
                                        : config.NameOf(what, value);
    visit(std::string(own_name == kEvery ? kUnnamed : own_name), std::string(source), settings);
    settings.Finish();
  };
  for (const Datum& item : OneOrMany(given)) {
    if (!item.is(Kind::kMap)) {
      visit_one(item, item);
      continue;
    }
    for (const Entry& entry : item.map()) visit_one(Datum::String(entry.key), entry.value);
  }
}

// Adds them to `properties`.
void ReadProperties(AlgorithmConfig& config, std::string_view what, EntityKind entity,
                    ByName<PropertyMapping>& properties) {
  const Datum* given = config.Read(what);
  if (given == nullptr) return;
  const auto add = [&](const std::string& name, std::string key, AlgorithmConfig& settings) {
    PropertyMapping& property = properties[name] = {std::move(key)};
    const bool is_of_node = entity == EntityKind::kNode;
    if (const Datum* fallback = settings.Read("defaultValue")) {
      const bool is_list = is_of_node && fallback->is(Kind::kList) &&
                           std::ranges::all_of(fallback->list(), &Datum::is_number);
      if (!fallback->is_number() && !is_list) {
        throw settings.Invalid(
            "defaultValue", is_of_node ? "a number or a list of numbers" : "a number", *fallback);
      }
      property.fallback = *fallback;
    }
    if (!is_of_node) property.merging = ReadMerging(settings);
  };
  ForEachMapping(config, what, "property", *given, add);
}

Datum Described(const ByName<PropertyMapping>& properties, EntityKind entity) {
  Entries all;
  for (const auto& [name, property] : properties) {
    Entries one{{"property", Datum::String(property.key)}, {"defaultValue", property.fallback}};
    if (entity != EntityKind::kNode)
      one.push_back({"aggregation", Datum::String(NameOf(property.merging))});
    all.push_back({name, Datum::Map(std::move(one))});
  }
  return Datum::Map(std::move(all));
}

class NativeProjection {
 public:
  NativeProjection(std::span<const Datum> arguments, Context& context)
      : context_(context),
        view_(context.view()),
        config_(kProject, arguments[3]),
        graph_(NewGraph(arguments[0], context)),
        meter_(MeterOf(context, graph_.memory.get())) {
    ByName<PropertyMapping> of_all_nodes;
    ByName<PropertyMapping> of_all_relationships;
    ReadProperties(config_, "nodeProperties", EntityKind::kNode, of_all_nodes);
    ReadProperties(config_, "relationshipProperties", EntityKind::kRelationship,
                   of_all_relationships);
    validates_ = config_.Flag("validateRelationships");
    IgnoreHints(config_);
    config_.Finish();
    ReadLabels(arguments[1], of_all_nodes);
    ReadTypes(arguments[2], of_all_relationships);
  }

  Items Run() {
    Stopwatch stopwatch;
    {
      Numbering numbering = NumberNodes(NodesOf(labels_), meter_);
      for (const auto& [name, mapping] : labels_) AddLabel(name, mapping, numbering);
      for (const auto& [name, mapping] : types_)
        graph_.relationships[name] = ReadRelationships(mapping, numbering);
      graph_.nodes = Share(std::move(numbering.nodes));
    }
    AddNodeProperties();
    Items row{Datum::Map(described_labels_),        Datum::Map(described_types_),
              Datum::String(graph_.name),           CountOf(graph_.nodes->size()),
              CountOf(graph_.relationship_count()), stopwatch.Lap()};
    const Datum configuration = Datum::Map({{"nodeProjection", row[0]},
                                            {"relationshipProjection", row[1]},
                                            {"validateRelationships", Datum::Boolean(validates_)}});
    AddGraph(std::move(graph_), configuration, context_);
    return row;
  }

 private:
  void ReadLabels(const Datum& given, const ByName<PropertyMapping>& of_all) {
    const auto add = [&](const std::string& name, std::string label, AlgorithmConfig& settings) {
      LabelMapping& mapping = labels_[name] = {std::move(label), of_all};
      ReadProperties(settings, "properties", EntityKind::kNode, mapping.properties);
      described_labels_.push_back(
          {name, Datum::Map({{"label", Datum::String(mapping.label)},
                             {"properties", Described(mapping.properties, EntityKind::kNode)}})});
      context_.Tick(1 + mapping.properties.size());
    };
    ForEachMapping(config_, "nodeProjection", "label", given, add);
    if (labels_.empty()) throw config_.Invalid("nodeProjection", "a label or '*' at least", given);
  }

  void ReadTypes(const Datum& given, const ByName<PropertyMapping>& of_all) {
    constexpr std::pair<Direction, std::string_view> kOrientations[] = {
        {Direction::kOutgoing, "NATURAL"},
        {Direction::kIncoming, "REVERSE"},
        {Direction::kBoth, "UNDIRECTED"}};
    const auto add = [&](const std::string& name, std::string type, AlgorithmConfig& settings) {
      const auto [direction, orientation] =
          kOrientations[settings.Choice("orientation", {"natural", "reverse", "undirected"})];
      TypeMapping& mapping =
          types_[name] = {std::move(type), direction, ReadMerging(settings), of_all};
      ReadProperties(settings, "properties", EntityKind::kRelationship, mapping.properties);
      described_types_.push_back(
          {name,
           Datum::Map({{"type", Datum::String(mapping.type)},
                       {"orientation", Datum::String(orientation)},
                       {"aggregation", Datum::String(NameOf(mapping.merging))},
                       {"indexInverse", Datum::Boolean(settings.Flag("indexInverse"))},
                       {"properties", Described(mapping.properties, EntityKind::kRelationship)}})});
      context_.Tick(1 + mapping.properties.size());
    };
    ForEachMapping(config_, "relationshipProjection", "type", given, add);
  }

  Subgraph NodesOf(const ByName<LabelMapping>& mappings) const {
    std::vector<LabelId> labels;
    bool takes_all = false;
    for (const auto& [name, mapping] : mappings) {
      if (mapping.label == kEvery) {
        takes_all = true;
      } else if (const auto id =
                     config_.FindName("nodeProjection", view_, NameKind::kLabel, mapping.label)) {
        labels.push_back(LabelId{*id});
      }
    }
    if (takes_all) return {view_};
    return {view_, std::move(labels)};
  }

  // A property that has a default may be one that nothing has yet.
  std::optional<KeyId> KeyOf(const PropertyMapping& property) const {
    if (property.fallback.is_null())
      config_.FindName("properties", view_, NameKind::kKey, property.key);
    return view_.FindKey(property.key);
  }

  void AddLabel(const std::string& name, const LabelMapping& mapping, const Numbering& all) {
    if (labels_.size() == 1) {
      graph_.labels[name] = Share(AllVertices(all.nodes.size(), meter_));
      return;
    }
    const Array<NodeId> nodes = NumberNodes(NodesOf({{name, mapping}}), meter_).nodes;
    auto vertices = meter_.NewArray<Vertex>(nodes.size());
    std::ranges::transform(nodes, vertices.begin(),
                           [&](NodeId node) { return all.vertices[Raw(node)]; });
    graph_.labels[name] = Share(std::move(vertices));
  }

  void AddNodeProperties() {
    ByName<const PropertyMapping*> sources;
    for (const auto& [label, mapping] : labels_) {
      for (const auto& [name, property] : mapping.properties) {
        graph_.node_properties[name].labels.insert(label);
        const PropertyMapping& first = *sources.emplace(name, &property).first->second;
        if (first.key == property.key &&
            LiteralText(first.fallback) == LiteralText(property.fallback))
          continue;
        throw Error(ErrorCode::kInvalidArgument,
                    "For {}, labels that share the property {} must give it the same key and the "
                    "same defaultValue.",
                    kProject, Quoted(name));
      }
    }
    for (auto& [name, property] : graph_.node_properties) {
      auto is_wanted = meter_.NewArray<uint8_t>(graph_.nodes->size());
      for (const std::string& label : property.labels) {
        for (const Vertex vertex : *graph_.labels[label]) is_wanted[vertex] = 1;
      }
      NodeValues values(meter_.memory());
      values.Load(
          name, KeyOf(*sources[name]), sources[name]->fallback, *graph_.nodes,
          [&](Vertex vertex) { return is_wanted[vertex] != 0; }, context_);
      property.values = Share(std::move(values));
    }
  }

  EdgeSet ReadRelationships(const TypeMapping& mapping, const Numbering& numbering) {
    Subgraph subgraph{.view = view_, .direction = mapping.direction, .repeats_self_loops = true};
    if (mapping.type != kEvery) {
      std::vector<TypeId>& types = subgraph.types.emplace();
      if (const auto id =
              config_.FindName("relationshipProjection", view_, NameKind::kType, mapping.type))
        types.push_back(TypeId{*id});
    }
    if (validates_) RequireBothEnds(subgraph, numbering);
    auto ids = meter_.NewArray<RelId>();
    CompactGraph edges =
        ProjectEdges(subgraph, numbering, meter_, mapping.properties.empty() ? nullptr : &ids);
    std::vector<EdgeColumn> columns;
    columns.reserve(mapping.properties.size());
    for (const auto& [name, property] : mapping.properties)
      columns.push_back({name, ReadColumn(property, ids), property.merging, property.key});
    EdgeSet set = MakeEdgeSet(std::move(edges), std::move(columns), mapping.merging, meter_);
    set.direction = mapping.direction;
    set.stored_type = mapping.type;
    return set;
  }

  void RequireBothEnds(const Subgraph& subgraph, const Numbering& numbering) {
    const auto check = [&](const Neighbor& neighbor) {
      meter_.Tick();
      if (numbering.vertices.at(Raw(neighbor.node)) != kNoVertex) return;
      throw Error(ErrorCode::kInvalidArgument,
                  "Relationship {} leads to node {}, which is not projected. Project its label, or "
                  "leave out validateRelationships.",
                  neighbor.relationship, neighbor.node);
    };
    for (const NodeId node : numbering.nodes) {
      view_.ForEachNeighbor(node, subgraph.direction, subgraph.type_filter(), check);
      meter_.Tick();
    }
  }

  Array<double> ReadColumn(const PropertyMapping& property, Borrowed<RelId> ids) {
    if (property.key == kEvery) return meter_.NewArray<double>(ids.size(), 1);
    auto values = meter_.NewArray<double>(
        ids.size(), property.fallback.is_null() ? NAN : property.fallback.number());
    const std::optional<KeyId> key = KeyOf(property);
    if (!key) return values;
    const size_t morsel_size = MorselSizeForReading(view_, ids.size());
    meter_.ForEachMorsel(ids.size(), morsel_size, [&](const Meter::Morsel& morsel) {
      ForEachStoredNumber(view_, ids.subspan(morsel.first, morsel.end - morsel.first), *key,
                          morsel.meter,
                          [&](size_t i, double number) { values[morsel.first + i] = number; });
    });
    return values;
  }

  // Calls visit(position, number) for each relationship that has the property.
  static void ForEachStoredNumber(const GraphView& view, Borrowed<RelId> ids, KeyId key,
                                  Meter& meter, const auto& visit) {
    constexpr size_t kPrefetched = 256;
    CachedNumbers cached(view, EntityKind::kRelationship, key);
    for (size_t i = 0; i < ids.size(); ++i, meter.Tick()) {
      if (i % kPrefetched == 0)
        cached.Prefetch(view, ids.subspan(i, std::min(kPrefetched, ids.size() - i)));
      if (const double number = cached.Find(Raw(ids[i])); !std::isnan(number)) {
        visit(i, number);
        continue;
      }
      const Datum value = FromStored(view.FindProperty(ids[i], key).value_or(Null{}));
      if (value.is_null()) continue;
      if (!value.is_number()) {
        throw Error(ErrorCode::kInvalidArgument,
                    "The property {} of relationship {} is a {}, but must be a number.",
                    Quoted(view.Name(key)), ids[i], KindName(value.kind()));
      }
      visit(i, value.number());
    }
  }

  Context& context_;
  const GraphView& view_;
  AlgorithmConfig config_;
  Graph graph_;
  Meter meter_;
  bool validates_ = false;
  ByName<LabelMapping> labels_;
  ByName<TypeMapping> types_;
  Entries described_labels_;
  Entries described_types_;
};

}  // namespace

void AddNativeProjection(ProcedureTable& table) {
  using namespace types;
  AddVolatile(table, {.name = std::string(kProject),
                      .inputs = {GraphNameInput(),
                                 {"nodeProjection", kString | kList | kMap},
                                 {"relationshipProjection", kString | kList | kMap},
                                 ConfigurationInput()},
                      .outputs = {{"nodeProjection", kMap},
                                  {"relationshipProjection", kMap},
                                  {"graphName", kString},
                                  {"nodeCount", kInteger},
                                  {"relationshipCount", kInteger},
                                  {"projectMillis", kInteger}},
                      .description = "Copies nodes and relationships into a named graph in memory.",
                      .call = [](std::span<const Datum> arguments, Context& context) {
                        return SourceOf({NativeProjection(arguments, context).Run()});
                      }});
}

}  // namespace nexus::cypher::gds
