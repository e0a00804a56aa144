#include "cypher/live/rules.h"

namespace nexus::cypher::live {
namespace {

using Form = Expr::Form;
using Visit = absl::FunctionRef<void(const logical::Clause&)>;

void ForEachClause(const logical::Query& query, Visit visit) {
  for (const logical::Branch& branch : query.branches) {
    for (const logical::Clause& clause : branch.clauses) {
      visit(clause);
      if (const auto* inner = std::get_if<logical::Subquery>(&clause.body)) {
        ForEachClause(inner->query, visit);
      }
    }
  }
}

void ForEachClause(const logical::Statement& statement, Visit visit) {
  ForEachClause(statement.query, visit);
  for (const logical::Query& query : statement.subqueries) ForEachClause(query, visit);
}

Error Refusal(std::string_view cause) {
  return {ErrorCode::kInvalidArgument, "This cannot be a live query: {}.", cause};
}

bool IsOnlyZone(const Expr& input) {
  if (input.is(Form::kMap)) return input.keys == std::vector<std::string>{"timezone"};
  const Datum& map = input.constant;
  return map.is(Kind::kMap) && map.map().size() == 1 && map.Find("timezone") != nullptr;
}

bool ReadsClock(const Expr& call) {
  const Function& function = *call.function;
  if ((function.traits & Function::kDefaultsToNow) == 0) {
    return (function.traits & Function::kReadsClock) != 0;
  }
  const size_t input = std::ranges::find(function.parameters, "input", &Parameter::name) -
                       function.parameters.begin();
  return input >= call.operands.size() || IsOnlyZone(call[input]);
}

}  // namespace

void RequireRepeatable(const logical::Statement& statement) {
  if (statement.mode != syntax::Mode::kRun) throw Refusal("it has EXPLAIN or PROFILE");
  if (statement.query.writes || statement.changes_schema || statement.commits_in_batches) {
    throw Refusal("it writes");
  }
  if (statement.column_names.empty()) throw Refusal("it returns nothing");
  for (const Expr& expr : statement.tables->exprs.all()) {
    if (!expr.is(Form::kCall)) continue;
    const std::string_view name = expr.function->name;
    if (ReadsClock(expr)) {
      throw Refusal(fmt::format("{}() reads the clock. Pass the time as a parameter", name))
          .At({expr.offset});
    }
    if ((expr.function->traits & Function::kVolatile) != 0) {
      throw Refusal(fmt::format("{}() is not deterministic", name)).At({expr.offset});
    }
  }
  ForEachClause(statement, [](const logical::Clause& clause) {
    if (std::holds_alternative<logical::LoadCsv>(clause.body)) throw Refusal("it reads a file");
    const auto* call = std::get_if<logical::CallProcedure>(&clause.body);
    if (call != nullptr && call->procedure->is_volatile) {
      throw Refusal(fmt::format("{} tells of more than the graph", call->procedure->name));
    }
  });
}

std::vector<NameRef> RequiredLabels(const logical::Pattern& pattern, Slot node) {
  std::vector<NameRef> labels;
  for (const Expr* test : pattern.predicates) {
    if (test->is(Form::kHasLabel) && (*test)[0].IsVariable(node)) labels.push_back(test->index);
  }
  return labels;
}

Interest InterestOf(const logical::Statement& statement) {
  const std::vector<logical::Name>& names = statement.tables->names;
  Interest interest;
  const auto add_hops = [&](const std::vector<logical::Hop>& hops) {
    for (const logical::Hop& hop : hops) {
      interest.in_any_relationship |= hop.types.empty();
      for (const NameRef type : hop.types) interest.types.push_back(names[type].text);
    }
  };
  ForEachClause(statement, [&](const logical::Clause& clause) {
    interest.in_everything |= std::holds_alternative<logical::CallProcedure>(clause.body);
    const auto* selection = clause.If<logical::SelectPaths>();
    const auto* match = selection != nullptr ? &selection->match : clause.If<logical::Match>();
    if (match == nullptr) return;
    for (const Slot node : match->pattern.nodes) {
      if (node < match->first_slot) continue;
      const std::vector<NameRef> labels = RequiredLabels(match->pattern, node);
      interest.in_any_node |= labels.empty();
      if (!labels.empty()) interest.labels.push_back(names[labels[0]].text);
    }
    add_hops(match->pattern.hops);
    for (const logical::Repeat& repeat : match->pattern.repeats) add_hops(repeat.hops);
    interest.in_any_node |= !match->pattern.repeats.empty();
  });
  for (std::vector<std::string>* list : {&interest.labels, &interest.types}) {
    std::ranges::sort(*list);
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  return interest;
}

}  // namespace nexus::cypher::live
