// Greedy join ordering with lookahead. A partial plan grows by one extension at a time: an access
// path, an expansion or a hash join. The planner takes the extension whose greedy completion is
// cheapest, or in a large pattern simply the cheapest extension.
#include "cypher/planner/pattern_planner.h"

#include <cmath>

#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;

constexpr size_t kMaxEdgesToLookAhead = 8;
constexpr uint32_t kLikelyExtraRounds = 4;
constexpr double kHashCost = 3;
constexpr double kMaxRows = 1e100;

bound::Hop Reversed(bound::Hop hop) {
  std::swap(hop.from, hop.to);
  hop.direction = plan::Reversed(hop.direction);
  return hop;
}

bound::Repeat Reversed(bound::Repeat repeat) {
  std::swap(repeat.from, repeat.to);
  std::ranges::reverse(repeat.hops);
  for (bound::Hop& hop : repeat.hops) hop = Reversed(hop);
  return repeat;
}

// Tests that read no property come first, and subqueries last.
int CostClass(const Expr* predicate) {
  if (predicate->is(Form::kIsNode)) return 0;
  if (predicate->is(Form::kDisjoint) || predicate->is(Form::kHasLabel)) return 1;
  return predicate->has_subquery ? 3 : 2;
}

class PatternPlanner {
 public:
  PatternPlanner(const bound::Match& match, const std::optional<OrderGoal>& goal,
                 Statistics& statistics, ExprArena& exprs, const Cancellation& cancellation);

  PatternPlan Plan(double rows);

 private:
  // A hop or a repeat.
  struct Edge {
    const bound::Hop* hop = nullptr;
    const bound::Repeat* repeat = nullptr;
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
    size_t edge = 0;       // Or the predicate to join by.
    size_t from_side = 0;  // Of that edge; or the side of that predicate that probes.
  };

  struct State {
    std::vector<bool> filled;  // From the match's first slot on.
    std::vector<bool> followed;
    std::vector<bool> tested;
    double rows = 1;
    double cost = 0;
  };

  using Steps = std::vector<Step>;

  void AddEdge(Edge edge, std::span<const bound::Hop> hops, syntax::Repetition times);
  double CountOf(Slot node) const { return statistics_.CountNodes(statistics_.LabelOf(node)); }
  State Start(double rows) const;
  bool Has(const State& state, Slot slot) const {
    return slot < first_slot_ || state.filled[slot - first_slot_];
  }
  bool Has(const State& state, const Slots& slots) const {
    return std::ranges::all_of(slots, [&](Slot slot) { return Has(state, slot); });
  }
  void Fill(State& state, Slot slot) const {
    if (slot >= first_slot_) state.filled[slot - first_slot_] = true;
  }

  std::vector<Extension> ExtensionsOf(const State& state, bool connected_only) const;
  void AddJoins(const State& state, size_t access, std::vector<Extension>& extensions) const;
  bool StartsAtSeed(const Extension& extension) const;
  double CostToComplete(State state) const;
  // Each of these updates `state`, and also appends to `steps` unless that is null.
  void Extend(const Extension& extension, State& state, Steps* steps) const;
  void Access(const AccessPath& path, State& state, Steps* steps) const;
  void Follow(size_t position, size_t from_side, State& state, Steps* steps) const;
  void Join(const Extension& extension, State& state, Steps* steps) const;
  void Test(State& state, Steps* steps, const AccessPath* after = nullptr) const;
  void AddShortestPaths(State& state, Steps& steps) const;

  const bound::Pattern& pattern_;
  const Slot first_slot_;
  const Expr* const seed_;
  const std::optional<OrderGoal>& goal_;
  Statistics& statistics_;
  ExprArena& exprs_;
  const Cancellation& cancellation_;
  Exprs predicates_;
  std::vector<double> selectivities_;
  std::vector<Edge> edges_;
  std::vector<AccessPath> paths_;
  absl::flat_hash_map<Slot, std::vector<size_t>> predicates_of_;
  Slot end_slot_;
};

