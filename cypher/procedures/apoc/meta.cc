// The procedures of Neo4j's APOC library with which other libraries learn a graph's shape.
#include <set>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/schema_text.h"
#include "cypher/procedures/searching.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using Arguments = std::span<const Datum>;
using NameSet = std::set<std::string_view, std::less<>, Charged<std::string_view>>;

Datum Count(uint64_t count) { return Datum::Integer(static_cast<int64_t>(count)); }

std::string_view ApocTypeName(ValueType type) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"NULL", "BOOLEAN", "INTEGER", "FLOAT", "STRING", "LIST", "INTEGER", "LIST", "MAP", "LIST",
       "DATE", "LOCAL_TIME", "TIME", "LOCAL_DATE_TIME", "DATE_TIME", "DURATION", "POINT"});
  static_assert(kNames.size() == std::variant_size_v<ValueVariant>);
  return kNames[Raw(type)];
}

// A limit that is missing takes the default, and one below 1 is none.
uint64_t LimitIn(const Datum& config, std::string_view key, uint64_t otherwise) {
  const Datum* limit = config.is_null() ? nullptr : config.Find(key);
  if (limit == nullptr) return otherwise;
  if (!limit->is(Kind::kInteger))
    throw Error(ErrorCode::kTypeError, "The option {} must be an INTEGER.", key);
  return limit->integer() < 1 ? UINT64_MAX : limit->integer();
}

// The properties and outgoing relationships of a sample of each label's nodes.
class GraphSample {
 public:
  GraphSample(const Datum& config, Context& context)
      : context_(context),
        view_(context.view()),
        max_relationships_(LimitIn(config, "maxRels", 100)) {
    const uint64_t sample = LimitIn(config, "sample", 1000);
    for (uint32_t id = 0; id < view_.label_count(); ++id) {
      const uint64_t stride = std::max<uint64_t>(1, view_.CountNodes(LabelId{id}) / sample);
      uint64_t seen = 0;
      ForEachNode(context, LabelId{id}, [&](NodeId node) {
        if (seen++ % stride == 0) Look(LabelId{id}, node);
      });
    }
  }

  Rows ToRows() const {
    Rows rows;
    for (const auto& [owner, observed] : observed_) {
      const bool is_node = owner.first == EntityKind::kNode;
      const auto add = [&](std::string_view property, std::string_view type, const NameSet& others,
                           std::optional<KeyId> key) {
        context_.Tick();
        const Rules rules = key ? RulesOn({owner.first, owner.second, {*key}}) : Rules();
        rows.push_back({Datum::String(is_node ? view_.Name(LabelId{owner.second})
                                              : view_.Name(TypeId{owner.second})),
                        Datum::String(property), Datum::Boolean(rules.is_unique),
                        Datum::Boolean(rules.is_indexed), Datum::Boolean(rules.must_exist),
                        Datum::String(type), StringList(others),
                        Datum::String(is_node ? "node" : "relationship")});
      };
      for (const auto& [name, others] : observed.links)
        add(name, "RELATIONSHIP", others, std::nullopt);
      for (const auto& [key, type] : observed.types)
        add(view_.Name(key), ApocTypeName(type), {}, key);
    }
    return rows;
  }

 private:
  struct Observed {
    ChargedMap<KeyId, ValueType> types;  // The first that was seen.
    // The labels at the far end, by a label's types or by a type's start labels.
    ChargedMap<std::string_view, NameSet> links;
  };
  struct Rules {
    bool is_unique = false;
    bool is_indexed = false;
    bool must_exist = false;
  };

  void Note(Observed& observed, const std::vector<Property>& properties) {
    context_.Tick(1 + properties.size());
    for (const auto& [key, value] : properties) {
      if (value.type() != ValueType::kNull) observed.types.try_emplace(key, value.type());
    }
  }

  void Look(LabelId label, NodeId node) {
    Observed& own = observed_[{EntityKind::kNode, Raw(label)}];
    Note(own, view_.Properties(node));
    ChargedMap<TypeId, uint64_t> looked_at;
    view_.ForEachNeighbor(node, Direction::kOutgoing, TypeFilter::Any(), [&](const Neighbor& next) {
      context_.Tick();
      if (looked_at[next.type]++ >= max_relationships_) return;
      Observed& of_type = observed_[{EntityKind::kRelationship, Raw(next.type)}];
      Note(of_type, view_.Properties(next.relationship));
      for (NameSet* others :
           {&own.links[view_.Name(next.type)], &of_type.links[view_.Name(label)]}) {
        for (const LabelId far : view_.Labels(next.node)) others->insert(view_.Name(far));
      }
    });
  }

  Rules RulesOn(const SchemaTarget& target) const {
    Rules rules;
    for (const IndexDefinition& index : view_.schema()->indexes) {
      rules.is_indexed |= index.target == target;
      rules.is_unique |= index.target == target && index.is_unique;
    }
    for (const ConstraintDefinition& constraint : view_.schema()->constraints) {
      rules.must_exist |=
          constraint.target == target &&
          (constraint.kind == ConstraintKind::kExists || constraint.kind == ConstraintKind::kKey);
    }
    return rules;
  }

