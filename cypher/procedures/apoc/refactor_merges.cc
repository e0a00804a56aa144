// apoc.refactor: making one entity of several.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"
#include "cypher/procedures/apoc/property_policy.h"

namespace nexus::cypher::apoc {
namespace {

void Absorb(const Datum& kept, RelId other, PropertyPolicy& policy, Context& context) {
  const Datum properties = context.Properties(Datum::Of(other));
  DeleteRelationship(other, context);
  policy.MergeInto(kept, properties);
}

Buffer<Relationship> OldestFirst(NodeId node, Context& context) {
  Buffer<Relationship> all;
  for (const Neighbor& next : NeighborsOf(node, Direction::kBoth, context))
    all.push_back(context.Describe(next.relationship));
  std::ranges::sort(all, {}, &Relationship::id);
  return all;
}

class NodeMerger {
 public:
  NodeMerger(const Datum& target, const Config& config, Context& context)
      : context_(context),
        target_(target.node()),
        policy_(config, context),
        merges_parallel_(config.Flag("mergeRels", false)),
        makes_loops_(config.Flag("produceSelfRel", true)),
        spares_own_loops_(config.Flag("preserveExistingSelfRels", true)) {}

  void Absorb(const Datum& source) {
    if (merges_parallel_ && !std::exchange(has_begun_, true)) {
      for (const Relationship& own : OldestFirst(target_, context_)) {
        if (own.start != own.end || !spares_own_loops_) MergeWithParallel(own);
      }
    }
    Buffer<Relationship> moving = OldestFirst(source.node(), context_);
    std::ranges::reverse(moving);
    for (Relationship moved : moving) {
      // It may have been merged into one that moved before it.
      if (context_.IsDeleted(Datum::Of(moved.id)) || (moved.start == moved.end && !makes_loops_))
        continue;
      if (moved.start == source.node()) moved.start = target_;
      if (moved.end == source.node()) moved.end = target_;
      moved.id = Recreate(moved, context_).relationship();
      if (merges_parallel_) MergeWithParallel(moved);
    }
    const Datum properties = context_.Properties(source);
    const std::vector<LabelId> labels = context_.view().Labels(source.node());
    DeleteNode(source.node(), context_);
    for (const LabelId label : labels) context_.writer().AddLabel(target_, label);
    policy_.MergeInto(Datum::Of(target_), properties);
  }

 private:
  // As in APOC, the newer of two is the one that stays.
  void MergeWithParallel(const Relationship& newer) {
    if (newer.start == newer.end && !makes_loops_) return DeleteRelationship(newer.id, context_);
    const auto [place, is_alone] =
        kept_.try_emplace({newer.type, newer.start, newer.end}, newer.id);
    if (!is_alone)
      apoc::Absorb(Datum::Of(newer.id), std::exchange(place->second, newer.id), policy_, context_);
  }

  Context& context_;
  const NodeId target_;
  PropertyPolicy policy_;
  const bool merges_parallel_;
  const bool makes_loops_;
  const bool spares_own_loops_;
  bool has_begun_ = false;
  ChargedMap<std::tuple<TypeId, NodeId, NodeId>, RelId> kept_;
};

RowSource MergeNodes(Arguments in, Context& context) {
  const Tally given(EntitiesOf(Kind::kNode, in[0], context));
  const Arguments nodes = given.values();
  if (nodes.empty()) return {};
  NodeMerger merger(nodes[0], Config(in[1]), context);
  for (const Datum& node : nodes.subspan(1)) merger.Absorb(node);
  return SourceOfEach(nodes.first(1));
}

RowSource MergeRelationships(Arguments in, Context& context) {
  const Tally given(EntitiesOf(Kind::kRelationship, in[0], context));
  const Arguments all = given.values();
  if (all.empty()) return {};
  const Relationship first = LiveRelationship(all[0], context);
  PropertyPolicy policy(Config(in[1]), context);
  for (const Datum& item : all.subspan(1)) {
    const Relationship other = LiveRelationship(item, context);
    if (other.start != first.start || other.end != first.end)
      throw InvalidArgument("All of the relationships must have one start node and one end node.");
    Absorb(all[0], other.id, policy, context);
  }
  return SourceOfEach(all.first(1));
}

// Replaces the two relationships of a node by one.
Datum Bridge(const Relationship& way_in, const Relationship& way_out, const Config& config,
             Context& context) {
  const size_t choice = Choose("relationshipSelectionStrategy",
                               config.String("relationshipSelectionStrategy", "incoming"),
                               {"incoming", "outgoing", "merge"});
  const Relationship& model = choice == 1 ? way_out : way_in;
  const GraphView& view = context.view();
  const TypeId type = choice < 2 ? model.type
                                 : context.writer().InternType(fmt::format(
                                       "{}_{}", view.Name(way_in.type), view.Name(way_out.type)));
  Datum bridge = CreateRelationship(type, way_in.start, way_out.end,
                                    context.Properties(Datum::Of(model.id)), context);
  if (choice == 2)
    PropertyPolicy(config, context).MergeInto(bridge, context.Properties(Datum::Of(way_out.id)));
  return bridge;
}

RowSource DeleteAndReconnect(Arguments in, Context& context) {
  const Path& path = in[0].path();
  const Tally doomed(EntitiesOf(Kind::kNode, in[1], context));
  Items relationships;
  for (const RelId id : path.relationships) relationships.push_back(Datum::Of(id));
  Tally on_path(relationships);
  for (const Datum& node : doomed.values()) {
    std::optional<Relationship> way_in;
    std::optional<Relationship> way_out;
    for (const Neighbor& next : NeighborsOf(node.node(), Direction::kBoth, context)) {
      if (on_path.Has(Datum::Of(next.relationship)) && next.node != node.node())
        (next.outgoing ? way_out : way_in) = context.Describe(next.relationship);
    }
    if (way_in && way_out) on_path.Add(Bridge(*way_in, *way_out, Config(in[2]), context));
    DeleteNode(node.node(), context);
  }
  Tally nodes;
  for (const NodeId node : path.nodes) nodes.Add(Datum::Of(node));
  const auto remaining = [&](Items entities) {
    std::erase_if(entities, [&](const Datum& entity) { return context.IsDeleted(entity); });
    return Datum::List(std::move(entities));
  };
  return SourceOf({{remaining(nodes.values()), remaining(on_path.values())}});
}

}  // namespace

Family RefactorMerges() {
  return {
      .procedures = {
          {"apoc.refactor.mergeNodes(nodes: LIST<NODE>?, config: MAP = {}): (node: NODE)",
           "Merges nodes into the first, with their labels, properties and relationships.",
           MergeNodes, Access::kWrites},
          {"apoc.refactor.mergeRelationships(rels: LIST<RELATIONSHIP>?, config: MAP = {}): (rel: "
           "RELATIONSHIP)",
           "Merges parallel relationships into the first.", MergeRelationships, Access::kWrites},
          {"apoc.refactor.deleteAndReconnect(path: PATH, nodes: LIST<NODE>, config: MAP = {}): "
           "(nodes: LIST<NODE>, relationships: LIST<RELATIONSHIP>)",
           "Deletes nodes of a path, and joins what lay on either side.", DeleteAndReconnect,
           Access::kWrites},
      }};
}

}  // namespace nexus::cypher::apoc