PatternPlanner::PatternPlanner(const bound::Match& match, const std::optional<OrderGoal>& goal,
                               Statistics& statistics, ExprArena& exprs,
                               const Cancellation& cancellation)
    : pattern_(match.pattern),
      first_slot_(match.first_slot),
      seed_(match.seed),
      goal_(goal),
      statistics_(statistics),
      exprs_(exprs),
      cancellation_(cancellation),
      end_slot_(std::max(first_slot_, pattern_.nodes.back() + 1)) {
  for (const int cost : {0, 1, 2, 3}) {
    std::ranges::copy_if(pattern_.predicates, std::back_inserter(predicates_),
                         [&](const Expr* predicate) { return CostClass(predicate) == cost; });
  }
  for (size_t position = 0; position < predicates_.size(); ++position) {
    const Expr& predicate = *predicates_[position];
    for (const Slot slot : predicate.uses) predicates_of_[slot].push_back(position);
    if (predicate.is(Form::kHasLabel) && Contains(pattern_.nodes, predicate[0].slot)) {
      statistics.NoteLabel(predicate[0].slot, predicate.index);
    }
  }
  for (const Expr* predicate : predicates_) {
    selectivities_.push_back(statistics.Selectivity(*predicate));
  }
  for (const Slot node : pattern_.nodes) {
    if (node < first_slot_) continue;
    cancellation_.Check();
    AddAccessPaths(node, nullptr, predicates_, predicates_of_[node], goal, statistics, paths_);
  }
  for (const bound::Hop& hop : pattern_.hops) {
    cancellation_.Check();
    AddEdge({.hop = &hop, .ends = {hop.from, hop.to}, .fills = {hop.relationship}}, {&hop, 1},
            {1, 1});
    AddAccessPaths(hop.relationship, &hop, predicates_, predicates_of_[hop.relationship], goal,
                   statistics, paths_);
  }
  for (const bound::Repeat& repeat : pattern_.repeats) {
    Edge edge{.repeat = &repeat, .ends = {repeat.from, repeat.to}, .fills = {repeat.relationships}};
    for (const bound::Repeat::Group& group : repeat.groups) edge.fills.push_back(group.list);
    for (const Expr* predicate : repeat.predicates) Append(edge.needs, predicate->uses);
    for (const bound::Hop& hop : repeat.hops) {
      for (const Slot own : {hop.from, hop.relationship, hop.to}) std::erase(edge.needs, own);
    }
    AddEdge(std::move(edge), repeat.hops, repeat.times);
  }
}

void PatternPlanner::AddEdge(Edge edge, std::span<const bound::Hop> hops,
                             syntax::Repetition times) {
  const uint32_t last = std::min<uint64_t>(times.max, uint64_t{times.min} + kLikelyExtraRounds);
  edge.count = kMaxRows;
  for (const size_t side : {0, 1}) {
    double per_round = 1;
    for (const bound::Hop& hop : hops) {
      per_round *= statistics_.Degree(statistics_.LabelOf(edge.ends[side]), hop.types,
                                      side == 0 ? hop.direction : plan::Reversed(hop.direction));
    }
    for (uint64_t rounds = times.min; rounds <= last; ++rounds) {
      edge.work[side] += std::min(std::pow(per_round, rounds), kMaxRows);
    }
    edge.count = std::min(edge.count, CountOf(edge.ends[side]) * edge.work[side]);
  }
  end_slot_ = std::max(end_slot_, std::ranges::max(edge.fills) + 1);
  edges_.push_back(std::move(edge));
}

PatternPlanner::State PatternPlanner::Start(double rows) const {
  return {std::vector<bool>(end_slot_ - first_slot_), std::vector<bool>(edges_.size()),
          std::vector<bool>(predicates_.size()), rows};
}

