// The procedures of Neo4j's APOC library with which other libraries write labels and types that
// they know only at run time. As there, their changes are not counted.
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/rows.h"
#include "cypher/procedures/searching.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using Arguments = std::span<const Datum>;

const Entries& EntriesOf(const Datum& map) {
  static const Entries kNone;
  return map.is_null() ? kNone : map.map();
}

std::vector<LabelId> InternLabels(const Datum& names, Context& context) {
  std::vector<LabelId> labels;
  if (names.is_null()) return labels;
  for (const Datum& name : names.list()) {
    context.Tick();
    if (!name.is(Kind::kString)) {
      throw Error(ErrorCode::kTypeError, "A label must be a STRING, not {}.",
                  KindName(name.kind()));
    }
    labels.push_back(context.writer().InternLabel(name.string()));
  }
  std::ranges::sort(labels);
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

// The properties by which to find an entity, or to make it.
class Identity {
 public:
  Identity(const Datum& map, Context& context) : entries_(EntriesOf(map)), context_(context) {
    for (const auto& [key, value] : entries_) {
      if (Equal(value, value) != true) {
        throw Error(ErrorCode::kSemanticError,
                    "A merge cannot look for null or NaN in the property {}.", Quoted(key));
      }
      properties_.push_back({context.writer().InternKey(key), context.Storable(value)});
    }
  }

  const std::vector<Property>& properties() const { return properties_; }

  bool Fits(const Datum& entity) const {
    if (context_.IsDeleted(entity)) return false;
    for (size_t i = 0; i < entries_.size(); ++i) {
      if (Equal(context_.Property(entity, properties_[i].key), entries_[i].value) != true)
        return false;
    }
    return true;
  }

  // Empty unless it has every key of the index.
  std::optional<IndexRange> RangeIn(const IndexDefinition& index) const {
    IndexRange range;
    for (const KeyId key : index.target.keys) {
      const auto property = std::ranges::find(properties_, key, &Property::key);
      if (property == properties_.end()) return std::nullopt;
      range.equal.push_back(property->value);
    }
    return range;
  }

 private:
  const Entries& entries_;
  Context& context_;
  std::vector<Property> properties_;
};

Items FindNodes(std::span<const LabelId> labels, const Identity& identity, Context& context) {
  const GraphView& view = context.view();
  Items found;
  const auto consider = [&](NodeId node) {
    const auto has = [&](LabelId label) { return view.HasLabel(node, label); };
    if (std::ranges::all_of(labels, has) && identity.Fits(Datum::Of(node)))
      found.push_back(Datum::Of(node));
  };
  for (const IndexDefinition& index : view.schema()->indexes) {
    if (index.kind != IndexKind::kRange || index.target.entity != EntityKind::kNode ||
        !std::ranges::binary_search(labels, LabelId{index.target.label_or_type})) {
      continue;
    }
    if (const std::optional<IndexRange> range = identity.RangeIn(index)) {
      ForEachNode(context, index, *range, consider);
      return found;
    }
  }
  const auto rarest = std::ranges::min_element(labels, {}, [&](LabelId label) {
    return view.CountNodes(label, GraphView::Precision::kEstimate);
  });
  ForEachNode(context, labels.empty() ? std::nullopt : std::optional(*rarest), consider);
  return found;
}

// Sets the map's properties on each, and gives it as a row.
RowSource Update(std::span<const Datum> entities, const Datum& map, Context& context) {
  WriteTransaction& writer = context.writer();
  Rows rows;
  for (const Datum& entity : entities) {
    for (const Entry& entry : EntriesOf(map)) {
      context.Tick();
      const auto set = [&](auto id) {
        const KeyId key = writer.InternKey(entry.key);
        entry.value.is_null() ? writer.RemoveProperty(id, key)
                              : writer.SetProperty(id, key, context.Storable(entry.value));
      };
      entity.is(Kind::kNode) ? set(entity.node()) : set(entity.relationship());
    }
    rows.push_back({entity});
  }
  return SourceOf(std::move(rows));
}

RowSource MergeNode(Arguments in, Context& context) {
  if (EntriesOf(in[1]).empty()) {
    throw Error(ErrorCode::kInvalidArgument,
                "apoc.merge.node needs at least one identifying property.");
  }
  const std::vector<LabelId> labels = InternLabels(in[0], context);
  const Identity identity(in[1], context);
  if (const Items found = FindNodes(labels, identity, context); !found.empty())
    return Update(found, in[3], context);
  return Update(std::array{Datum::Of(context.writer().CreateNode(labels, identity.properties()))},
                in[2], context);
}

NodeId LiveNode(const Datum& node, std::string_view what, const Context& context) {
  RequireNotNull(node, what);
  context.RequireLive(node);
  return node.node();
}

RowSource MergeRelationship(Arguments in, Context& context) {
  const NodeId start = LiveNode(in[0], "start node", context);
  const NodeId end = LiveNode(in[4], "end node", context);
  const TypeId type = context.writer().InternType(TextOf(in[1], "relationship type"));
  const Identity identity(in[2], context);
  const GraphView& view = context.view();
  const TypeFilter filter = TypeFilter::Of({&type, 1});
  const bool goes_out = view.Degree(start, Direction::kOutgoing, filter) <=
                        view.Degree(end, Direction::kIncoming, filter);
  Items found;
  view.ForEachNeighbor(goes_out ? start : end,
                       goes_out ? Direction::kOutgoing : Direction::kIncoming, filter,
                       [&](const Neighbor& next) {
                         context.Tick();
                         const Datum relationship = Datum::Of(next.relationship);
                         if (next.node == (goes_out ? end : start) && identity.Fits(relationship))
                           found.push_back(relationship);
                       });
  if (!found.empty()) return Update(found, in[5], context);
  return Update(std::array{Datum::Of(
                    context.writer().CreateRelationship(type, start, end, identity.properties()))},
                in[3], context);
}

RowSource AddLabels(Arguments in, Context& context) {
  const std::vector<LabelId> labels = InternLabels(in[1], context);
  Rows rows;
  for (const Datum& node : in[0].is(Kind::kList) ? Arguments(in[0].list()) : in.first(1)) {
    if (node.is_null()) continue;
    if (!node.is(Kind::kNode)) {
      throw Error(ErrorCode::kTypeError, "apoc.create.addLabels takes nodes, not a {}.",
                  KindName(node.kind()));
    }
    context.Tick(1 + labels.size());
    for (const LabelId label : labels)
      context.writer().AddLabel(LiveNode(node, "node", context), label);
    rows.push_back({node});
  }
  return SourceOf(std::move(rows));
}

}  // namespace

