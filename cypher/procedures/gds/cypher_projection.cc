// The aggregating function gds.graph.project, which makes a graph of a query's rows.

#include <cmath>
#include <unordered_map>

#include "cypher/procedures/gds/catalog.h"
#include "cypher/procedures/gds/edge_list.h"
#include "cypher/procedures/gds/families.h"
#include "cypher/procedures/rows.h"

namespace nexus::cypher::gds {
namespace {

// One group's rows. Nodes are numbered as they come, and in the order of their ids at the end.
class RowProjection {
 public:
  RowProjection(const Datum& name, const Datum& configuration, Context& context)
      : context_(context),
        graph_(NewGraph(name, context)),
        meter_(MeterOf(context)),
        numbers_(meter_.memory()),
        nodes_(meter_.memory()) {
    RequireMap("configuration", configuration);
    AlgorithmConfig config(kOwner, configuration);
    undirected_types_ = config.Names("undirectedRelationshipTypes");
    config.Names("inverseIndexedRelationshipTypes");
    IgnoreHints(config);
    config.Finish();
  }

  void Add(const Datum& name, const Datum& source, const Datum& target, const Datum& data) {
    if (!name.is(Kind::kString) || name.string() != graph_.name) {
      throw Error(ErrorCode::kInvalidArgument,
                  "For {}, all rows of a group must have the same graphName.", kOwner);
    }
    RequireMap("dataConfig", data);
    AlgorithmConfig config(kOwner, data);
    const Datum* source_labels = config.Read("sourceNodeLabels");
    const Datum* target_labels = config.Read("targetNodeLabels");
    const Datum* source_properties = config.Read("sourceNodeProperties");
    const Datum* target_properties = config.Read("targetNodeProperties");
    const std::string_view type = config.OptionalName("relationshipType").value_or(kUnnamed);
    const Datum* properties = config.Read("relationshipProperties");
    config.Finish();
    const Vertex from = AddNode(config, "sourceNode", source, source_labels, source_properties);
    if (target.is_null()) return;
    const Vertex to = AddNode(config, "targetNode", target, target_labels, target_properties);
    EdgeList& list = PartNamed(types_, type, meter_);
    if (properties != nullptr) {
      RequireMap("relationshipProperties", *properties);
      for (const Entry& entry : properties->map()) AddEdgeProperty(config, list, entry);
    }
    list.ends.emplace_back(from, to);
  }

  Datum Finish() {
    Meter kept = MeterOf(context_, graph_.memory.get());
    Array<Vertex> order = AllVertices(nodes_.size(), meter_);
    std::ranges::sort(order, [&](Vertex one, Vertex other) {
      meter_.Tick();
      return nodes_[one] < nodes_[other];
    });
    auto vertices = meter_.NewArray<Vertex>(order.size());
    auto nodes = kept.NewArray<NodeId>(order.size());
    for (Vertex vertex = 0; vertex < order.size(); ++vertex) {
      vertices[order[vertex]] = vertex;
      nodes[vertex] = nodes_[order[vertex]];
    }
    graph_.nodes = Share(std::move(nodes));
    for (auto& [label, members] : labels_) {
      for (Vertex& member : members) member = vertices[member];
      std::ranges::sort(members);
      meter_.Tick(members.size());
      graph_.labels[label] = Share(Array<Vertex>(members, kept.memory()));
    }
    for (auto& [name, values] : properties_) {
      while (values.size() < order.size()) values.Append({}, name, {});
      graph_.node_properties[name] = {Share(values.Gather(order, kept))};
    }
    if (types_.empty()) PartNamed(types_, kUnnamed, meter_);
    for (auto& [type, list] : types_) {
      for (auto& [source, target] : list.ends)
        std::tie(source, target) = std::pair(vertices[source], vertices[target]);
      const bool is_undirected = std::ranges::count(undirected_types_, type) > 0 ||
                                 std::ranges::count(undirected_types_, kEvery) > 0;
      EdgeSet& set = graph_.relationships[type] =
          list.Build(order.size(), is_undirected, Merging::kNone, kept);
      set.stored_type = type == kUnnamed ? kEvery : type;
    }
    const Datum configuration =
        Datum::Map({{"undirectedRelationshipTypes", StringList(undirected_types_)}});
    Datum result = Datum::Map({{"graphName", Datum::String(graph_.name)},
                               {"nodeCount", CountOf(order.size())},
                               {"relationshipCount", CountOf(graph_.relationship_count())},
                               {"projectMillis", stopwatch_.Lap()},
                               {"configuration", configuration},
                               {"query", Datum::String("")}});
    AddGraph(std::move(graph_), configuration, context_);
    return result;
  }

 private:
  static constexpr std::string_view kOwner = "gds.graph.project()";

  static void RequireMap(std::string_view key, const Datum& value) {
    if (!value.is_null() && !value.is(Kind::kMap))
      throw OptionMap(kOwner, value).Invalid(key, "a map", value);
  }

  // The rows choose the names, so each new one is charged.
  void ChargeFor(std::string_view name) { graph_.memory->Charge(256 + 2 * name.size()); }

