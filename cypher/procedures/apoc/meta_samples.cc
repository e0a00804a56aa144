// apoc.meta: a graph's shape, from a sample of each label's nodes.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/meta.h"
#include "cypher/procedures/apoc/subgraph.h"

namespace nexus::cypher::apoc {
namespace {

using NameSet = ChargedSet<std::string_view>;

struct KeyRules {
  bool is_unique = false;
  bool is_indexed = false;
  bool must_exist = false;
};

KeyRules RulesOn(const GraphView& view, EntityKind entity, uint32_t owner, std::string_view name) {
  const auto covers = [&, key = view.FindKey(name)](const SchemaTarget& target) {
    return target.entity == entity && target.Covers(owner) &&
           std::ranges::count(target.keys, key) > 0;
  };
  KeyRules rules;
  for (const IndexDefinition& index : view.schema()->indexes) {
    rules.is_indexed |= covers(index.target);
    rules.is_unique |= covers(index.target) && index.is_unique && index.target.keys.size() == 1;
  }
  for (const ConstraintDefinition& constraint : view.schema()->constraints) {
    rules.must_exist |= covers(constraint.target) && (constraint.kind == ConstraintKind::kExists ||
                                                      constraint.kind == ConstraintKind::kKey);
  }
  return rules;
}

class GraphSample {
 public:
  GraphSample(const Datum& options, Context& context) : context_(context), view_(context.view()) {
    const MetaScope scope(options, context);
    for (uint32_t id = 0; id < view_.label_count(); ++id)
      scope.ForEachSampled(LabelId{id}, [&](NodeId node) { Look(scope, LabelId{id}, node); });
  }

  // All of a part of the graph.
  GraphSample(const Subgraph& part, Context& context) : context_(context), view_(context.view()) {
    ChargedMap<NodeId, Buffer<Relationship>> outgoing;
    ChargedMap<std::pair<NodeId, TypeId>, uint64_t> incoming;
    for (const Datum& each : part.relationships) {
      const Relationship next = context.Describe(each.relationship());
      Note(of_types_[next.type], each);
      outgoing[next.start].push_back(next);
      ++incoming[{next.end, next.type}];
    }
    for (const Datum& node : part.nodes) {
      for (const LabelId label : view_.Labels(node.node())) {
        Note(of_labels_[label], node);
        ChargedSet<TypeId> types;
        for (const Relationship& next : outgoing[node.node()]) {
          context.Tick();
          Link& link = links_[{label, next.type}];
          ++link.outgoing;
          for (const LabelId far : view_.Labels(next.end)) link.ends.insert(view_.Name(far));
          if (!types.insert(next.type).second) continue;
          ++link.starts;
          link.incoming += incoming[{next.start, next.type}];
        }
      }
    }
  }

  Rows DataRows() const {
    Rows rows;
    const auto add = [&](bool is_node, std::string_view owner, std::string_view property, Kind kind,
                         const KeyRules& rules, const Link& link) {
      context_.Tick();
      const uint64_t starts = std::max<uint64_t>(link.starts, 1);
      rows.push_back({Datum::String(owner), Datum::String(property), Count(link.starts),
                      Datum::Boolean(rules.is_unique), Datum::Boolean(rules.is_indexed),
                      Datum::Boolean(rules.must_exist), Datum::String(ApocTypeName(kind)),
                      Datum::Boolean(kind == Kind::kList || link.outgoing > link.starts), Datum(),
                      Count(link.outgoing / starts), Count(link.incoming / starts),
                      StringList(link.ends), Datum::List({}),
                      Datum::String(is_node ? "node" : "relationship")});
    };
    for (const auto& [place, link] : links_) {
      const auto [label, type] = place;
      add(true, view_.Name(label), view_.Name(type), Kind::kRelationship, {}, link);
      add(false, view_.Name(type), view_.Name(label), Kind::kRelationship, {}, link);
    }
    const auto add_keys = [&](EntityKind entity, const auto& owners) {
      for (const auto& [owner, kinds] : owners) {
        for (const auto& [key, kind] : kinds)
          add(entity == EntityKind::kNode, view_.Name(owner), key, kind,
              RulesOn(view_, entity, Raw(owner), key), {});
      }
    };
    add_keys(EntityKind::kNode, of_labels_);
    add_keys(EntityKind::kRelationship, of_types_);
    return rows;
  }

