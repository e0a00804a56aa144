// apoc.merge: MERGE with labels, types and keys that are known only at run time.
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

// The properties by which to find an entity, or to make it.
class MergeKey {
 public:
  MergeKey(const Datum& map, Context& context) : entries_(EntriesOf(map)), context_(context) {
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

Items FindByKey(std::span<const LabelId> labels, const MergeKey& identity, Context& context) {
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

struct Merged {
  Items entities;
  bool is_new = false;
  size_t labels_added = 0;
  int64_t properties_set = 0;
};

void SetMergedProperties(Merged& merged, const Datum& on_create, const Datum& on_match,
                         Context& context) {
  for (const Datum& entity : merged.entities)
    merged.properties_set += SetProperties(entity, merged.is_new ? on_create : on_match, context);
}

Merged MergeNode(Arguments in, Context& context) {
  if (EntriesOf(in[1]).empty())
    throw InvalidArgument("It needs at least one identifying property.");
  const std::vector<LabelId> labels = InternLabels(in[0], context);
  const MergeKey identity(in[1], context);
  Merged merged{FindByKey(labels, identity, context)};
  if (merged.entities.empty()) {
    merged = {{Datum::Of(context.writer().CreateNode(labels, identity.properties()))},
              true,
              labels.size(),
              std::ssize(identity.properties())};
  }
  SetMergedProperties(merged, in[2], in[3], context);
  return merged;
}

Merged MergeRelationship(Arguments in, Context& context) {
  const NodeId start = LiveNode(in[0], context);
  const NodeId end = LiveNode(in[4], context);
  const TypeId type = context.writer().InternType(in[1].string());
  const MergeKey identity(in[2], context);
  Merged merged;
  context.view().ForEachRelationship(start, end, Direction::kOutgoing, TypeFilter::Of({&type, 1}),
                                     [&](RelId id) {
                                       context.Tick();
                                       if (identity.Fits(Datum::Of(id)))
                                         merged.entities.push_back(Datum::Of(id));
                                     });
  if (merged.entities.empty()) {
    merged = {
        {Datum::Of(context.writer().CreateRelationship(type, start, end, identity.properties()))},
        true,
        0,
        std::ssize(identity.properties())};
  }
  SetMergedProperties(merged, in[3], in[5], context);
  return merged;
}

template <Merged (*kMerge)(Arguments, Context&)>
RowSource MergedEntities(Arguments in, Context& context) {
  return SourceOfEach(kMerge(in, context).entities);
}

template <Merged (*kMerge)(Arguments, Context&)>
RowSource MergedWithStats(Arguments in, Context& context) {
  const Merged merged = kMerge(in, context);
  Entries counts;
  for (const char* name : {"nodesCreated", "nodesDeleted", "relationshipsCreated",
                           "relationshipsDeleted", "labelsRemoved", "indexesAdded",
                           "indexesRemoved", "constraintsAdded", "constraintsRemoved"})
    counts.push_back({name, Count(0)});
  counts.push_back({merged.entities[0].is(Kind::kNode) ? "nodesCreated" : "relationshipsCreated",
                    Count(merged.is_new ? 1 : 0)});
  counts.push_back({"labelsAdded", Count(merged.labels_added)});
  counts.push_back({"propertiesSet", Count(merged.properties_set)});
  const Datum stats = Datum::Map(std::move(counts));
  Rows rows;
  for (const Datum& entity : merged.entities) rows.push_back({stats, entity});
  return SourceOf(std::move(rows));
}

}  // namespace

Family Merge() {
  constexpr std::string_view kOfNode =
      "(labels: LIST<STRING>?, identProps: MAP?, onCreateProps: MAP = {}, onMatchProps: MAP = {})";
  constexpr std::string_view kOfRelationship =
      "(startNode: NODE, relType: STRING, identProps: MAP?, onCreateProps: MAP?, endNode: NODE, "
      "onMatchProps: MAP = {})";
  Family family;
  // The planner sets every write apart from the reads around it, so each form is eager.
  for (const std::string_view form : {"", ".eager"}) {
    family.procedures.insert(
        family.procedures.end(),
        {{fmt::format("apoc.merge.node{}{}: (node: NODE)", form, kOfNode),
          "Finds the nodes with these labels and properties, or creates one.",
          MergedEntities<MergeNode>, Access::kWrites},
         {fmt::format("apoc.merge.nodeWithStats{}{}: (stats: MAP, node: NODE)", form, kOfNode),
          "As apoc.merge.node, with counts of the changes.", MergedWithStats<MergeNode>,
          Access::kWrites},
         {fmt::format("apoc.merge.relationship{}{}: (rel: RELATIONSHIP)", form, kOfRelationship),
          "Finds such relationships between two nodes, or creates one.",
          MergedEntities<MergeRelationship>, Access::kWrites},
         {fmt::format("apoc.merge.relationshipWithStats{}{}: (stats: MAP, rel: RELATIONSHIP)", form,
                      kOfRelationship),
          "As apoc.merge.relationship, with counts of the changes.",
          MergedWithStats<MergeRelationship>, Access::kWrites}});
  }
  return family;
}

}  // namespace nexus::cypher::apoc