// A join's own side runs once, so it may use nothing of the rows.
void PatternPlanner::AddJoins(const State& state, size_t access,
                              std::vector<Extension>& extensions) const {
  const AccessPath& path = paths_[access];
  if (!path.needs.empty() || !Contains(pattern_.nodes, path.slot)) return;
  for (const size_t position : predicates_of_.at(path.slot)) {
    const Expr& predicate = *predicates_[position];
    if (!predicate.is(Op::kEqual) || predicate.is_volatile) continue;
    for (const size_t side : {0, 1}) {
      if (!predicate[side].uses.empty() && Has(state, predicate[side].uses) &&
          predicate[1 - side].uses == Slots{path.slot}) {
        extensions.push_back({Extension::Form::kJoinOnValue, access, position, side});
      }
    }
  }
  for (size_t position = 0; position < edges_.size() && !path.narrowed.empty(); ++position) {
    const Edge& edge = edges_[position];
    for (const size_t side : {0, 1}) {
      const Slot shared = edge.ends[1 - side];
      if (edge.hop != nullptr && edge.ends[side] == path.slot && shared >= first_slot_ &&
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

void PatternPlanner::Test(State& state, Steps* steps, const AccessPath* after) const {
  bound::Filter filter;
  for (size_t position = 0; position < predicates_.size(); ++position) {
    const Expr* predicate = predicates_[position];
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
  double share = 1;
  for (const size_t position : path.narrowed) share *= selectivities_[position];
  state.cost += state.rows * (path.startup_cost + path.candidates * share);
  Fill(state, path.slot);
  for (const size_t position : path.proven) state.tested[position] = true;
  if (steps != nullptr) steps->push_back({path.body, state.rows * path.candidates * share});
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
  // Between two nodes, a hop reads the shorter list and makes few rows.
  const double work =
      into && edge.hop != nullptr ? std::min(edge.work[0], edge.work[1]) / 4 : edge.work[from_side];
  state.cost += state.rows * (1 + work);
  state.rows *= edge.count / CountOf(edge.ends[from_side]) / (into ? CountOf(to) : 1);
  state.followed[position] = true;
  Fill(state, to);
  for (const Slot slot : edge.fills) Fill(state, slot);
  if (steps != nullptr && edge.hop != nullptr) {
    steps->push_back({Expand{from_side == 0 ? *edge.hop : Reversed(*edge.hop), into}, state.rows});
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
  for (size_t position = 0; position < predicates_.size(); ++position) {
    const Slots& uses = predicates_[position]->uses;
    build.tested[position] = state.tested[position] || (!uses.empty() && uses[0] < first_slot_);
  }
  const std::vector<bool> left_out = build.tested;
  Access(path, build, build_steps);
  HashJoin join;
  double share = 0;
  if (extension.form == Extension::Form::kJoinOnValue) {
    const Expr& predicate = *predicates_[extension.edge];
    join = {&predicate[extension.from_side], &predicate[1 - extension.from_side]};
    share = selectivities_[extension.edge];
    state.tested[extension.edge] = true;
  } else {
    const Edge& edge = edges_[extension.edge];
    const Slot shared = edge.ends[1 - extension.from_side];
    Follow(extension.edge, extension.from_side, build, build_steps);
    if (steps != nullptr) join.probe_key = join.build_key = exprs_.Variable(shared, types::kNode);
    share = 1 / CountOf(shared);
    state.followed[extension.edge] = true;
    step.outputs.push_back(edge.hop->relationship);
  }
  for (size_t position = 0; position < predicates_.size(); ++position) {
    if (build.tested[position] && !left_out[position]) state.tested[position] = true;
  }
  for (const Slot slot : step.outputs) Fill(state, slot);
  state.cost += build.cost + kHashCost * build.rows + state.rows;
  state.rows *= build.rows * share;
  if (steps != nullptr) {
    step.body = join;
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

double PatternPlanner::CostToComplete(State state) const {
  for (;;) {
    std::optional<State> best;
    for (const Extension& extension : ExtensionsOf(state, true)) {
      State next = state;
      Extend(extension, next, nullptr);
      if (!best || next.cost < best->cost) best = std::move(next);
    }
    if (!best) return state.cost;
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
    if (!tests.empty()) path.conditions = std::get<bound::Filter>(tests[0].body).predicates;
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
      const double cost = looks_ahead ? CostToComplete(next) : next.cost;
      return is_ordered(extension) ? cost * std::min(0.9, goal_->rows / next.rows) : cost;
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
  bound::Filter last;
  std::ranges::copy_if(predicates_, std::back_inserter(last.predicates), &Expr::is_volatile);
  if (!last.predicates.empty()) plan.steps.push_back({std::move(last), state.rows /= 2});
  plan.rows = state.rows;
  return plan;
}

}  // namespace

PatternPlan PlanPattern(const bound::Match& match, double rows,
                        const std::optional<OrderGoal>& goal, Statistics& statistics,
                        ExprArena& exprs, const Cancellation& cancellation) {
  return PatternPlanner(match, goal, statistics, exprs, cancellation).Plan(rows);
}

}  // namespace nexus::cypher::plan
