// Greedy join ordering with lookahead. A partial plan grows by one extension at a time: an access
// path, an expansion or a hash join. The planner takes the extension whose greedy completion is
// cheapest, or in a large pattern simply the cheapest extension.
#include "cypher/planner/pattern_planner.h"

#include <cmath>

#include "cypher/logical/patterns.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;

constexpr size_t kMaxEdgesToLookAhead = 8;
constexpr uint32_t kLikelyExtraRounds = 4;
constexpr double kHashCost = 3;
constexpr double kMaxRows = 1e100;

// Tests that read no property come first, and subqueries last.
int CostClass(const Expr* predicate) {
  if (predicate->is(Form::kIsNode)) return 0;
  if (predicate->is(Form::kDisjoint) || predicate->is(Form::kHasLabel)) return 1;
  return predicate->has_subquery ? 3 : 2;
}

// Of looking for a relationship between two known nodes, one of which has so many.
double CostBetweenNodes(double degree) { return 1 + std::min(degree, 32.0) / 16; }

class PatternPlanner {
 public:
  PatternPlanner(const logical::Match& match, const std::optional<OrderGoal>& goal,
                 Planning& planning);

  PatternPlan Plan(double rows);

 private:
  // A hop or a repeat.
  struct Edge {
    const logical::Hop* hop = nullptr;
    const logical::Repeat* repeat = nullptr;
    std::array<Slot, 2> ends{};
    std::array<double, 2> work{};  // To follow it from one node at that end.
    double count = 0;              // Of its matches in the whole graph.
    Slots needs;
    Slots fills;
  };

  struct Extension {
    enum class Form : uint8_t { kAccess, kFollow, kJoinOnValue, kJoinOnNode };

    Form form{};
    size_t access = 0;
    size_t edge = 0;
    size_t from_side = 0;  // Of that edge.
  };

  struct State {
    std::vector<bool> filled;  // From the match's first slot on.
    std::vector<bool> followed;
    std::vector<bool> tested;  // The predicates, and then the links.
    double rows = 1;
    double cost = 0;
  };

  using Steps = std::vector<Step>;

  void AddEdge(Edge edge, std::span<const logical::Hop> hops, syntax::Repetition times);
  double CountOf(Slot node) const { return statistics_.CountNodes(statistics_.LabelOf(node)); }
  State Start(double rows) const;
  bool Has(const State& state, Slot slot) const {
    return slot < first_slot_ || slot >= end_slot_ || state.filled[slot - first_slot_];
  }
  bool Has(const State& state, const Slots& slots) const {
    return std::ranges::all_of(slots, [&](Slot slot) { return Has(state, slot); });
  }
  void Fill(State& state, Slot slot) const {
    if (!Has(state, slot)) state.filled[slot - first_slot_] = true;
  }
  bool IsOwn(Slot slot) const { return Contains(own_, slot); }
  // Which of its operands would probe, if it can be the key of a hash join with that node.
  std::optional<size_t> ProbingSide(const Expr& predicate, Slot node, const State& state) const;

  std::vector<Extension> ExtensionsOf(const State& state, bool connected_only) const;
  void AddJoins(const State& state, size_t access, std::vector<Extension>& extensions) const;
  bool StartsAtSeed(const Extension& extension) const;
  bool StopsEarly(const Extension& extension) const;
  // Of so many matches, the share that must be made before the goal is met.
  double ShareForGoal(double rows) const;
  // Greedily.
  State Completed(State state) const;
  // Each of these updates `state`, and also appends to `steps` unless that is null.
  void Extend(const Extension& extension, State& state, Steps* steps) const;
  void Access(const AccessPath& path, State& state, Steps* steps) const;
  void Follow(size_t position, size_t from_side, State& state, Steps* steps) const;
  void Join(const Extension& extension, State& state, Steps* steps) const;
  void Test(State& state, Steps* steps, const AccessPath* after = nullptr) const;
  void TestPredicates(int max_cost_class, State& state, Steps* steps,
                      const AccessPath* after) const;
  void AddShortestPaths(State& state, Steps& steps) const;

  const logical::Pattern& pattern_;
  Slots own_;  // What it has to fill.
  Slot first_slot_ = 0;
  const Expr* const seed_;
  const std::optional<OrderGoal>& goal_;
  Statistics& statistics_;
  logical::Tables& tables_;
  const Cancellation& cancellation_;
  const double runs_;
  Exprs predicates_;
  std::vector<double> selectivities_;
  std::vector<Edge> edges_;
  std::vector<AccessPath> paths_;
  absl::flat_hash_map<Slot, std::vector<size_t>> predicates_of_;
  Slot end_slot_ = 0;
};

