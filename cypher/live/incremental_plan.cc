#include "cypher/live/incremental_plan.h"

namespace nexus::cypher::live {
namespace {

using Clauses = std::vector<logical::Clause>;

// Planning takes time in the cube of it.
constexpr size_t kMaxElements = 32;

template <typename... Bodies>
bool Is(const logical::Clause& clause) {
  return (std::holds_alternative<Bodies>(clause.body) || ...);
}

bool IsWholeSort(const logical::Clause& clause) {
  const auto* sort = std::get_if<logical::Sort>(&clause.body);
  return sort != nullptr && sort->slice.skip == nullptr && sort->slice.limit == nullptr;
}

std::string RerunReasonOf(const logical::Clause& clause) {
  if (const auto* match = std::get_if<logical::Match>(&clause.body)) {
    if (match->optional) return "OPTIONAL MATCH";
    return match->pattern.repeats.empty() ? "" : "a pattern of variable length";
  }
  if (const auto* aggregation = std::get_if<logical::Aggregation>(&clause.body)) {
    for (const logical::Aggregation::Call& call : aggregation->calls) {
      if (!RetractableAggregate::KindOf(call)) return fmt::format("{}()", call.function->name);
    }
    return "";
  }
  if (Is<logical::Filter, logical::Project, logical::Unwind, logical::Distinct>(clause) ||
      IsWholeSort(clause)) {
    return "";
  }
  if (Is<logical::Sort, logical::Slice>(clause)) return "SKIP or LIMIT";
  if (Is<logical::SelectPaths>(clause)) return "a path selector";
  return Is<logical::Subquery>(clause) ? "a subquery" : "a procedure";
}

// The clauses from the first MATCH to the last, as one.
struct JoinedMatch {
  logical::Match match;
  ptrdiff_t begin = 0;
  ptrdiff_t end = 0;
};

std::optional<JoinedMatch> JoinMatches(const Clauses& clauses) {
  JoinedMatch joined;
  for (ptrdiff_t position = 0; position < std::ssize(clauses); ++position) {
    if (!Is<logical::Match>(clauses[position])) continue;
    if (joined.end == 0) joined.begin = position;
    joined.end = position + 1;
  }
  logical::Pattern& pattern = joined.match.pattern;
  const auto append = [](auto& to, const auto& more) {
    to.insert(to.end(), more.begin(), more.end());
  };
  for (ptrdiff_t position = 0; position < joined.end; ++position) {
    const logical::Clause& clause = clauses[position];
    if (Is<logical::Aggregation, logical::Distinct>(clause)) return std::nullopt;
    if (position < joined.begin) continue;
    if (!Is<logical::Match, logical::Filter>(clause) || !joined.match.paths.empty())
      return std::nullopt;
    if (const auto* filter = std::get_if<logical::Filter>(&clause.body)) {
      append(pattern.predicates, filter->predicates);
      continue;
    }
    const auto& match = std::get<logical::Match>(clause.body);
    if (position == joined.begin) joined.match.first_slot = match.first_slot;
    append(pattern.nodes, match.pattern.nodes);
    append(pattern.hops, match.pattern.hops);
    append(pattern.predicates, match.pattern.predicates);
    joined.match.paths = match.paths;
  }
  MakeSet(pattern.nodes);
  return joined;
}

// Ends a part with the keys and arguments of the grouping that follows it.
GroupingShape EndAtGrouping(const logical::Clause& clause, logical::Branch& part,
                            logical::Tables& tables) {
  if (const auto* distinct = std::get_if<logical::Distinct>(&clause.body)) {
    part.results = distinct->keys;
    return {distinct->keys.size(), {}, distinct->keys};
  }
  const auto& aggregation = std::get<logical::Aggregation>(clause.body);
  GroupingShape shape{.key_count = aggregation.keys.size(), .is_global = aggregation.keys.empty()};
  logical::Project project;
  const auto give = [&](const Expr* value) {
    if (value->is(Expr::Form::kVariable)) return part.results.push_back(value->slot);
    part.results.push_back(tables.AddSlot());
    project.assignments.push_back({part.results.back(), value});
  };
  for (const auto& [slot, value] : aggregation.keys) {
    give(value);
    shape.outputs.push_back(slot);
  }
  for (const logical::Aggregation::Call& call : aggregation.calls) {
    give(call.function != nullptr ? call.arguments[0] : tables.exprs.Constant(Datum::Integer(1)));
    shape.aggregates.push_back({RetractableAggregate::KindOf(call).value(), call.distinct});
    shape.outputs.push_back(call.result);
  }
  part.clauses.push_back({std::move(project)});
  return shape;
}

logical::Query QueryOf(logical::Branch branch) {
  logical::Query query{.results = branch.results};
  query.branches.push_back(std::move(branch));
  return query;
}

void AddSeededParts(const logical::Branch& first, JoinedMatch joined,
                    std::span<const Element> elements, logical::Statement& statement) {
  ExprArena& exprs = statement.tables->exprs;
  auto parameter = static_cast<uint32_t>(statement.tables->parameters.size());
  for (const Element& element : elements) {
    const Type type = element.entity == EntityKind::kNode ? types::kNode : types::kRelationship;
    const Expr* touched = exprs.Add(
        {.form = Expr::Form::kParameter, .type = Type::ListOf(type), .index = parameter++});
    const Expr* is_touched = exprs.Test(Op::kIn, {exprs.Variable(element.slot, type), touched});
    logical::Match seeded = joined.match;
    seeded.seed = is_touched;
    seeded.pattern.predicates.push_back(is_touched);
    logical::Branch part{{first.clauses.begin(), first.clauses.begin() + joined.begin},
                         first.results};
    part.clauses.push_back({std::move(seeded)});
    part.clauses.insert(part.clauses.end(), first.clauses.begin() + joined.end,
                        first.clauses.end());
    statement.subqueries.push_back(QueryOf(std::move(part)));
    joined.match.pattern.predicates.push_back(exprs.Test(Op::kNot, {is_touched}));
  }
}

}  // namespace

IncrementalPlan MakeIncremental(logical::Statement& statement) {
  if (statement.query.branches.size() > 1) return {"UNION"};
  if (!statement.subqueries.empty()) return {"a subquery, or a pattern in an expression"};
  logical::Branch whole = statement.query.branches[0];
  for (const logical::Clause& clause : whole.clauses) {
    if (std::string rerun_reason = RerunReasonOf(clause); !rerun_reason.empty())
      return {std::move(rerun_reason)};
  }
  std::erase_if(whole.clauses, IsWholeSort);
  std::optional<JoinedMatch> joined = JoinMatches(whole.clauses);
  if (!joined) return {"a MATCH after a grouping, or after values computed from another MATCH"};
  if (joined->match.pattern.nodes.size() + joined->match.pattern.hops.size() > kMaxElements) {
    return {fmt::format("a pattern of more than {} nodes and relationships", kMaxElements)};
  }
  IncrementalPlan incremental{.elements = ElementsOf(joined->match, statement)};
  std::vector<logical::Branch> parts(1);
  for (logical::Clause& clause : whole.clauses) {
    if (Is<logical::Aggregation, logical::Distinct>(clause)) {
      incremental.groupings.push_back(EndAtGrouping(clause, parts.back(), *statement.tables));
      parts.emplace_back();
    } else {
      parts.back().clauses.push_back(std::move(clause));
    }
  }
  parts.back().results = whole.results;
  AddSeededParts(parts[0], *std::move(joined), incremental.elements, statement);
  statement.query = QueryOf(std::move(parts[0]));
  for (size_t i = 1; i < parts.size(); ++i)
    statement.subqueries.push_back(QueryOf(std::move(parts[i])));
  return incremental;
}

}  // namespace nexus::cypher::live
