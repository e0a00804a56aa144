#include "cypher/planner/access_paths.h"

#include "cypher/planner/spatial_tests.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;

// In the time that one row takes to pass through a step.
constexpr double kIndexSeekCost = 2;
constexpr double kTextSeekCost = 6;
constexpr double kPointSeekCost = 8;
// A scan by type reads each relationship's record by itself, where a hop reads lists in batches and
// on all cores. So it pays only if most nodes have no such relationship.
constexpr double kTypeScanCost = 200;
constexpr double kTypeScanCostPerRow = 8;

struct PlacedTest : PropertyTest {
  size_t place = 0;
};

void Narrow(AccessPath& path, size_t place, const Expr* value) {
  path.narrowed.push_back(place);
  if (value != nullptr) Append(path.needs, value->uses);
}

void AddIdSeeks(const Expr& predicate, size_t place, const AccessPath& base, EntityKind entity,
                std::vector<AccessPath>& paths) {
  const bool is_list = predicate.is(Op::kIn);
  if ((!is_list && !predicate.is(Op::kEqual)) || predicate.is_volatile) return;
  for (size_t side = 0; side < (is_list ? 1 : 2); ++side) {
    const Expr& left = predicate[side];
    const Expr& right = predicate[1 - side];
    const IdSeek::By by = left.IsCallOf("id")          ? IdSeek::By::kId
                          : left.IsCallOf("elementId") ? IdSeek::By::kElementId
                                                       : IdSeek::By::kEntity;
    const Expr& subject = by == IdSeek::By::kEntity ? left : left[0];
    if (!subject.IsVariable(base.slot) || Contains(right.uses, base.slot)) continue;
    AccessPath& path = paths.emplace_back(base);
    path.body = IdSeek{base.slot, entity, by, {&right, is_list}};
    Narrow(path, place, &right);
  }
}

// Narrows by `first`, if given, and by whichever other tests fit and need nothing that it does not.
AccessPath SeekIn(const IndexDefinition& index, AccessPath path, const PlacedTest* first,
                  std::span<const PlacedTest> tests, const std::optional<OrderGoal>& goal,
                  const Statistics& statistics) {
  IndexSeek seek{path.slot, &index};
  const auto take = [&](KeyId key, std::initializer_list<Op> ops) -> const PlacedTest* {
    const auto fits = [&](const PlacedTest& test) {
      if (statistics.Find(test.key) != Raw(key) || std::ranges::count(ops, test.op) == 0) {
        return false;
      }
      return &test == first || test.value == nullptr ||
             std::ranges::all_of(test.value->uses, [&](Slot slot) {
               return slot < path.slot || (first != nullptr && first->value != nullptr &&
                                           Contains(first->value->uses, slot));
             });
    };
    const PlacedTest* test = first;
    if (test == nullptr || !fits(*test)) {
      const auto found = std::ranges::find_if(tests, fits);
      if (found == tests.end()) return nullptr;
      test = &*found;
    }
    Narrow(path, test->place, test->value);
    return test;
  };
  const std::vector<KeyId>& keys = index.target.keys;
  const bool starts_with_equality =
      first != nullptr && (first->op == Op::kEqual || first->op == Op::kIn);
  while (starts_with_equality && seek.equal.size() < keys.size()) {
    const PlacedTest* test = take(keys[seek.equal.size()], {Op::kEqual, Op::kIn});
    if (test == nullptr) break;
    seek.equal.push_back({test->value, test->op == Op::kIn});
    path.proven.push_back(test->place);
  }
  if (seek.equal.size() < keys.size()) {
    const KeyId key = keys[seek.equal.size()];
    if (const PlacedTest* prefix = take(key, {Op::kStartsWith})) {
      seek.prefix = prefix->value;
    } else {
      if (const PlacedTest* lower = take(key, {Op::kGreater, Op::kGreaterOrEqual})) {
        seek.lower = {lower->value, lower->op == Op::kGreaterOrEqual};
      }
      if (const PlacedTest* upper = take(key, {Op::kLess, Op::kLessOrEqual})) {
        seek.upper = {upper->value, upper->op == Op::kLessOrEqual};
      }
    }
    if (path.narrowed.empty()) take(key, {Op::kIsNotNull});
    path.is_ordered = goal && goal->slot == path.slot && statistics.Find(goal->key) == Raw(key) &&
                      std::ranges::none_of(seek.equal, &SeekKey::is_list);
    seek.is_ordered = path.is_ordered;
    seek.descending = path.is_ordered && goal->descending;
  }
  seek.adds_missing = first == nullptr;
  path.startup_cost = kIndexSeekCost;
  path.body = std::move(seek);
  return path;
}

