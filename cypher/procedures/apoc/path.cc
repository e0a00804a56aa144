// apoc.path.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/path_filters.h"

namespace nexus::cypher::apoc {
namespace {

// What may not come twice, and within what.
struct Uniqueness {
  enum class Scope : uint8_t { kPath, kGlobal, kLevel, kNone };

  bool is_of_nodes = false;
  Scope scope = Scope::kPath;
};

Uniqueness UniquenessNamed(std::string_view name) {
  using enum Uniqueness::Scope;
  // The forms that remember only recent visits remember all here.
  constexpr std::pair<std::string_view, Uniqueness> kKinds[] = {
      {"NODE_PATH", {true, kPath}},
      {"NODE_GLOBAL", {true, kGlobal}},
      {"NODE_RECENT", {true, kGlobal}},
      {"NODE_LEVEL", {true, kLevel}},
      {"RELATIONSHIP_GLOBAL", {false, kGlobal}},
      {"RELATIONSHIP_RECENT", {false, kGlobal}},
      {"RELATIONSHIP_LEVEL", {false, kLevel}},
      {"NONE", {false, kNone}}};
  for (const auto& [known, uniqueness] : kKinds) {
    if (SameWord(known, name)) return uniqueness;
  }
  return {};
}

// Finds paths one at a time, so that a LIMIT ends the work.
class Traversal {
 public:
  Traversal(const Datum& starts, Datum options, std::optional<Uniqueness> uniqueness,
            Context& context)
      : context_(context),
        options_(std::move(options)),
        filters_(Config(options_), context),
        uniqueness_(
            uniqueness.value_or(UniquenessNamed(Config(options_).String("uniqueness", "")))),
        is_breadth_first_(Config(options_).Flag("bfs", true)),
        remaining_(Config(options_).Integer("limit", -1)) {
    for (const Datum& node : EntitiesOf(Kind::kNode, starts, context))
      candidates_.push_back({.node = node.node()});
    std::ranges::reverse(candidates_);
  }

  bool Next() {
    while (remaining_ != 0 && Refill()) {
      context_.Tick();
      Step step = candidates_.back();
      candidates_.pop_back();
      if (!IsUnique(step)) continue;
      const PathFilters::Verdict verdict = filters_.Judge(step.node, step.depth);
      step.continues = verdict.continues;
      // Depth first, the steps are just the present path.
      if (!is_breadth_first_) steps_.resize(expanded_ = step.depth);
      steps_.push_back(step);
      if (!verdict.includes) continue;
      if (remaining_ > 0) --remaining_;
      return true;
    }
    return false;
  }

  Datum End() const { return Datum::Of(steps_.back().node); }

  Datum WholePath() const {
    const Step* step = &steps_.back();
    context_.Tick(step->depth / 8);
    Path path{Buffer<NodeId>(step->depth + 1), Buffer<RelId>(step->depth)};
    for (; step->depth > 0; step = &steps_[step->parent]) {
      path.nodes[step->depth] = step->node;
      path.relationships[step->depth - 1] = step->relationship;
    }
    path.nodes[0] = step->node;
    return Datum::Of(std::move(path));
  }

 private:
  struct Step {
    NodeId node{};
    RelId relationship{};  // With `parent`, unless the depth is 0.
    size_t parent = 0;
    int64_t depth = 0;
    bool continues = false;
  };

  // Whether there is a candidate.
  bool Refill() {
    while (expanded_ < steps_.size() && (candidates_.empty() || !is_breadth_first_)) {
      const size_t parent = expanded_++;
      const Step& from = steps_[parent];
      if (!from.continues) continue;
      neighbors_.clear();
      filters_.RelationshipsAt(from.depth).Collect(from.node, neighbors_);
      for (auto next = neighbors_.rbegin(); next != neighbors_.rend(); ++next) {
        // Even with no uniqueness, a path does not turn straight back.
        if (from.depth == 0 || next->relationship != from.relationship)
          candidates_.push_back({next->node, next->relationship, parent, from.depth + 1});
      }
    }
    return !candidates_.empty();
  }

  bool IsUnique(const Step& step) {
    using enum Uniqueness::Scope;
    const auto key = [&](const Step& of) {
      return uniqueness_.is_of_nodes ? Raw(of.node)
             : of.depth == 0         ? UINT64_MAX
                                     : Raw(of.relationship);
    };
    if (uniqueness_.scope == kNone || key(step) == UINT64_MAX) return true;
    if (uniqueness_.scope != kPath) {
      MemoryBudget::Require(0);
      return visited_.emplace(key(step), uniqueness_.scope == kLevel ? step.depth : 0).second;
    }
    context_.Tick(step.depth / 8);
    for (const Step* earlier = &step; earlier->depth > 0;) {
      earlier = &steps_[earlier->parent];
      if (key(*earlier) == key(step)) return false;
    }
    return true;
  }

  using Visit = std::pair<uint64_t, int64_t>;

