// apoc.schema.
#include <fmt/ranges.h>

#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/values.h"
#include "cypher/procedures/index_options.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/schema_commands.h"
#include "cypher/procedures/schema_text.h"

namespace nexus::cypher::apoc {
namespace {

// A string, or a list for an index of several labels or types.
Datum OwnersOf(const GraphView& view, const SchemaTarget& target) {
  const std::vector<std::string_view> names = LabelOrTypeNames(view, target);
  return names.size() == 1 ? Datum::String(names[0]) : StringList(names);
}

// ":Person(first,last)"
Datum ShortName(const GraphView& view, const SchemaTarget& target) {
  const std::vector<std::string_view> names = LabelOrTypeNames(view, target);
  const std::string owners = fmt::format("{}", fmt::join(names, ", "));
  return Datum::String(fmt::format(":{}({})", names.size() == 1 ? owners : '[' + owners + "],",
                                   fmt::join(KeyNames(view, target), ",")));
}

Datum ConstraintType(const ConstraintDefinition& constraint) {
  constexpr std::array kNames = {"UNIQUENESS", "PROPERTY_EXISTENCE", "KEY", "PROPERTY_TYPE"};
  const bool is_bare =
      constraint.kind == ConstraintKind::kUnique && constraint.target.entity == EntityKind::kNode;
  return Datum::String((is_bare ? "" : std::string(EntityName(constraint.target)) + '_') +
                       kNames[Raw(constraint.kind)]);
}

bool IsChosen(const GraphView& view, const SchemaTarget& target, EntityKind entity,
              const Config& config) {
  const bool is_node = entity == EntityKind::kNode;
  const auto included = config.Names(is_node ? "labels" : "relationships");
  const auto excluded = config.Names(is_node ? "excludeLabels" : "excludeRelationships");
  if (target.entity != entity || target.keys.empty()) return false;
  const auto has_any_of = [&](const auto& names) {
    return std::ranges::any_of(LabelOrTypeNames(view, target),
                               [&](std::string_view name) { return names.contains(name); });
  };
  return (included.empty() || has_any_of(included)) && !has_any_of(excluded);
}

// Of a range index: its entries, and the share of them that differ.
std::pair<uint64_t, double> SizeAndSelectivity(const IndexDefinition& index, Context& context) {
  const GraphView& view = context.view();
  if (index.kind != IndexKind::kRange) return {0, 1};
  view.indexes().NoteSearch(index);
  if (index.is_unique && !view.is_restricted())
    return {view.state().trees[index.id].entry_count, 1};
  uint64_t size = 0;
  double distinct = 0;
  Items last;
  ForEachNode(context, index, {}, [&](NodeId node) {
    Items values;
    for (const KeyId key : index.target.keys)
      values.push_back(context.Property(Datum::Of(node), key));
    ++size;
    if (!std::ranges::equal(values, last, Equivalent)) ++distinct;
    last = std::move(values);
  });
  return {size, size == 0 ? 1 : distinct / static_cast<double>(size)};
}

RowSource SchemaNodes(Arguments in, Context& context) {
  const GraphView& view = context.view();
  Rows rows;
  const auto add = [&](const auto& definition, const Datum& type, bool is_index,
                       std::pair<uint64_t, double> size) {
    const SchemaTarget& target = definition.target;
    rows.push_back(
        {ShortName(view, target), OwnersOf(view, target), StringList(KeyNames(view, target)),
         Datum::String(is_index ? StateName(true) : ""), type, Datum::String("NO FAILURE"),
         Datum::Float(is_index ? 100 : 0), Count(size.first), Datum::Float(size.second),
         Datum::String(CreateStatement(view, definition))});
  };
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (IsChosen(view, index.target, EntityKind::kNode, Config(in[0])))
      add(index, Datum::String(IndexTypeName(index.kind)), true,
          SizeAndSelectivity(index, context));
  }
  for (const ConstraintDefinition& constraint : view.schema()->constraints) {
    if (IsChosen(view, constraint.target, EntityKind::kNode, Config(in[0])))
      add(constraint, ConstraintType(constraint), false, {});
  }
  return SortedSourceOf(std::move(rows), 0);
}

RowSource SchemaRelationships(Arguments in, Context& context) {
  const GraphView& view = context.view();
  Rows rows;
  const auto add = [&](const SchemaTarget& target, const Datum& type, std::string_view status) {
    if (!IsChosen(view, target, EntityKind::kRelationship, Config(in[0]))) return;
    rows.push_back({ShortName(view, target), type, StringList(KeyNames(view, target)),
                    Datum::String(status), OwnersOf(view, target)});
  };
  for (const IndexDefinition& index : view.schema()->indexes)
    add(index.target, Datum::String(IndexTypeName(index.kind)), StateName(true));
  for (const ConstraintDefinition& constraint : view.schema()->constraints)
    add(constraint.target, ConstraintType(constraint), "");
  return SortedSourceOf(std::move(rows), 0);
}

template <EntityKind kEntity, auto kDefinitions>
Datum IsDefined(Arguments in, Context& context) {
  const GraphView& view = context.view();
  return Datum::Boolean(
      std::ranges::any_of((*view.schema()).*kDefinitions, [&](const auto& definition) {
        const SchemaTarget& target = definition.target;
        return target.entity == kEntity && !target.keys.empty() &&
               std::ranges::count(LabelOrTypeNames(view, target), in[0].string()) > 0 &&
               Equivalent(StringList(KeyNames(view, target)), in[1]);
      }));
}

Tally ValuesAmong(LabelId label, std::string_view key, Context& context) {
  Tally values;
  ForEachNode(context, label, [&](NodeId node) {
    if (const Datum value = context.Property(Datum::Of(node), key); !value.is_null())
      values.Add(value);
  });
  return values;
}

RowSource DistinctValues(Arguments in, Context& context) {
  Items values;
  if (const auto label = context.view().FindLabel(in[0].string()))
    values = ValuesAmong(*label, in[1].string(), context).values();
  std::ranges::sort(values, [&](const Datum& left, const Datum& right) {
    context.Tick();
    return Order(left, right) < 0;
  });
  return SourceOf({{Datum::List(std::move(values))}});
}

// A label or key that is left out stands for those that have an index.
RowSource DistinctCounts(Arguments in, Context& context) {
  const GraphView& view = context.view();
  const std::string_view wanted_label = in[0].string();
  const std::string_view wanted_key = in[1].string();
  ChargedSet<std::pair<std::string_view, std::string_view>> places;
  if (!wanted_label.empty() && !wanted_key.empty()) places.emplace(wanted_label, wanted_key);
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (index.target.entity != EntityKind::kNode || index.kind == IndexKind::kFullText) continue;
    for (const std::string_view key : KeyNames(view, index.target)) {
      const std::string_view label = view.Name(LabelId{index.target.label_or_type});
      if ((wanted_label.empty() || wanted_label == label) &&
          (wanted_key.empty() || wanted_key == key))
        places.emplace(label, key);
    }
  }
  Rows rows;
  for (const auto& [name, key] : places) {
    const std::optional<LabelId> label = view.FindLabel(name);
    const Tally tally = label ? ValuesAmong(*label, key, context) : Tally();
    for (const Datum& value : tally.values())
      rows.push_back(
          {Datum::String(name), Datum::String(key), value, Datum::Integer(tally.CountOf(value))});
  }
  return SourceOf(std::move(rows));
}

