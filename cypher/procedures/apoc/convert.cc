// apoc.convert, with apoc.json.path and apoc.paths.toJsonTree.
#include <fmt/ranges.h>

#include "cypher/functions/text.h"
#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {
namespace {

// `in` is the text, a path and its options. kNull stands for any kind.
template <Kind kWanted>
Datum FromJson(Arguments in, Context& context) {
  if (in[0].is_null()) return {};
  if (!in[0].is(Kind::kString))
    throw WrongType("JSON must be a STRING, not {}.", KindName(in[0].kind()));
  std::string_view text = in[0].string();
  if (text.empty()) return {};
  Datum value = SelectJson(TakeJson(text, context), in[1].string(), in[2], context);
  if (kWanted != Kind::kNull && !value.is_null() && !value.is(kWanted))
    throw WrongType("The JSON is a {}, not a {}.", KindName(value.kind()), KindName(kWanted));
  return value;
}

template <Kind kWanted>
Datum FromJsonProperty(Arguments in, Context& context) {
  return FromJson<kWanted>(std::array{context.Property(in[0], in[1].string()), in[2], in[3]},
                           context);
}

Datum ToSortedJson(Arguments in, Context& context) {
  const Datum map = FieldsOf(in[0], context);
  if (map.is_null()) throw WrongType("It takes a MAP or a NODE, not {}.", KindName(in[0].kind()));
  using enum JsonWriter::KeyOrder;
  Text text;
  JsonWriter({in[1].boolean() ? kSortedIgnoringCase : kSorted}, text, context).Write(map);
  return StringOf(text);
}

Datum AsList(Arguments in, Context&) {
  return in[0].is(Kind::kPath) ? Datum::List(PathElements(in[0].path())) : ListOf(AsItems(in[0]));
}

template <Kind kWanted>
Datum IfOfKind(Arguments in, Context&) {
  return in[0].is(kWanted) ? in[0] : Datum();
}

template <Kind kWanted>
Datum EachIfOfKind(Arguments in, Context& context) {
  const Datum list = AsList(in, context);
  Items items;
  for (const Datum& item : list.list()) items.push_back(item.is(kWanted) ? item : Datum());
  return Datum::List(std::move(items));
}

// Paths that begin alike share their branches.
class PathTree {
 public:
  PathTree(Arguments in, Context& context)
      : context_(context), lowers_types_(in[1].boolean()), config_(in[2]) {
    for (const Datum& item : in[0].list()) {
      const Path& path = NotNull(item).path();
      // Each step nests a list and a map.
      MemoryBudget::CheckShape(static_cast<uint32_t>(2 * path.relationships.size()), 0);
      size_t branch = BranchAt(kRoot, Raw(path.nodes[0]), path.nodes[0]);
      for (size_t i = 0; i < path.relationships.size(); ++i)
        branch = BranchAt(branch, Raw(path.relationships[i]), path.nodes[i + 1]);
    }
  }

  Items Roots() const {
    Items roots;
    for (const size_t root : branches_[kRoot].children) roots.push_back(MapOf(root, {}));
    if (roots.empty()) roots.push_back(Datum::Map({}));
    return roots;
  }

 private:
  static constexpr size_t kRoot = 0;
  struct Branch {
    NodeId node{};
    uint64_t way_in = 0;  // The id of a relationship; of the node, for a root.
    Buffer<size_t> children;
  };

  size_t BranchAt(size_t parent, uint64_t way_in, NodeId node) {
    context_.Tick();
    const auto [place, is_new] = places_.try_emplace({parent, way_in}, branches_.size());
    if (is_new) {
      branches_[parent].children.push_back(branches_.size());
      branches_.push_back({node, way_in});
    }
    return place->second;
  }

  // The filter lists the keys to keep, or with a minus sign those to drop.
  void AddFields(const Datum& entity, const std::string& prefix, const Datum& filter,
                 Entries& out) const {
    out.push_back({prefix + "_id", Count(entity.word())});
    out.push_back({prefix + "_elementId", Datum::String(ElementId(entity))});
    const Tally names(AsItems(filter));
    const bool drops = names.values().empty() || (names.values()[0].is(Kind::kString) &&
                                                  names.values()[0].string().starts_with('-'));
    const Datum properties = context_.Properties(entity);
    for (const auto& [key, value] : properties.map()) {
      if (drops != names.Has(Datum::String(drops ? '-' + key : key)))
        out.push_back({prefix + key, value});
    }
  }