PatternPlanner::PatternPlanner(const logical::Match& match, const std::optional<OrderGoal>& goal,
                               Planning& planning)
    : pattern_(match.pattern),
      own_(FilledBy(match)),
      seed_(match.seed),
      goal_(goal),
      statistics_(planning.statistics),
      tables_(planning.tables),
      cancellation_(planning.cancellation),
      runs_(planning.runs) {
  for (const logical::Assignment& path : match.paths) std::erase(own_, path.slot);
  for (const logical::Repeat& repeat : pattern_.repeats) std::erase(own_, repeat.least_length);
  if (!own_.empty()) {
    first_slot_ = own_.front();
    end_slot_ = own_.back() + 1;
  }
  statistics_.NoteLabels(pattern_);
  for (const int cost : {0, 1, 2, 3}) {
    std::ranges::copy_if(pattern_.predicates, std::back_inserter(predicates_),
                         [&](const Expr* predicate) { return CostClass(predicate) == cost; });
  }
  for (size_t position = 0; position < predicates_.size(); ++position) {
    const Expr& predicate = *predicates_[position];
    for (const Slot slot : predicate.uses) predicates_of_[slot].push_back(position);
  }
  for (const Expr* predicate : predicates_) {
    selectivities_.push_back(statistics_.Selectivity(*predicate));
  }
  for (const Slot node : pattern_.nodes) {
    if (!IsOwn(node)) continue;
    cancellation_.Check();
    AddAccessPaths(node, nullptr, predicates_, predicates_of_[node], goal, planning, paths_);
  }
  for (const logical::Hop& hop : pattern_.hops) {
    cancellation_.Check();
    AddEdge({.hop = &hop, .ends = {hop.from, hop.to}, .fills = {hop.relationship}}, {&hop, 1},
            {1, 1});
    AddAccessPaths(hop.relationship, &hop, predicates_, predicates_of_[hop.relationship], goal,
                   planning, paths_);
  }
  for (const logical::Repeat& repeat : pattern_.repeats) {
    Edge edge{.repeat = &repeat, .ends = {repeat.from, repeat.to}, .fills = {repeat.relationships}};
    for (const logical::Repeat::Group& group : repeat.groups) edge.fills.push_back(group.list);
    for (const Expr* predicate : repeat.predicates) Append(edge.needs, predicate->uses);
    for (const logical::Hop& hop : repeat.hops) {
      for (const Slot own : {hop.from, hop.relationship, hop.to}) std::erase(edge.needs, own);
    }
    AddEdge(std::move(edge), repeat.hops, repeat.times);
  }
}

void PatternPlanner::AddEdge(Edge edge, std::span<const logical::Hop> hops,
                             syntax::Repetition times) {
  const uint32_t last = std::min<uint64_t>(times.max, uint64_t{times.min} + kLikelyExtraRounds);
  edge.count = kMaxRows;
  for (const size_t side : {0, 1}) {
    double per_round = 1;
    for (const logical::Hop& hop : hops) {
      per_round *= statistics_.Degree(statistics_.LabelOf(edge.ends[side]), hop.types,
                                      side == 0 ? hop.direction : logical::Reversed(hop.direction));
    }
    for (uint64_t rounds = times.min; rounds <= last; ++rounds) {
      edge.work[side] += std::min(std::pow(per_round, rounds), kMaxRows);
    }
    edge.count = std::min(edge.count, CountOf(edge.ends[side]) * edge.work[side]);
  }
  edges_.push_back(std::move(edge));
}

PatternPlanner::State PatternPlanner::Start(double rows) const {
  State state{std::vector<bool>(end_slot_ - first_slot_, true), std::vector<bool>(edges_.size()),
              std::vector<bool>(predicates_.size() + pattern_.links.size()), rows};
  for (const Slot slot : own_) state.filled[slot - first_slot_] = false;
  return state;
}

std::optional<size_t> PatternPlanner::ProbingSide(const Expr& predicate, Slot node,
                                                  const State& state) const {
  if (!predicate.is(Op::kEqual) || predicate.is_volatile) return std::nullopt;
  for (const size_t side : {0, 1}) {
    if (!predicate[side].uses.empty() && Has(state, predicate[side].uses) &&
        predicate[1 - side].uses == Slots{node}) {
      return side;
    }
  }
  return std::nullopt;
}