  Context& context_;
  const GraphView& view_;
  const uint64_t max_relationships_;
  ChargedMap<std::pair<EntityKind, uint32_t>, Observed> observed_;
};

RowSource MetaData(Arguments in, Context& context) {
  return SourceOf(GraphSample(in[0], context).ToRows());
}

// APOC gives made-up nodes and relationships, and these are maps of their properties.
RowSource MetaGraph(Arguments, Context& context) {
  const GraphView& view = context.view();
  const auto add = [&](Items& list, const char* key, std::string_view name, uint64_t count) {
    context.Tick();
    if (count > 0)
      list.push_back(Datum::Map({{key, Datum::String(name)}, {"count", Count(count)}}));
  };
  Items nodes;
  Items relationships;
  for (uint32_t id = 0; id < view.label_count(); ++id)
    add(nodes, "name", view.Name(LabelId{id}), view.CountNodes(LabelId{id}));
  for (uint32_t id = 0; id < view.type_count(); ++id) {
    add(relationships, "type", view.Name(TypeId{id}), view.CountRelationships(TypeId{id}));
  }
  return SourceOf({{Datum::List(std::move(nodes)), Datum::List(std::move(relationships))}});
}

uint64_t CountDistinctKeys(const IndexDefinition& index, Context& context) {
  uint64_t count = 0;
  Items last;
  ForEachNode(context, index, {}, [&](NodeId node) {
    Items values;
    for (const KeyId key : index.target.keys)
      values.push_back(context.Property(Datum::Of(node), key));
    if (!std::ranges::equal(values, last, Equivalent)) ++count;
    last = std::move(values);
  });
  return count;
}

RowSource SchemaNodes(Arguments, Context& context) {
  const GraphView& view = context.view();
  Rows rows;
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (index.kind != IndexKind::kRange || index.target.entity != EntityKind::kNode) continue;
    uint64_t size = view.is_restricted() ? 0 : view.state().trees[index.id].entry_count;
    if (view.is_restricted()) ForEachNode(context, index, {}, [&](NodeId) { ++size; });
    const uint64_t distinct = index.is_unique ? size : CountDistinctKeys(index, context);
    rows.push_back(
        {Datum::String(index.name), Datum::String(view.Name(LabelId{index.target.label_or_type})),
         StringList(KeyNames(view, index.target)), Datum::String(StateName(true)),
         Datum::String("RANGE"), Count(size),
         Datum::Float(size == 0 ? 1 : static_cast<double>(distinct) / static_cast<double>(size))});
  }
  return SortedSourceOf(std::move(rows), 0);
}

RowSource DistinctValues(Arguments in, Context& context) {
  const auto less = [](const Datum& left, const Datum& right) { return Order(left, right) < 0; };
  std::set<Datum, decltype(less), Charged<Datum>> values;
  const std::string_view key = TextOf(in[1], "key");
  if (const std::optional<LabelId> label = context.view().FindLabel(TextOf(in[0], "label"))) {
    ForEachNode(context, label,
                [&](NodeId node) { values.insert(context.Property(Datum::Of(node), key)); });
  }
  values.erase(Datum());
  return SourceOf({{Datum::List({values.begin(), values.end()})}});
}

}  // namespace

void AddApocMetadata(ProcedureTable& table) {
  using namespace types;
  const Procedure::Input config{"config", kMap, Datum::Map({})};
  table.Add({.name = "apoc.meta.data",
             .inputs = {config},
             .outputs = {{"label", kString},
                         {"property", kString},
                         {"unique", kBoolean},
                         {"index", kBoolean},
                         {"existence", kBoolean},
                         {"type", kString},
                         {"other", kStringList},
                         {"elementType", kString}},
             .description = "The properties and relationships of a sample of each label's nodes.",
             .call = MetaData});
  table.Add({.name = "apoc.meta.graph",
             .inputs = {config},
             .outputs = {{"nodes", Type::ListOf(kMap)}, {"relationships", Type::ListOf(kMap)}},
             .description = "The counts of the labels and the types.",
             .call = MetaGraph});
  table.Add(
      {.name = "apoc.schema.nodes",
       .outputs = {{"name", kString},
                   {"label", kString},
                   {"properties", kStringList},
                   {"status", kString},
                   {"type", kString},
                   {"size", kInteger},
                   {"valuesSelectivity", kFloat}},
       .description = "The range indexes on nodes, with the share of their entries that differ.",
       .call = SchemaNodes,
       .mode = Procedure::Mode::kSchema});
  table.Add({.name = "apoc.schema.properties.distinct",
             .inputs = {{"label", kString}, {"key", kString}},
             .outputs = {{"value", kList}},
             .description = "The values that a property has among the nodes of a label.",
             .call = DistinctValues});
}

}  // namespace nexus::cypher