  template <typename Part>
  Part& PartNamed(ByName<Part>& parts, std::string_view name, const auto& argument) {
    if (const auto found = parts.find(name); found != parts.end()) return found->second;
    ChargeFor(name);
    return parts.try_emplace(std::string(name), argument).first->second;
  }

  // As in GDS, a node has the labels and the properties of the first row that it is in.
  Vertex AddNode(const AlgorithmConfig& config, std::string_view key, const Datum& given,
                 const Datum* labels, const Datum* properties) {
    const int64_t id = given.is(Kind::kNode) ? static_cast<int64_t>(given.word())
                                             : WholeNumberOf(given).value_or(-1);
    if (id < 0) throw config.Invalid(key, "a node, or an integer that is not negative", given);
    const NodeId node{static_cast<uint64_t>(id)};
    const auto [place, is_new] = numbers_.try_emplace(node, nodes_.size());
    const Vertex vertex = place->second;
    if (!is_new) return vertex;
    nodes_.push_back(node);

    Datum names = labels != nullptr ? *labels : Datum();
    if (names.is(Kind::kBoolean))
      names = names.boolean() && given.is(Kind::kNode) ? context_.Labels(given) : Datum();
    if (names.is_null() || OneOrMany(names).empty()) names = Datum::String(kUnnamed);
    for (const Datum& name : OneOrMany(names)) {
      Array<Vertex>& members = PartNamed(labels_, config.NameOf("a label", name), meter_.memory());
      if (members.empty() || members.back() != vertex) members.push_back(vertex);
    }
    if (properties == nullptr) return vertex;
    RequireMap("a node's properties", *properties);
    for (const Entry& entry : properties->map()) {
      if (entry.value.is_null()) continue;
      NodeValues& values = PartNamed(properties_, entry.key, meter_.memory());
      for (; values.size() < vertex; meter_.Tick()) values.Append({}, entry.key, node);
      values.Append(entry.value, entry.key, node);
    }
    return vertex;
  }

  void AddEdgeProperty(const AlgorithmConfig& config, EdgeList& list, const Entry& entry) {
    if (entry.value.is_null()) return;
    if (!entry.value.is_number()) {
      throw config.Invalid(fmt::format("the relationship property {}", Quoted(entry.key)),
                           "a number", entry.value);
    }
    meter_.Tick(list.columns.size() / 8);
    auto column = std::ranges::find(list.columns, entry.key, &EdgeColumn::name);
    if (column == list.columns.end()) {
      ChargeFor(entry.key);
      list.columns.push_back({entry.key, meter_.NewArray<double>(), Merging::kNone, entry.key});
      column = std::prev(list.columns.end());
    }
    column->values.resize(list.ends.size(), NAN);
    column->values.push_back(entry.value.number());
  }

  Context& context_;
  Stopwatch stopwatch_;
  Graph graph_;
  Meter meter_;
  std::vector<std::string> undirected_types_;
  // Abseil's maps do not survive an allocator that throws.
  std::pmr::unordered_map<NodeId, Vertex> numbers_;
  Array<NodeId> nodes_;
  ByName<Array<Vertex>> labels_;
  ByName<NodeValues> properties_;
  ByName<EdgeList> types_;
};

class ProjectingAggregator final : public Aggregator {
 public:
  void Attach(Context& context) override { context_ = &context; }
  void Resize(size_t group_count) override { groups_.resize(group_count); }

  void Add(std::span<const uint32_t> groups, std::span<const Column* const> arguments) override {
    for (size_t row = 0; row < groups.size(); ++row, context_->Tick()) {
      const auto argument = [&](size_t i) {
        return i < arguments.size() ? (*arguments[i])[row] : Datum();
      };
      const Datum name = argument(0);
      if (name.is_null()) continue;
      std::unique_ptr<RowProjection>& projection = groups_[groups[row]];
      if (!projection) {
        MemoryBudget::Require(sizeof(RowProjection));
        projection = std::make_unique<RowProjection>(name, argument(4), *context_);
      }
      projection->Add(name, argument(1), argument(2), argument(3));
    }
  }

  // It has neither trait.
  void AddWeighted(std::span<const uint32_t>, const Column&, std::span<const int64_t>) override {
    NEXUS_ASSERT(false);
  }
  void Merge(Aggregator&, std::span<const uint32_t>) override { NEXUS_ASSERT(false); }

  Datum Finish(uint32_t group) override {
    const std::unique_ptr<RowProjection> projection = std::move(groups_[group]);
    return projection ? projection->Finish() : Datum();
  }
  size_t bytes_per_group() const override { return sizeof(RowProjection); }

 private:
  Context* context_ = nullptr;
  Buffer<std::unique_ptr<RowProjection>> groups_;
};

}  // namespace

Aggregate CypherProjection() {
  using namespace types;
  return {"gds.graph.project",
          {{"graphName", kString},
           {"sourceNode", kNode | kNumber},
           {"targetNode", kNode | kNumber, Parameter::kOptional},
           {"dataConfig", kMap, Parameter::kOptional},
           {"configuration", kMap, Parameter::kOptional}},
          kMap,
          "Makes a named graph in memory, with a relationship or a node for each row.",
          []() -> std::unique_ptr<Aggregator> { return std::make_unique<ProjectingAggregator>(); }};
}

}  // namespace nexus::cypher::gds
