// Queries that are made of others, by UNION, NEXT, WHEN and braces.
#include "cypher/syntax/diagnostics.h"
#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {
namespace {

Clause ClauseOf(uint32_t offset, Clause::Body body) {
  return {offset, std::make_unique<Clause::Body>(std::move(body))};
}

Clause Enclosed(uint32_t offset, Query query) {
  return ClauseOf(offset, Composed{std::make_shared<const Query>(std::move(query))});
}

// Makes the last clause pass its columns on, rather than return them. Returns false if it has none.
bool PassOn(std::vector<Clause>& clauses) {
  Clause::Body& last = *clauses.back().body;
  if (auto* composed = std::get_if<Composed>(&last))
    return std::exchange(composed->is_return, false);
  if (auto* projection = std::get_if<Projection>(&last); projection && projection->is_return)
    return std::exchange(projection->is_return, false);
  if (std::holds_alternative<Finish>(last)) clauses.pop_back();
  return false;
}

}  // namespace

Query Parser::ParseQuery() {
  uint32_t start = offset();
  Query part = ParseUnion();
  if (!Sees("NEXT")) return part;
  Query whole;
  std::vector<Clause>& clauses = whole.branches.emplace_back();
  for (;; start = offset(), part = ParseUnion()) {
    if (part.branches.size() == 1) {
      std::ranges::move(part.branches[0], std::back_inserter(clauses));
    } else {
      clauses.push_back(Enclosed(start, std::exchange(part, {})));
    }
    if (!Accept("NEXT")) return whole;
    if (PassOn(clauses)) continue;
    // One row with no variables, as no name that a user can type has a bad byte in it.
    Projection reset;
    reset.items.push_back({Make(Form::kCountAll, start), Name{"\xFFrows", start}, true});
    clauses.push_back(ClauseOf(start, std::move(reset)));
  }
}

std::shared_ptr<const Query> Parser::ParseBracedQuery() {
  const Nested nested(*this);
  Expect("{");
  auto query = std::make_shared<const Query>(ParseQuery());
  if (!Accept("}")) Unexpected(R"(a clause or "}")");
  return query;
}

Query Parser::ParseUnion() {
  Query query;
  SkipRepeatedUse();
  if (const uint32_t start = offset(); Sees("WHEN")) {
    query.branches.emplace_back().push_back(ClauseOf(start, ParseWhen()));
    return query;
  }
  query.branches.push_back(ParseBranch());
  for (uint32_t start = offset(); Accept("UNION"); start = offset()) {
    const bool all = Accept("ALL");
    if (!all) Accept("DISTINCT");
    if (query.branches.size() > 1 && all != query.union_all) {
      throw SyntaxError(start, "InvalidClauseComposition",
                        "UNION and UNION ALL cannot be mixed. Put one of them inside CALL {{}}.");
    }
    query.union_all = all;
    SkipRepeatedUse();
    query.branches.push_back(ParseBranch());
  }
  return query;
}

Composed Parser::ParseWhen() {
  const Nested nested(*this);
  Composed when;
  auto body = std::make_shared<Query>(Query{.union_all = true});
  // Each is a query of its own, so that an aggregation in it gives no row unless it is chosen.
  const auto add_branch = [&] {
    const uint32_t start = offset();
    Query branch;
    branch.branches.push_back(ParseBranch());
    body->branches.emplace_back().push_back(Enclosed(start, std::move(branch)));
  };
  while (Accept("WHEN")) {
    when.conditions.push_back(ParseExpression());
    Expect("THEN");
    add_branch();
  }
  if (Accept("ELSE")) add_branch();
  when.body = std::move(body);
  return when;
}

std::vector<Clause> Parser::ParseBranch() {
  if (!Sees("{")) return ParseClauses();
  std::vector<Clause> clauses;
  const uint32_t start = offset();
  clauses.push_back(ClauseOf(start, Composed{ParseBracedQuery()}));
  return clauses;
}

}  // namespace nexus::cypher::syntax
