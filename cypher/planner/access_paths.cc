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

}  // namespace

void AddAccessPaths(Slot slot, const bound::Hop* hop, const Exprs& predicates,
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
    if (!hop->types.empty() && scan_cost < 2 * statistics.CountNodes({})) {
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
    AddIndexSeeks(labelled, entity, predicate.index, tests, goal, statistics, paths);
    AddPointSeeks(labelled, entity, predicate.index, predicates, relevant, statistics, paths);
    labelled.body = NodeScan{slot, predicate.index};
    paths.push_back(std::move(labelled));
  }
  base.body = NodeScan{slot};
  base.candidates = statistics.CountNodes({});
  paths.push_back(std::move(base));
}

}  // namespace nexus::cypher::plan