  Context& context_;
  const Datum options_;
  const PathFilters filters_;
  const Uniqueness uniqueness_;
  const bool is_breadth_first_;
  int64_t remaining_;  // Negative for no limit.
  Buffer<Step> steps_;
  size_t expanded_ = 0;      // The steps before it have had their turn.
  Buffer<Step> candidates_;  // The next is last.
  Buffer<Neighbor> neighbors_;
  absl::flat_hash_set<Visit, absl::Hash<Visit>, std::equal_to<>, ChargedUnchecked<Visit>> visited_;
};

std::shared_ptr<Traversal> EachNodeOnce(Arguments in, Context& context) {
  if (Config(in[1]).Integer("minLevel", 0) > 1)
    throw InvalidArgument("The option minLevel can only be 0 or 1, as each node is reached once.");
  return std::make_shared<Traversal>(in[0], in[1], Uniqueness{true, Uniqueness::Scope::kGlobal},
                                     context);
}

RowSource TraversalRows(std::shared_ptr<Traversal> traversal, const Datum& options,
                        Datum (Traversal::*result)() const) {
  return [traversal = std::move(traversal), result,
          owes_row = Config(options).Flag("optional", false)](std::span<Datum> row) mutable {
    const bool has_next = traversal->Next();
    row[0] = has_next ? ((*traversal).*result)() : Datum();
    return std::exchange(owes_row, false) || has_next;
  };
}

RowSource ExpandConfig(Arguments in, Context& context) {
  return TraversalRows(std::make_shared<Traversal>(in[0], in[1], std::nullopt, context), in[1],
                       &Traversal::WholePath);
}

RowSource SubgraphAll(Arguments in, Context& context) {
  Items nodes;
  for (const auto traversal = EachNodeOnce(in, context); traversal->Next();)
    nodes.push_back(traversal->End());
  return SourceOf({{ListOf(nodes), Datum::List(RelationshipsAmong(nodes, context))}});
}

Datum PathAlong(Arguments in, Context& context) {
  Path path{.nodes = {in[0].node()}};
  for (const Datum& item : in[1].list()) {
    const Relationship next = context.Describe(NotNull(item).relationship());
    if (next.start != path.nodes.back() && next.end != path.nodes.back())
      throw InvalidArgument("Relationship {} does not touch node {}.", next.id, path.nodes.back());
    path.nodes.push_back(next.start == path.nodes.back() ? next.end : next.start);
    path.relationships.push_back(next.id);
  }
  return Datum::Of(std::move(path));
}

Datum PathSlice(Arguments in, Context&) {
  const Path& whole = in[0].path();
  const int64_t size = std::ssize(whole.relationships);
  const int64_t first = std::clamp<int64_t>(in[1].integer(), 0, size);
  const int64_t length = in[2].integer() == -1 ? size : in[2].integer();
  const int64_t end = first + std::clamp<int64_t>(length, 0, size - first);
  return Datum::Of(Path{{whole.nodes.begin() + first, whole.nodes.begin() + end + 1},
                        {whole.relationships.begin() + first, whole.relationships.begin() + end}});
}

Datum JoinedPaths(Arguments in, Context&) {
  if (in[0].is_null() || in[1].is_null()) return in[in[0].is_null() ? 1 : 0];
  Path path = in[0].path();
  const Path& tail = in[1].path();
  if (path.nodes.back() != tail.nodes.front())
    throw InvalidArgument("The second path does not start where the first ends.");
  path.nodes.insert(path.nodes.end(), tail.nodes.begin() + 1, tail.nodes.end());
  path.relationships.insert(path.relationships.end(), tail.relationships.begin(),
                            tail.relationships.end());
  return Datum::Of(std::move(path));
}

}  // namespace

Family Paths() {
  return {{
              {"apoc.path.create(startNode: NODE, rels: LIST<RELATIONSHIP> = []): PATH",
               "The path from a node along these relationships.", PathAlong},
              {"apoc.path.slice(path: PATH, offset: INTEGER = 0, length: INTEGER = -1): PATH",
               "A part of a path.", PathSlice},
              {"apoc.path.combine(path1: PATH?, path2: PATH?): PATH",
               "One path and then the other.", JoinedPaths},
              {"apoc.path.elements(path: PATH): LIST", "Its nodes and relationships in turn.",
               [](Arguments in, Context&) { return Datum::List(PathElements(in[0].path())); }},
          },
          {
              {"apoc.path.expandConfig(startNode: ANY?, config: MAP?): (path: PATH)",
               "The paths from some nodes that the options allow.", ExpandConfig},
              {"apoc.path.expand(startNode: ANY?, relFilter: STRING?, labelFilter: STRING?, "
               "minDepth: INTEGER, maxDepth: INTEGER): (path: PATH)",
               "The paths from some nodes that the filters allow.",
               [](Arguments in, Context& context) {
                 const Datum options = Datum::Map({{"relationshipFilter", in[1]},
                                                   {"labelFilter", in[2]},
                                                   {"minLevel", in[3]},
                                                   {"maxLevel", in[4]}});
                 return ExpandConfig(std::array{in[0], options}, context);
               }},
              {"apoc.path.spanningTree(startNode: ANY?, config: MAP?): (path: PATH)",
               "One path to each node that can be reached.",
               [](Arguments in, Context& context) {
                 return TraversalRows(EachNodeOnce(in, context), in[1], &Traversal::WholePath);
               }},
              {"apoc.path.subgraphNodes(startNode: ANY?, config: MAP?): (node: NODE)",
               "Each node that can be reached.",
               [](Arguments in, Context& context) {
                 return TraversalRows(EachNodeOnce(in, context), in[1], &Traversal::End);
               }},
              {"apoc.path.subgraphAll(startNode: ANY?, config: MAP?): "
               "(nodes: LIST<NODE>, relationships: LIST<RELATIONSHIP>)",
               "The nodes that can be reached, and all relationships among them.", SubgraphAll},
          }};
}

}  // namespace nexus::cypher::apoc