  Datum SchemaMap() const {
    ChargedMap<TypeId, Datum> type_properties;
    Entries schema;
    for (const auto& [type, kinds] : of_types_) {
      type_properties[type] = PropertiesMap(EntityKind::kRelationship, Raw(type), kinds);
      const std::optional<LabelId> namesake = view_.FindLabel(view_.Name(type));
      const bool clashes = namesake && of_labels_.contains(*namesake);
      schema.push_back({fmt::format("{}{}", view_.Name(type), clashes ? " (RELATIONSHIP)" : ""),
                        Datum::Map({{"type", Datum::String("relationship")},
                                    {"count", Count(view_.CountRelationships(type))},
                                    {"properties", type_properties[type]}})});
    }
    // A type that goes both out and in is shown as going out.
    struct Use {
      bool goes_out = false;
      uint64_t incoming = 0;
      NameSet others;
    };
    ChargedMap<LabelId, ChargedMap<TypeId, Use>> uses;
    for (const auto& [place, link] : links_)
      uses[place.first][place.second] = {true, link.incoming, link.ends};
    for (const auto& [place, link] : links_) {
      for (const std::string_view end : link.ends) {
        context_.Tick();
        Use& use = uses[*view_.FindLabel(end)][place.second];
        if (use.goes_out) continue;
        use.others.insert(view_.Name(place.first));
        use.incoming = std::max(use.incoming, link.outgoing);
      }
    }
    for (const auto& [label, kinds] : of_labels_) {
      Entries relationships;
      for (const auto& [type, use] : uses[label]) {
        relationships.push_back(
            {std::string(view_.Name(type)),
             Datum::Map({{"direction", Datum::String(use.goes_out ? "out" : "in")},
                         {"count", Count(use.incoming)},
                         {"labels", StringList(use.others)},
                         {"properties", type_properties[type]}})});
      }
      schema.push_back(
          {std::string(view_.Name(label)),
           Datum::Map({{"type", Datum::String("node")},
                       {"count", Count(view_.CountNodes(label))},
                       {"labels", Datum::List({})},
                       {"properties", PropertiesMap(EntityKind::kNode, Raw(label), kinds)},
                       {"relationships", Datum::Map(std::move(relationships))}})});
    }
    return Datum::Map(std::move(schema));
  }

 private:
  using KindsByKey = ChargedMap<std::string, Kind>;  // The first that was seen.
  // Of the sampled nodes of one label that start a relationship of one type.
  struct Link {
    uint64_t starts = 0;
    uint64_t outgoing = 0;  // The sums of their degrees.
    uint64_t incoming = 0;
    NameSet ends;
  };

  void Note(KindsByKey& kinds, const Datum& entity) {
    const Datum properties = context_.Properties(entity);
    context_.Tick(1 + properties.map().size());
    for (const auto& [key, value] : properties.map()) kinds.try_emplace(key, value.kind());
  }

  void Look(const MetaScope& scope, LabelId label, NodeId node) {
    Note(of_labels_[label], Datum::Of(node));
    ChargedSet<TypeId> types;
    scope.ForEachSampled(node, [&](const Neighbor& next) {
      types.insert(next.type);
      Note(of_types_[next.type], Datum::Of(next.relationship));
      NameSet& ends = links_[{label, next.type}].ends;
      for (const LabelId far : view_.Labels(next.node)) ends.insert(view_.Name(far));
    });
    for (const TypeId& type : types) {
      Link& link = links_[{label, type}];
      ++link.starts;
      link.outgoing += view_.Degree(node, Direction::kOutgoing, TypeFilter::Of({&type, 1}));
      link.incoming += view_.Degree(node, Direction::kIncoming, TypeFilter::Of({&type, 1}));
    }
  }