// A join's own side runs once, so it may use nothing of the rows.
void PatternPlanner::AddJoins(const State& state, size_t access,
                              std::vector<Extension>& extensions) const {
  const AccessPath& path = paths_[access];
  if (!path.needs.empty() || !Contains(pattern_.nodes, path.slot)) return;
  const auto is_key = [&](size_t position) {
    return ProbingSide(*predicates_[position], path.slot, state).has_value();
  };
  if (std::ranges::any_of(predicates_of_.at(path.slot), is_key)) {
    extensions.push_back({Extension::Form::kJoinOnValue, access});
  }
  for (size_t position = 0; position < edges_.size() && !path.narrowed.empty(); ++position) {
    const Edge& edge = edges_[position];
    for (const size_t side : {0, 1}) {
      const Slot shared = edge.ends[1 - side];
      if (edge.hop != nullptr && edge.ends[side] == path.slot && IsOwn(shared) &&
          Has(state, shared)) {
        extensions.push_back({Extension::Form::kJoinOnNode, access, position, side});
      }
    }
  }
}

std::vector<PatternPlanner::Extension> PatternPlanner::ExtensionsOf(const State& state,
                                                                    bool connected_only) const {
  std::vector<Extension> extensions;
  for (size_t position = 0; position < edges_.size(); ++position) {
    const Edge& edge = edges_[position];
    if (state.followed[position] || !Has(state, edge.needs)) continue;
    if (edge.repeat != nullptr && edge.repeat->shortest != Shortest::kNo) continue;
    for (const size_t side : {0, 1}) {
      if (Has(state, edge.ends[side]))
        extensions.push_back({Extension::Form::kFollow, 0, position, side});
    }
  }
  if (connected_only && !extensions.empty()) return extensions;
  for (size_t position = 0; position < paths_.size(); ++position) {
    if (Has(state, paths_[position].slot) || !Has(state, paths_[position].needs)) continue;
    cancellation_.Check();
    extensions.push_back({Extension::Form::kAccess, position});
    AddJoins(state, position, extensions);
  }
  return extensions;
}

bool PatternPlanner::StartsAtSeed(const Extension& extension) const {
  if (extension.form != Extension::Form::kAccess) return false;
  const std::vector<size_t>& narrowed = paths_[extension.access].narrowed;
  return !narrowed.empty() && predicates_[narrowed[0]] == seed_;
}

// Under a LIMIT, a scan by type finds its first rows at once, where a scan of all nodes may pass
// very many first. A test of its rows could undo that.
bool PatternPlanner::StopsEarly(const Extension& extension) const {
  return goal_ && goal_->slot == kNoSlot && extension.form == Extension::Form::kAccess &&
         std::holds_alternative<TypeScan>(paths_[extension.access].body) && edges_.size() == 1 &&
         std::ranges::all_of(predicates_, [&](const Expr* predicate) {
           return predicate->uses == Slots{paths_[extension.access].slot};
         });
}

double PatternPlanner::ShareForGoal(double rows) const {
  // The wanted matches may lie further on than is likely.
  constexpr double kRiskOfSkew = 3;
  const double values =
      goal_->values > 0 ? statistics_.CountDistinct(goal_->slot, goal_->key).value_or(rows) : 1;
  return std::min(0.9, std::max(kRiskOfSkew * goal_->rows / rows, goal_->values / values));
}

void PatternPlanner::Test(State& state, Steps* steps, const AccessPath* after) const {
  for (size_t position = 0; position < pattern_.links.size(); ++position) {
    const auto& [hop, is_negated] = pattern_.links[position];
    const size_t place = predicates_.size() + position;
    if (state.tested[place] || !Has(state, hop.from) || !Has(state, hop.to)) continue;
    state.tested[place] = true;
    TestPredicates(1, state, steps, after);
    const double degree =
        statistics_.Degree(statistics_.LabelOf(hop.from), hop.types, hop.direction);
    const double share = std::min(0.5, degree / CountOf(hop.to));
    state.cost += state.rows * CostBetweenNodes(degree);
    state.rows *= is_negated ? 1 - share : share;
    if (steps == nullptr) continue;
    steps->push_back({ExpandInto{hop, is_negated ? JoinKind::kAnti : JoinKind::kSemi}, state.rows});
  }
  TestPredicates(3, state, steps, after);
}

void PatternPlanner::TestPredicates(int max_cost_class, State& state, Steps* steps,
                                    const AccessPath* after) const {
  logical::Filter filter;
  for (size_t position = 0; position < predicates_.size(); ++position) {
    const Expr* predicate = predicates_[position];
    if (CostClass(predicate) > max_cost_class) break;
    if (state.tested[position] || predicate->is_volatile || !Has(state, predicate->uses)) continue;
    state.tested[position] = true;
    if (steps != nullptr) filter.predicates.push_back(predicate);
    if (after != nullptr && std::ranges::count(after->narrowed, position) > 0) continue;
    state.cost += state.rows * (predicate->has_subquery ? 10 : 0.5);
    state.rows *= selectivities_[position];
  }
  if (!filter.predicates.empty()) steps->push_back({std::move(filter), state.rows});
}