void AddTextSeeks(const IndexDefinition& index, const AccessPath& base,
                  std::span<const PlacedTest> tests, const Statistics& statistics,
                  std::vector<AccessPath>& paths) {
  for (const PlacedTest& test : tests) {
    const bool is_of_text = test.op == Op::kEqual || (test.op > Op::kIn && test.op <= Op::kMatches);
    if (!is_of_text || statistics.Find(test.key) != Raw(index.target.keys[0])) continue;
    AccessPath& path = paths.emplace_back(base);
    path.body = TextSeek{base.slot, &index, test.op, test.value};
    path.startup_cost = kTextSeekCost;
    Narrow(path, test.place, test.value);
  }
}

void AddPointSeeks(const AccessPath& base, EntityKind entity, NameRef name, const Exprs& predicates,
                   std::span<const size_t> relevant, const Statistics& statistics,
                   std::vector<AccessPath>& paths) {
  statistics.view().state().ForEachIndex(IndexKind::kPoint, [&](const IndexDefinition& index) {
    if (index.target.entity != entity || index.target.label_or_type != statistics.Find(name))
      return;
    for (const size_t place : relevant) {
      const std::optional<SpatialTest> test = SpatialTestOf(*predicates[place], base.slot);
      if (!test || statistics.Find(test->key) != Raw(index.target.keys[0])) continue;
      AccessPath& path = paths.emplace_back(base);
      path.body = PointSeek{base.slot, &index, test->shape, test->arguments};
      path.startup_cost = kPointSeekCost;
      path.narrowed.push_back(place);
      for (const Expr* argument : test->arguments) Append(path.needs, argument->uses);
    }
  });
}

void AddIndexSeeks(const AccessPath& base, EntityKind entity, NameRef name,
                   std::span<const PlacedTest> tests, const std::optional<OrderGoal>& goal,
                   const Statistics& statistics, std::vector<AccessPath>& paths) {
  for (const IndexDefinition& index : statistics.view().schema()->indexes) {
    if (index.target.entity != entity || index.target.label_or_type != statistics.Find(name)) {
      continue;
    }
    if (index.kind == IndexKind::kTrigram) AddTextSeeks(index, base, tests, statistics, paths);
    if (index.kind != IndexKind::kRange) continue;
    const size_t count = paths.size();
    for (const PlacedTest& test : tests) {
      if (statistics.Find(test.key) != Raw(index.target.keys[0])) continue;
      paths.push_back(SeekIn(index, base, &test, tests, goal, statistics));
    }
    if (paths.size() > count || entity != EntityKind::kNode) continue;
    AccessPath whole = SeekIn(index, base, nullptr, {}, goal, statistics);
    if (whole.is_ordered) paths.push_back(std::move(whole));
  }
}