void AddApocWrites(ProcedureTable& table) {
  using namespace types;
  const Procedure::Input on_match{"onMatchProps", kMap, Datum::Map({})};
  table.Add({.name = "apoc.merge.node",
             .inputs = {{"labels", kStringList},
                        {"identProps", kMap},
                        {"onCreateProps", kMap, Datum::Map({})},
                        on_match},
             .outputs = {{"node", kNode}},
             .description = "Finds the nodes with these labels and properties, or creates one.",
             .call = MergeNode,
             .writes = true});
  table.Add({.name = "apoc.merge.relationship",
             .inputs = {{"startNode", kNode},
                        {"relType", kString},
                        {"identProps", kMap},
                        {"onCreateProps", kMap},
                        {"endNode", kNode},
                        on_match},
             .outputs = {{"rel", kRelationship}},
             .description = "Finds such relationships between two nodes, or creates one.",
             .call = MergeRelationship,
             .writes = true});
  table.Add({.name = "apoc.create.addLabels",
             .inputs = {{"nodes", kNode | Type::ListOf(kNode)}, {"labels", kStringList}},
             .outputs = {{"node", kNode}},
             .description = "Adds labels to a node, or to each of a list.",
             .call = AddLabels,
             .writes = true});
}

}  // namespace nexus::cypher