class SchemaAsserter {
 public:
  SchemaAsserter(Arguments in, Context& context) : context_(context), drops_(in[2].boolean()) {
    // It must outlive the changes.
    const std::shared_ptr<const Schema> schema = context.view().schema();
    Wanted indexes = ReadWanted(in[0]);
    Wanted constraints = ReadWanted(in[1]);
    using enum SchemaCommand::Action;
    for (const ConstraintDefinition& constraint : schema->constraints)
      KeepOrDrop(constraint.name, constraint.target, kDropConstraint, constraints);
    for (const IndexDefinition& index : schema->indexes) {
      if (!index.is_unique && index.target.others.empty() && !index.target.keys.empty())
        KeepOrDrop(index.name, index.target, kDropIndex, indexes);
    }
    for (const auto& [label, keys] : indexes) Create(label, keys, kCreateIndex);
    for (const auto& [label, keys] : constraints) Create(label, keys, kCreateConstraint);
  }

  Rows rows;

 private:
  using Keys = std::vector<std::string>;
  using Wanted = ChargedSet<std::pair<std::string, Keys>>;

  static Wanted ReadWanted(const Datum& map) {
    Wanted wanted;
    for (const auto& [label, entries] : EntriesOf(map)) {
      for (const Datum& entry : AsItems(entries)) {
        Keys keys;
        for (const Datum& key : AsItems(entry))
          keys.emplace_back(key.is(Kind::kString) ? key.string() : "");
        if (keys.empty() || std::ranges::count(keys, "") > 0 ||
            Tally(AsItems(entry)).values().size() < keys.size())
          throw InvalidArgument("For {}, each entry must be a key, or a list of different keys.",
                                Quoted(label));
        wanted.emplace(label, std::move(keys));
      }
    }
    return wanted;
  }