void PatternPlanner::Access(const AccessPath& path, State& state, Steps* steps) const {
  const double share = path.share;
  state.cost += state.rows * path.cost();
  Fill(state, path.slot);
  for (const size_t position : path.proven) state.tested[position] = true;
  if (steps != nullptr) steps->push_back(path.ToStep(state.rows));
  const auto edge = std::ranges::find_if(edges_, [&](const Edge& candidate) {
    return candidate.hop != nullptr && candidate.hop->relationship == path.slot;
  });
  if (edge == edges_.end()) {
    state.rows *= CountOf(path.slot) * share;
  } else {
    const Endpoints ends{*edge->hop, Has(state, edge->ends[0]), Has(state, edge->ends[1])};
    state.rows *= edge->count * share;
    for (const Slot end : edge->ends) {
      if (Has(state, end)) state.rows /= CountOf(end);
      Fill(state, end);
    }
    state.followed[edge - edges_.begin()] = true;
    if (steps != nullptr) steps->push_back({ends, state.rows});
  }
  Test(state, steps, &path);
}

void PatternPlanner::Follow(size_t position, size_t from_side, State& state, Steps* steps) const {
  const Edge& edge = edges_[position];
  const Slot to = edge.ends[1 - from_side];
  const bool into = Has(state, to);
  state.cost += state.rows * (into && edge.hop != nullptr
                                  ? CostBetweenNodes(std::min(edge.work[0], edge.work[1]))
                                  : 1 + edge.work[from_side]);
  state.rows *= edge.count / CountOf(edge.ends[from_side]) / (into ? CountOf(to) : 1);
  state.followed[position] = true;
  Fill(state, to);
  for (const Slot slot : edge.fills) Fill(state, slot);
  if (steps != nullptr && edge.hop != nullptr) {
    const logical::Hop hop = from_side == 0 ? *edge.hop : logical::Reversed(*edge.hop);
    steps->push_back({into ? Step::Body(ExpandInto{hop}) : Expand{hop}, state.rows});
  } else if (steps != nullptr) {
    const bool reversed = from_side == 1;
    steps->push_back(
        {Repeat{reversed ? Reversed(*edge.repeat) : *edge.repeat, into, reversed}, state.rows});
  }
  Test(state, steps);
}

void PatternPlanner::Join(const Extension& extension, State& state, Steps* steps) const {
  const AccessPath& path = paths_[extension.access];
  Step step{.subplans = std::vector<Pipeline>(1), .outputs = {path.slot}};
  Steps* build_steps = steps != nullptr ? &step.subplans[0].steps : nullptr;
  State build = Start(1);
  const auto is_own = [&](Slot slot) { return IsOwn(slot); };
  build.tested.flip();
  for (size_t position = 0; position < predicates_.size(); ++position) {
    build.tested[position] =
        state.tested[position] || !std::ranges::all_of(predicates_[position]->uses, is_own);
  }
  const std::vector<bool> left_out = build.tested;
  Access(path, build, build_steps);
  HashJoin join;
  Exprs build_keys;
  double share = 1;
  if (extension.form == Extension::Form::kJoinOnValue) {
    for (const size_t position : predicates_of_.at(path.slot)) {
      const Expr& predicate = *predicates_[position];
      const std::optional<size_t> side = ProbingSide(predicate, path.slot, state);
      if (!side) continue;
      join.probe_keys.push_back(&predicate[*side]);
      build_keys.push_back(&predicate[1 - *side]);
      share *= selectivities_[position];
      state.tested[position] = true;
    }
  } else {
    const Edge& edge = edges_[extension.edge];
    const Slot shared = edge.ends[1 - extension.from_side];
    Follow(extension.edge, extension.from_side, build, build_steps);
    if (steps != nullptr)
      join.probe_keys = build_keys = {tables_.exprs.Variable(shared, types::kNode)};
    share = 1 / CountOf(shared);
    state.followed[extension.edge] = true;
    step.outputs.push_back(edge.hop->relationship);
  }
  for (size_t position = 0; position < predicates_.size(); ++position) {
    if (build.tested[position] && !left_out[position]) state.tested[position] = true;
  }
  for (const Slot slot : step.outputs) Fill(state, slot);
  // The table is kept from one run to the next.
  const double runs = extension.form == Extension::Form::kJoinOnValue ? runs_ : 1;
  state.cost += (build.cost + kHashCost * build.rows) / runs + state.rows;
  state.rows *= build.rows * share;
  if (steps != nullptr) {
    for (const Expr* key : build_keys) join.build.keys.push_back({tables_.AddSlot(), key});
    join.build.hash = tables_.AddSlot();
    build_steps->push_back({join.build, build.rows});
    step.body = std::move(join);
    step.estimated_rows = state.rows;
    step.subplans[0].results = step.outputs;
    steps->push_back(std::move(step));
  }
  Test(state, steps);
}

