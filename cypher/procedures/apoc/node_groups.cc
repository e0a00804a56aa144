// apoc.nodes.group: a virtual node for each group of nodes, and virtual relationships between them.
#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

// For a map such as {`*`: 'count', age: ['min', 'max']}, the properties count_*, min_age and
// max_age.
Entries AggregatesOver(const Items& members, const Datum& wanted, Context& context) {
  Entries results;
  const Buffer<uint32_t> one_group(members.size());
  for (const auto& [key, names] : EntriesOf(wanted)) {
    Column values;
    bool has_value = false;
    for (const Datum& member : members) {
      context.Tick();
      Datum value = key == "*" ? member : context.Property(member, key);
      has_value |= !value.is_null();
      values.Append(std::move(value));
    }
    for (const Datum& name : AsItems(names)) {
      if (!name.is(Kind::kString)) throw WrongType("An aggregation must be named by a STRING.");
      Choose("aggregation", name.string(), {"count", "sum", "min", "max", "avg", "collect"});
      if (key == "*" && !SameWord(name.string(), "count"))
        throw InvalidArgument("The key * takes only count.");
      if (!has_value) continue;
      const std::unique_ptr<Aggregator> state = FindAggregate(name.string())->make();
      state->Attach(context);
      state->Resize(1);
      state->Add(one_group, std::array<const Column*, 1>{&values});
      results.push_back({fmt::format("{}_{}", name.string(), key), state->Finish(0)});
    }
  }
  return results;
}

// `filter` has keys such as `Person.count_*.min` and `sum_age.max`.
bool PassesBounds(const Datum& filter, std::string_view name, const Entries& properties) {
  for (const auto& [key, value] : properties) {
    for (const bool is_min : {true, false}) {
      const std::string bound_key = key + (is_min ? ".min" : ".max");
      const Datum& own = ValueAt(filter, fmt::format("{}.{}", name, bound_key));
      const auto order = Compare(value, own.is_null() ? ValueAt(filter, bound_key) : own);
      if (order && (is_min ? *order < 0 : *order > 0)) return false;
    }
  }
  return true;
}

class NodeGroups {
 public:
  NodeGroups(Arguments in, Context& context)
      : context_(context), view_(context.view()), config_(in[3]) {
    for (size_t i = 0; i < aggregations_.size(); ++i) {
      aggregations_[i] = in[2].list().empty()      ? Datum::Map({{"*", Datum::String("count")}})
                         : i < in[2].list().size() ? in[2].list()[i]
                                                   : Datum();
    }
    const Tally labels(in[0].list());
    for (uint32_t id = 0; id < view_.label_count(); ++id, context.Tick()) {
      if (labels.Has(Datum::String("*")) || labels.Has(Datum::String(view_.Name(LabelId{id}))))
        GroupNodes(LabelId{id}, in[1].list());
    }
  }

  // A row for each relationship. A node's first row lists all of its relationships.
  RowSource ToRows() {
    Rows rows;
    uint64_t relationships_left = Limit("limitRels");
    for (const Group& group : groups_) {
      Items links = LinksFrom(group);
      links.resize(std::min<uint64_t>({links.size(), relationships_left, Limit("relsPerNode")}));
      relationships_left -= links.size();
      const Datum nodes = Datum::List({group.node});
      if (links.empty() && config_.Flag("orphans", true))
        rows.push_back({nodes, Datum::List({}), group.node, Datum()});
      for (const Datum& link : links)
        rows.push_back(
            {nodes, &link == links.data() ? ListOf(links) : Datum::List({link}), group.node, link});
    }
    return SourceOf(std::move(rows));
  }

 private:
  struct Group {
    Datum node;
    Items members;
  };

  uint64_t Limit(std::string_view option) const { return config_.Integer(option, -1); }

  void GroupNodes(LabelId label, Arguments keys) {
    std::map<Datum, Items, InCypherOrder, Charged<std::pair<const Datum, Items>>> members_by_values;
    ForEachNode(context_, label, [&](NodeId id) {
      const Datum node = Datum::Of(id);
      Entries values;
      for (const Datum& key : keys)
        values.push_back(
            {std::string(NotNull(key).string()), context_.Property(node, key.string())});
      members_by_values[Datum::Map(std::move(values))].push_back(node);
    });
    for (auto& [values, members] : members_by_values) {
      Entries properties = AggregatesOver(members, aggregations_[0], context_);
      if (groups_.size() >= Limit("limitNodes") ||
          !PassesBounds(config_["filter"], view_.Name(label), properties))
        continue;
      properties.insert(properties.end(), values.map().begin(), values.map().end());
      for (const Datum& member : members) groups_of_[member.node()].push_back(groups_.size());
      groups_.push_back({VirtualNode(Datum::List({Datum::String(view_.Name(label))}),
                                     Datum::Map(std::move(properties))),
                         std::move(members)});
    }
  }

  Items LinksFrom(const Group& group) {
    const auto included = config_.Names("includeRels");
    const auto excluded = config_.Names("excludeRels");
    const bool keeps_inner = config_.Flag("selfRels", true);
    ChargedMap<std::pair<size_t, TypeId>, Items> bundles;
    for (const Datum& member : group.members) {
      for (const Neighbor& next : NeighborsOf(member.node(), Direction::kOutgoing, context_)) {
        const std::string_view type = view_.Name(next.type);
        if (excluded.contains(type) || !(included.empty() || included.contains(type))) continue;
        for (const size_t end : groups_of_[next.node]) {
          if (keeps_inner || &groups_[end] != &group)
            bundles[{end, next.type}].push_back(Datum::Of(next.relationship));
        }
      }
    }
    Items links;
    for (const auto& [key, members] : bundles) {
      const std::string_view type = view_.Name(key.second);
      const Entries properties = AggregatesOver(members, aggregations_[1], context_);
      if (PassesBounds(config_["filter"], type, properties))
        links.push_back(
            VirtualRelationship(group.node, type, Datum::Map(properties), groups_[key.first].node));
    }
    return links;
  }

  Context& context_;
  const GraphView& view_;
  const Config config_;
  std::array<Datum, 2> aggregations_;  // For nodes, and for relationships.
  Buffer<Group> groups_;
  ChargedMap<NodeId, Buffer<size_t>> groups_of_;
};

}  // namespace

Family NodeGrouping() {
  return {.procedures = {
              {"apoc.nodes.group(labels: LIST<STRING>, groupByProperties: LIST<STRING>, "
               "aggregations: LIST<MAP> = [], config: MAP = {}): (nodes: LIST, relationships: "
               "LIST, node: ANY, relationship: ANY)",
               "A virtual graph of the groups of nodes that share a label and some values.",
               [](Arguments in, Context& context) { return NodeGroups(in, context).ToRows(); },
               Access::kVolatile}}};
}

}  // namespace nexus::cypher::apoc