  Datum PropertiesMap(EntityKind entity, uint32_t owner, const KindsByKey& kinds) const {
    Entries entries;
    for (const auto& [key, kind] : kinds) {
      context_.Tick();
      const KeyRules rules = RulesOn(view_, entity, owner, key);
      const bool is_node = entity == EntityKind::kNode;
      entries.push_back(
          {key, Datum::Map({{"type", Datum::String(ApocTypeName(kind))},
                            {"indexed", Datum::Boolean(rules.is_indexed)},
                            {"existence", Datum::Boolean(rules.must_exist)},
                            {is_node ? "unique" : "array",
                             Datum::Boolean(is_node ? rules.is_unique : kind == Kind::kList)}})});
    }
    return Datum::Map(std::move(entries));
  }

  Context& context_;
  const GraphView& view_;
  ChargedMap<LabelId, KindsByKey> of_labels_;
  ChargedMap<TypeId, KindsByKey> of_types_;
  ChargedMap<std::pair<LabelId, TypeId>, Link> links_;
};

// "Long", "StringArray".
std::string StoredTypeName(const Datum& value) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"Map", "Node", "Relationship", "List", "ByteArray", "Path", "Point", "DateTime",
       "LocalDateTime", "Date", "Time", "LocalTime", "Duration", "String", "Boolean", "Long",
       "Double", "Null"});
  static_assert(kNames.size() == Raw(Kind::kNull) + 1);
  if (!value.is(Kind::kList)) return std::string(kNames[Raw(value.kind())]);
  if (value.is_vector()) return "FloatArray";
  return fmt::format("{}Array",
                     value.list().empty() ? "String" : kNames[Raw(value.list()[0].kind())]);
}

// The properties of the entities of each group, whose name is the first columns of its rows.
class PropertyProfiles {
 public:
  explicit PropertyProfiles(Context& context) : context_(context) {}

  void Note(Items group, const Datum& entity) {
    Profile& profile = profiles_[Datum::List(std::move(group))];
    ++profile.count;
    const Datum properties = context_.Properties(entity);
    for (const auto& [key, value] : properties.map()) {
      context_.Tick();
      const auto [place, is_new] = profile.keys.try_emplace(key);
      ++place->second.count;
      place->second.types.insert(StoredTypeName(value));
      if (is_new) place->second.must_exist = MustExist(entity, key);
    }
  }

  RowSource ToRows() const {
    Rows rows;
    for (const auto& [group, profile] : profiles_) {
      const auto add = [&, lead = group.list(), total = profile.count](Datum key, Datum types,
                                                                       const Key& seen) {
        Items& row = rows.emplace_back(lead.begin(), lead.end());
        row.insert(row.end(), {std::move(key), std::move(types), Datum::Boolean(seen.must_exist),
                               Count(seen.count), Count(total)});
      };
      if (profile.keys.empty()) add({}, {}, {});
      for (const auto& [key, seen] : profile.keys)
        add(Datum::String(key), StringList(seen.types), seen);
    }
    return SourceOf(std::move(rows));
  }

 private:
  struct Key {
    uint64_t count;
    bool must_exist;
    ChargedSet<std::string> types;
  };
  struct Profile {
    uint64_t count = 0;
    ChargedMap<std::string, Key> keys;
  };

  bool MustExist(const Datum& entity, std::string_view key) const {
    const GraphView& view = context_.view();
    if (entity.is(Kind::kRelationship))
      return RulesOn(view, EntityKind::kRelationship,
                     Raw(context_.Describe(entity.relationship()).type), key)
          .must_exist;
    return std::ranges::any_of(view.Labels(entity.node()), [&](LabelId label) {
      return RulesOn(view, EntityKind::kNode, Raw(label), key).must_exist;
    });
  }

  Context& context_;
  std::map<Datum, Profile, InCypherOrder, Charged<std::pair<const Datum, Profile>>> profiles_;
};