void PatternPlanner::Extend(const Extension& extension, State& state, Steps* steps) const {
  cancellation_.Check();
  switch (extension.form) {
    case Extension::Form::kAccess:
      Access(paths_[extension.access], state, steps);
      break;
    case Extension::Form::kFollow:
      Follow(extension.edge, extension.from_side, state, steps);
      break;
    default:
      Join(extension, state, steps);
  }
  state.rows = std::min(state.rows, kMaxRows);
  state.cost += state.rows;
}

PatternPlanner::State PatternPlanner::Completed(State state) const {
  for (;;) {
    std::optional<State> best;
    for (const Extension& extension : ExtensionsOf(state, true)) {
      State next = state;
      Extend(extension, next, nullptr);
      if (!best || next.cost < best->cost) best = std::move(next);
    }
    if (!best) return state;
    state = *std::move(best);
  }
}

void PatternPlanner::AddShortestPaths(State& state, Steps& steps) const {
  for (size_t position = 0; position < edges_.size(); ++position) {
    if (state.followed[position]) continue;
    const Edge& edge = edges_[position];
    if (!Has(state, edge.needs)) {
      throw SyntaxError(edge.repeat->offset, "InvalidRelationshipPattern",
                        "This part's condition uses what is known only once it has matched. Move "
                        "the condition to the WHERE.");
    }
    Fill(state, edge.repeat->relationships);
    Steps tests;
    Test(state, &tests);
    ShortestPath path{*edge.repeat};
    if (!tests.empty()) path.conditions = std::get<logical::Filter>(tests[0].body).predicates;
    steps.push_back({std::move(path), state.rows});
  }
}

PatternPlan PatternPlanner::Plan(double rows) {
  PatternPlan plan;
  State state = Start(rows);
  Test(state, &plan.steps);
  const bool looks_ahead = edges_.size() + pattern_.nodes.size() <= 2 * kMaxEdgesToLookAhead + 1;
  for (bool is_first = true;; is_first = false) {
    std::vector<Extension> extensions =
        ExtensionsOf(state, !looks_ahead && !(is_first && seed_ != nullptr));
    if (is_first && seed_ != nullptr) {
      std::erase_if(extensions,
                    [&](const Extension& extension) { return !StartsAtSeed(extension); });
    }
    if (extensions.empty()) break;
    const auto is_ordered = [&](const Extension& extension) {
      return is_first && extension.form == Extension::Form::kAccess &&
             paths_[extension.access].is_ordered;
    };
    const auto cost_of = [&](const Extension& extension) {
      State next = state;
      Extend(extension, next, nullptr);
      if (looks_ahead) next = Completed(std::move(next));
      const bool stops_early = is_ordered(extension) || (is_first && StopsEarly(extension));
      return stops_early ? next.cost * ShareForGoal(next.rows) : next.cost;
    };
    std::vector<double> costs;
    std::ranges::transform(extensions, std::back_inserter(costs), cost_of);
    // Of those that differ only by rounding, the first in the text.
    const double enough = std::ranges::min(costs) * (1 + 1e-9);
    const auto is_enough = [&](double cost) { return !(cost > enough); };
    const Extension& best = extensions[std::ranges::find_if(costs, is_enough) - costs.begin()];
    plan.is_ordered |= is_ordered(best);
    Extend(best, state, &plan.steps);
  }
  AddShortestPaths(state, plan.steps);
  logical::Filter last;
  std::ranges::copy_if(predicates_, std::back_inserter(last.predicates), &Expr::is_volatile);
  if (!last.predicates.empty()) plan.steps.push_back({std::move(last), state.rows /= 2});
  plan.rows = state.rows;
  plan.cost = state.cost;
  return plan;
}

}  // namespace

PatternPlan PlanPattern(const logical::Match& match, double rows,
                        const std::optional<OrderGoal>& goal, Planning& planning) {
  return PatternPlanner(match, goal, planning).Plan(rows);
}

}  // namespace nexus::cypher::plan