  Datum MapOf(size_t place, Entries entries) const {
    context_.Tick(8);
    const Branch& branch = branches_[place];
    const std::vector<std::string_view> labels = LabelNames(branch.node, context_);
    Datum filter;
    for (const std::string_view label : labels) {
      if (filter.is_null()) filter = ValueAt(config_["nodes"], label);
    }
    AddFields(Datum::Of(branch.node), "", filter, entries);
    if (!labels.empty())
      entries.push_back({"_type", Datum::String(fmt::format("{}", fmt::join(labels, ":")))});
    ChargedMap<std::string, Items> children;
    for (const size_t child : branch.children) {
      const RelId relationship{branches_[child].way_in};
      const std::string_view type = context_.view().Name(context_.Describe(relationship).type);
      const std::string key = lowers_types_ ? ToLower(type) : std::string(type);
      Entries way_in;
      AddFields(Datum::Of(relationship), key + '.', ValueAt(config_["rels"], key), way_in);
      children[key].push_back(MapOf(child, std::move(way_in)));
    }
    for (auto& [key, maps] : children) entries.push_back({key, Datum::List(std::move(maps))});
    return Datum::Map(std::move(entries));
  }

  Context& context_;
  const bool lowers_types_;
  const Config config_;
  Buffer<Branch> branches_{Branch()};
  ChargedMap<std::pair<size_t, uint64_t>, size_t> places_;
};

RowSource ToTrees(Arguments in, Context& context) {
  return SourceOfEach(PathTree(in, context).Roots());
}

}  // namespace

Family Convert() {
  return {{
              {"apoc.convert.toJson(value: ANY?): STRING", "As JSON.",
               [](Arguments in, Context& context) { return StringOf(ToJson(in[0], context)); }},
              {"apoc.convert.toSortedJsonMap(value: ANY, ignoreCase: BOOLEAN = true): STRING",
               "A map or a node's properties as JSON, with the keys in order.", ToSortedJson},
              {"apoc.convert.fromJsonMap(map: STRING, path: STRING = '', pathOptions: LIST<STRING> "
               "= null): MAP",
               "The object in a JSON text, or at a JSONPath in it.", FromJson<Kind::kMap>},
              {"apoc.convert.fromJsonList(list: STRING, path: STRING = '', pathOptions: "
               "LIST<STRING> = null): LIST",
               "The array in a JSON text, or at a JSONPath in it.", FromJson<Kind::kList>},
              {"apoc.json.path(json: STRING, path: STRING = '$', pathOptions: LIST<STRING> = "
               "null): ANY",
               "What a JSONPath selects.", FromJson<Kind::kNull>},
              {"apoc.convert.getJsonProperty(node: NODE, key: STRING, path: STRING = '', "
               "pathOptions: LIST<STRING> = null): ANY",
               "The value in a property that holds JSON.", FromJsonProperty<Kind::kNull>},
              {"apoc.convert.getJsonPropertyMap(node: NODE, key: STRING, path: STRING = '', "
               "pathOptions: LIST<STRING> = null): MAP",
               "The object in a property that holds JSON.", FromJsonProperty<Kind::kMap>},
              {"apoc.convert.toList(value: ANY): LIST",
               "A list, a path's elements, or a list of one.", AsList},
              {"apoc.convert.toSet(list: ANY): LIST", "As toList, with each value once.",
               [](Arguments in, Context& context) {
                 return ListOf(Tally(AsList(in, context).list()).values());
               }},
              {"apoc.convert.toMap(map: ANY): MAP", "A map, an entity's properties, or null.",
               [](Arguments in, Context& context) { return FieldsOf(in[0], context); }},
              {"apoc.convert.toNode(node: ANY): NODE", "The value if it is a node.",
               IfOfKind<Kind::kNode>},
              {"apoc.convert.toNodeList(list: ANY): LIST", "With null for what is no node.",
               EachIfOfKind<Kind::kNode>},
              {"apoc.convert.toRelationship(rel: ANY): RELATIONSHIP",
               "The value if it is a relationship.", IfOfKind<Kind::kRelationship>},
              {"apoc.convert.toRelationshipList(relList: ANY): LIST",
               "With null for what is no relationship.", EachIfOfKind<Kind::kRelationship>},
          },
          {
              {"apoc.convert.setJsonProperty(node: NODE, key: STRING, value: ANY?)",
               "Stores a value in a property, as JSON.",
               [](Arguments in, Context& context) {
                 SetProperty(in[0], in[1].string(), StringOf(ToJson(in[2], context)), context);
                 return RowSource();
               },
               Access::kWrites},
              {"apoc.paths.toJsonTree(paths: LIST<PATH>, lowerCaseRels: BOOLEAN = true, config: "
               "MAP = {}): "
               "(value: MAP)",
               "Nested maps for the paths from each start node.", ToTrees},
              {"apoc.convert.toTree(paths: LIST<PATH>, lowerCaseRels: BOOLEAN = true, config: MAP "
               "= {}): "
               "(value: MAP)",
               "An older name of apoc.paths.toJsonTree.", ToTrees},
          }};
}

}  // namespace nexus::cypher::apoc