// Those that read one index, or none.
void AddSimplePaths(Slot slot, const logical::Hop* hop, const Exprs& predicates,
                    std::span<const size_t> relevant, const std::optional<OrderGoal>& goal,
                    const Statistics& statistics, std::vector<AccessPath>& paths) {
  const EntityKind entity = hop != nullptr ? EntityKind::kRelationship : EntityKind::kNode;
  AccessPath base{.slot = slot};
  base.candidates = hop != nullptr ? statistics.CountRelationships(hop->types)
                                   : statistics.CountNodes(statistics.LabelOf(slot));
  std::vector<PlacedTest> tests;
  for (const size_t place : relevant) {
    AddIdSeeks(*predicates[place], place, base, entity, paths);
    for (const PropertyTest& test : PropertyTestsOf(*predicates[place])) {
      if (test.owner == slot) tests.push_back({test, place});
    }
  }
  if (hop != nullptr) {
    // Each path costs planning time, so it is left out where it cannot win.
    const double scan_cost = kTypeScanCost + kTypeScanCostPerRow * base.candidates;
    if (!hop->types.empty() && (goal || scan_cost < 2 * statistics.CountNodes({}))) {
      AccessPath& scan = paths.emplace_back(base);
      scan.body = TypeScan{slot, hop->types};
      scan.startup_cost = scan_cost;
    }
    if (hop->types.size() != 1) return;
    AddPointSeeks(base, entity, hop->types[0], predicates, relevant, statistics, paths);
    return AddIndexSeeks(base, entity, hop->types[0], tests, goal, statistics, paths);
  }
  for (const size_t place : relevant) {
    const Expr& predicate = *predicates[place];
    if (!predicate.is(Form::kHasLabel) || !predicate[0].IsVariable(slot)) continue;
    AccessPath labelled = base;
    labelled.proven = {place};
    labelled.candidates = statistics.CountNodes(predicate.index);
    labelled.label = predicate.index;
    AddIndexSeeks(labelled, entity, predicate.index, tests, goal, statistics, paths);
    AddPointSeeks(labelled, entity, predicate.index, predicates, relevant, statistics, paths);
    labelled.body = NodeScan{slot, predicate.index};
    paths.push_back(std::move(labelled));
  }
  base.body = NodeScan{slot};
  base.candidates = statistics.CountNodes({});
  paths.push_back(std::move(base));
}

// Finds the access paths of one node or relationship.
class PathFinder {
 public:
  PathFinder(Slot slot, const logical::Hop* hop, Planning& planning)
      : slot_(slot), hop_(hop), planning_(planning), statistics_(planning.statistics) {}

  void AddPaths(const Exprs& predicates, std::span<const size_t> relevant,
                const std::optional<OrderGoal>& goal, std::vector<AccessPath>& paths) {
    const size_t first = paths.size();
    AddSimplePaths(slot_, hop_, predicates, relevant, goal, statistics_, paths);
    for (AccessPath& path : std::span(paths).subspan(first)) {
      for (const size_t place : path.narrowed)
        path.share *= ShareOf(*predicates[place], path.label);
    }
    if (!planning_.Uses(Rule::kSeekUnions)) return;
    for (const size_t place : relevant) {
      const Expr& predicate = *predicates[place];
      std::optional<AccessPath> path;
      if (predicate.is(Op::kOr) && !predicate.is_volatile)
        path = UnionFor(place, predicates, relevant);
      if (predicate.is(Form::kHasAllOf) && hop_ == nullptr && predicate[0].IsVariable(slot_) &&
          !predicate.is_volatile && !Contains(predicate[1].uses, slot_)) {
        path = PathByLabel(place, predicates, relevant);
      }
      if (path) paths.push_back(*std::move(path));
    }
  }

 private:
  // Each OR within another multiplies the branches.
  static constexpr int kMaxBranches = 512;

  double ShareOf(const Expr& predicate, std::optional<NameRef> label) const {
    const std::vector<PropertyTest> tests = PropertyTestsOf(predicate);
    return label && tests.size() == 1 ? statistics_.Selectivity(tests[0], label)
                                      : statistics_.Selectivity(predicate);
  }

  // The cheapest path that is served by `alternative` in place of one predicate. Its places are
  // those of `predicates`.
  std::optional<AccessPath> BestPathWith(const Expr* alternative, size_t replaced,
                                         const Exprs& predicates,
                                         std::span<const size_t> relevant) {
    planning_.cancellation.Check();
    if (++branch_count_ > kMaxBranches) return std::nullopt;
    Exprs conjuncts;
    AddConjuncts(alternative, conjuncts);
    const size_t own_count = conjuncts.size();
    std::vector<size_t> places(own_count, replaced);
    for (const size_t place : relevant) {
      if (place == replaced || predicates[place]->is(Op::kOr) ||
          predicates[place]->is(Form::kHasAllOf))
        continue;
      conjuncts.push_back(predicates[place]);
      places.push_back(place);
    }
    std::vector<size_t> using_slot;
    for (size_t place = 0; place < conjuncts.size(); ++place) {
      if (Contains(conjuncts[place]->uses, slot_)) using_slot.push_back(place);
    }
    std::vector<AccessPath> paths;
    AddPaths(conjuncts, using_slot, std::nullopt, paths);
    std::erase_if(paths, [&](const AccessPath& path) {
      const auto is_own = [&](size_t place) { return place < own_count; };
      return std::ranges::none_of(path.narrowed, is_own) &&
             std::ranges::none_of(path.proven, is_own);
    });
    if (paths.empty()) return std::nullopt;
    AccessPath best = std::move(*std::ranges::min_element(paths, {}, &AccessPath::cost));
    for (size_t& place : best.narrowed) place = places[place];
    return best;
  }