// A node with several labels is seen once, under the first of them that is in scope.
void ForEachInScope(const MetaScope& scope, Context& context, const auto& visit) {
  for (uint32_t id = 0; id < context.view().label_count(); ++id) {
    if (!scope.Covers(LabelId{id})) continue;
    scope.ForEachSampled(LabelId{id}, [&](NodeId node) {
      const std::vector<LabelId> labels = context.view().Labels(node);
      if (*std::ranges::find_if(labels, [&](LabelId label) { return scope.Covers(label); }) ==
          LabelId{id})
        visit(node);
    });
  }
}

RowSource NodeTypeProperties(Arguments in, Context& context) {
  const MetaScope scope(in[0], context);
  const Config config(in[0]);
  const bool needs_relationship = !config.Names("includeRels").empty();
  PropertyProfiles profiles(context);
  ForEachInScope(scope, context, [&](NodeId node) {
    if (scope.limits_types()) {
      const Buffer<Neighbor> around = NeighborsOf(node, Direction::kBoth, context);
      const auto is_covered = [&](const Neighbor& next) { return scope.Covers(next.type); };
      if (!(needs_relationship ? std::ranges::any_of(around, is_covered)
                               : std::ranges::all_of(around, is_covered)))
        return;
    }
    const std::vector<std::string_view> labels = LabelNames(node, context);
    std::string name;
    for (const std::string_view label : labels) name += fmt::format(":`{}`", label);
    profiles.Note({Datum::String(std::move(name)), StringList(labels)}, Datum::Of(node));
  });
  return profiles.ToRows();
}

RowSource RelTypeProperties(Arguments in, Context& context) {
  const MetaScope scope(in[0], context);
  PropertyProfiles profiles(context);
  ForEachInScope(scope, context, [&](NodeId node) {
    const Datum starts = StringList(LabelNames(node, context));
    scope.ForEachSampled(node, [&](const Neighbor& next) {
      if (!scope.Covers(next.type)) return;
      profiles.Note({Datum::String(fmt::format(":`{}`", context.view().Name(next.type))), starts,
                     StringList(LabelNames(next.node, context))},
                    Datum::Of(next.relationship));
    });
  });
  return profiles.ToRows();
}

}  // namespace

Family MetaSamples() {
  const std::string profile =
      "propertyName: STRING, propertyTypes: LIST<STRING>, mandatory: BOOLEAN, "
      "propertyObservations: INTEGER, totalObservations: INTEGER)";
  const std::string data =
      "config: MAP = {}): (label: STRING, property: STRING, count: INTEGER, unique: BOOLEAN, "
      "index: BOOLEAN, existence: BOOLEAN, type: STRING, array: BOOLEAN, sample: LIST, "
      "left: INTEGER, right: INTEGER, other: LIST<STRING>, otherLabels: LIST<STRING>, "
      "elementType: STRING)";
  return {
      .procedures = {
          {"apoc.meta.data(" + data,
           "The properties and relationships of a sample of each label's nodes.",
           [](Arguments in, Context& context) {
             return SourceOf(GraphSample(in[0], context).DataRows());
           }},
          {"apoc.meta.data.of(graph: ANY, " + data,
           "The same for what a statement returns, or a map lists.",
           [](Arguments in, Context& context) {
             return SourceOf(GraphSample(GivenMapOrStatement(in, context), context).DataRows());
           }},
          {"apoc.meta.schema(config: MAP = {}): (value: MAP)",
           "As apoc.meta.data, but as one map of the labels and types.",
           [](Arguments in, Context& context) {
             return SourceOf({{GraphSample(in[0], context).SchemaMap()}});
           }},
          {"apoc.meta.nodeTypeProperties(config: MAP = {}): (nodeType: STRING, nodeLabels: "
           "LIST<STRING>, " +
               profile,
           "The properties of a sample of the nodes with each set of labels.", NodeTypeProperties},
          {"apoc.meta.relTypeProperties(config: MAP = {}): (relType: STRING, sourceNodeLabels: "
           "LIST<STRING>, "
           "targetNodeLabels: LIST<STRING>, " +
               profile,
           "The properties of a sample of each type's relationships, by the labels at their ends.",
           RelTypeProperties},
      }};
}

}  // namespace nexus::cypher::apoc
