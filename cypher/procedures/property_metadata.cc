// Which properties, of which types, each kind of node or relationship has. Both read them all.
#include <algorithm>
#include <array>

#include "cypher/procedures/built_in.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/schema_text.h"

namespace nexus::cypher {
namespace {

// These procedures use the names of Java's classes, not those of Cypher's types.
std::string_view ClassName(const Value& value) {
  static constexpr auto kNames =
      std::to_array<std::string_view>({"Any", "Boolean", "Long", "Double", "String", "ByteArray",
                                       "Long", "List", "Map", "FloatArray", "Date", "LocalTime",
                                       "Time", "LocalDateTime", "DateTime", "Duration", "Point"});
  static_assert(kNames.size() == std::variant_size_v<ValueVariant>);
  return kNames[value.index()];
}

std::string TypeNameOf(const Value& value) {
  const List* list = value.If<List>();
  if (list == nullptr || list->empty()) return std::string(ClassName(value));
  const std::string_view first = ClassName(list->front());
  const auto is_like_first = [&](const Value& item) { return ClassName(item) == first; };
  return std::ranges::all_of(*list, is_like_first) ? std::string(first) + "Array" : "List";
}

// The nodes with one set of labels, or the relationships of one type.
class Group {
 public:
  void Add(const std::vector<Property>& properties, Context& context) {
    context.Tick(1 + properties.size());
    ++members_;
    for (const auto& [key, value] : properties) {
      if (value.type() == ValueType::kNull) continue;
      Use& use = uses_[key];
      ++use.members;
      std::string name = TypeNameOf(value);
      const auto place = std::ranges::lower_bound(use.type_names, name);
      if (place == use.type_names.end() || *place != name) {
        use.type_names.insert(place, std::move(name));
      }
    }
  }

  // Each row begins with `heading`. A group without properties still gets one.
  void Report(const Items& heading, Context& context, Rows& rows) const {
    const auto add = [&](Datum key, Datum type_names, bool is_mandatory) {
      context.Tick();
      Items& row = rows.emplace_back(heading);
      row.insert(row.end(), {std::move(key), std::move(type_names), Datum::Boolean(is_mandatory)});
    };
    if (uses_.empty()) add({}, {}, false);
    for (const auto& [key, use] : uses_) {
      add(Datum::String(context.view().Name(key)), StringList(use.type_names),
          use.members == members_);
    }
  }

 private:
  struct Use {
    uint64_t members = 0;
    Buffer<std::string> type_names;  // Ascending.
  };

  uint64_t members_ = 0;
  ChargedMap<KeyId, Use> uses_;
};

RowSource NodeTypeProperties(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  ChargedMap<Buffer<LabelId>, Group> groups;
  ForEachNode(context, std::nullopt, [&](NodeId node) {
    const std::vector<LabelId> labels = view.Labels(node);
    groups[{labels.begin(), labels.end()}].Add(view.Properties(node), context);
  });
  Rows rows;
  for (const auto& [labels, group] : groups) {
    std::vector<std::string_view> names;
    for (const LabelId label : labels) names.push_back(view.Name(label));
    std::ranges::sort(names);
    std::string node_type;
    for (const std::string_view name : names) node_type += ':' + Backticked(name);
    group.Report({Datum::String(std::move(node_type)), StringList(names)}, context, rows);
  }
  return SourceOf(std::move(rows));
}

RowSource RelationshipTypeProperties(std::span<const Datum>, Context& context) {
  const GraphView& view = context.view();
  ChargedMap<TypeId, Group> groups;
  ForEachRelationship(context, [&](const Relationship& relationship) {
    groups[relationship.type].Add(view.Properties(relationship.id), context);
  });
  Rows rows;
  for (const auto& [type, group] : groups) {
    group.Report({Datum::String(':' + Backticked(view.Name(type)))}, context, rows);
  }
  return SourceOf(std::move(rows));
}

}  // namespace

void AddPropertyMetadata(ProcedureTable& table) {
  table.Add({.name = "db.schema.nodeTypeProperties",
             .outputs = {{"nodeType", types::kString},
                         {"nodeLabels", kStringList},
                         {"propertyName", types::kString},
                         {"propertyTypes", kStringList},
                         {"mandatory", types::kBoolean}},
             .description = "Reads all nodes, and lists the properties of each set of labels.",
             .call = NodeTypeProperties});
  table.Add({.name = "db.schema.relTypeProperties",
             .outputs = {{"relType", types::kString},
                         {"propertyName", types::kString},
                         {"propertyTypes", kStringList},
                         {"mandatory", types::kBoolean}},
             .description = "Reads all relationships, and lists the properties of each type.",
             .call = RelationshipTypeProperties});
}

}  // namespace nexus::cypher