  void Report(const std::string& owner, const Keys& keys, bool is_constraint, const char* action) {
    rows.push_back({Datum::String(owner), keys.size() == 1 ? Datum::String(keys[0]) : Datum(),
                    StringList(keys), Datum::Boolean(is_constraint), Datum::String(action)});
  }

  void Run(const SchemaCommand& command) {
    Summary uncounted;
    RunSchemaCommand(command, context_, uncounted);
  }

  void KeepOrDrop(const std::string& name, const SchemaTarget& target, SchemaCommand::Action drop,
                  Wanted& wanted) {
    const std::vector<std::string_view> names = KeyNames(context_.view(), target);
    const std::pair place{std::string(LabelOrTypeNames(context_.view(), target)[0]),
                          Keys(names.begin(), names.end())};
    const bool keeps = wanted.erase(place) > 0 || !drops_;
    if (!keeps) Run({.action = drop, .name = name});
    Report(place.first, place.second, drop == SchemaCommand::Action::kDropConstraint,
           keeps ? "KEPT" : "DROPPED");
  }

  void Create(const std::string& label, const Keys& keys, SchemaCommand::Action create) {
    Run({.action = create,
         .constraint_kind = keys.size() > 1 ? ConstraintKind::kKey : ConstraintKind::kUnique,
         .labels_or_types = {label},
         .keys = keys});
    Report(label, keys, create == SchemaCommand::Action::kCreateConstraint, "CREATED");
  }

  Context& context_;
  const bool drops_;
};

}  // namespace

Family Schemas() {
  using enum EntityKind;
  return {
      {
          {"apoc.schema.node.indexExists(labelName: STRING, propertyName: LIST<STRING>): BOOLEAN",
           "Whether a label has an index on just these keys.", IsDefined<kNode, &Schema::indexes>,
           kReadsGraph},
          {"apoc.schema.node.constraintExists(labelName: STRING, propertyName: LIST<STRING>): "
           "BOOLEAN",
           "Whether a label has a constraint on just these keys.",
           IsDefined<kNode, &Schema::constraints>, kReadsGraph},
          {"apoc.schema.relationship.indexExists(type: STRING, propertyName: LIST<STRING>): "
           "BOOLEAN",
           "Whether a type has an index on just these keys.",
           IsDefined<kRelationship, &Schema::indexes>, kReadsGraph},
          {"apoc.schema.relationship.constraintExists(type: STRING, propertyName: LIST<STRING>): "
           "BOOLEAN",
           "Whether a type has a constraint on just these keys.",
           IsDefined<kRelationship, &Schema::constraints>, kReadsGraph},
      },
      {
          {"apoc.schema.nodes(config: MAP = {}): (name: STRING, label: ANY, properties: "
           "LIST<STRING>, status: STRING, "
           "type: STRING, failure: STRING, populationProgress: FLOAT, size: INTEGER, "
           "valuesSelectivity: FLOAT, "
           "userDescription: STRING)",
           "The indexes and constraints on nodes.", SchemaNodes, Access::kReadsSchema},
          {"apoc.schema.relationships(config: MAP = {}): (name: STRING, type: STRING, properties: "
           "LIST<STRING>, "
           "status: STRING, relationshipType: ANY)",
           "The indexes and constraints on relationships.", SchemaRelationships,
           Access::kReadsSchema},
          {"apoc.schema.properties.distinct(label: STRING, key: STRING): (value: LIST)",
           "The values that a property has among the nodes of a label.", DistinctValues},
          {"apoc.schema.properties.distinctCount(label: STRING = '', key: STRING = ''): "
           "(label: STRING, key: STRING, value: ANY, count: INTEGER)",
           "How many nodes of a label have each value of a property.", DistinctCounts},
          {"apoc.schema.assert(indexes: MAP?, constraints: MAP?, dropExisting: BOOLEAN = true): "
           "(label: ANY, key: STRING, keys: LIST<STRING>, unique: BOOLEAN, action: STRING)",
           "Creates the indexes and constraints that are missing, and may drop the others.",
           [](Arguments in, Context& context) {
             return SourceOf(SchemaAsserter(in, context).rows);
           },
           Access::kWritesSchema},
      }};
}

}  // namespace nexus::cypher::apoc