  static void AddBranch(AccessPath branch, AccessPath& path) {
    Append(path.needs, branch.needs);
    for (const size_t place : branch.narrowed) {
      if (std::ranges::count(path.narrowed, place) == 0) path.narrowed.push_back(place);
    }
    path.branches.push_back(std::move(branch));
  }

  AccessPath PathWithBranches(Step::Body body, size_t place) const {
    return {.body = std::move(body),
            .slot = slot_,
            .narrowed = {place},
            .candidates = hop_ != nullptr ? statistics_.CountRelationships(hop_->types)
                                          : statistics_.CountNodes(statistics_.LabelOf(slot_)),
            .share = 0};
  }

  std::optional<AccessPath> UnionFor(size_t place, const Exprs& predicates,
                                     std::span<const size_t> relevant) {
    AccessPath path = PathWithBranches(SeekUnion{slot_}, place);
    for (const Expr* alternative : predicates[place]->operands) {
      std::optional<AccessPath> branch = BestPathWith(alternative, place, predicates, relevant);
      if (!branch) return std::nullopt;
      // Each row is also looked up among those of the other branches.
      path.startup_cost += 1 + branch->cost();
      path.share += branch->candidates * branch->share / path.candidates;
      AddBranch(*std::move(branch), path);
    }
    return path;
  }

  AccessPath PathByLabel(size_t place, const Exprs& predicates, std::span<const size_t> relevant) {
    constexpr double kShareOfLabel = 0.25;
    const Expr* computed = predicates[place]->operands[1];
    SeekByLabel seek{slot_, computed};
    AccessPath path = PathWithBranches({}, place);
    path.needs = computed->uses;
    path.share = kShareOfLabel;
    for (const IndexDefinition& index : statistics_.view().schema()->indexes) {
      if (index.kind != IndexKind::kRange || index.target.entity != EntityKind::kNode) continue;
      const NameRef label = statistics_.NameOf(LabelId{index.target.label_or_type});
      if (std::ranges::count(seek.labels, label) > 0) continue;
      const Expr* test = planning_.tables.exprs.Add(
          {.form = Form::kHasLabel, .index = label, .operands = {predicates[place]->operands[0]}});
      std::optional<AccessPath> branch = BestPathWith(test, place, predicates, relevant);
      if (!branch || branch->narrowed.empty()) continue;
      seek.labels.push_back(label);
      path.share = std::min(path.share, branch->candidates * branch->share / path.candidates);
      AddBranch(*std::move(branch), path);
    }
    path.branches.push_back({.body = NodeScan{slot_, std::nullopt, computed},
                             .slot = slot_,
                             .candidates = path.candidates,
                             .share = kShareOfLabel});
    path.body = std::move(seek);
    return path;
  }

  const Slot slot_;
  const logical::Hop* const hop_;
  Planning& planning_;
  Statistics& statistics_;
  int branch_count_ = 0;
};

}  // namespace

Step AccessPath::ToStep(double input_rows) const {
  Step step{body, input_rows * candidates * share};
  for (const AccessPath& branch : branches) step.subplans.push_back({{branch.ToStep(1)}, {slot}});
  return step;
}

void AddAccessPaths(Slot slot, const logical::Hop* hop, const Exprs& predicates,
                    std::span<const size_t> relevant, const std::optional<OrderGoal>& goal,
                    Planning& planning, std::vector<AccessPath>& paths) {
  PathFinder(slot, hop, planning).AddPaths(predicates, relevant, goal, paths);
}

}  // namespace nexus::cypher::plan
