// Statements and their clauses.
#include <absl/container/flat_hash_set.h>
#include <absl/strings/match.h>
#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {

namespace {

// `n {.name}` is called `n`, unless another column is.
void NameMapProjections(std::vector<ProjectionItem>& items) {
  absl::flat_hash_set<std::string> names;
  for (const ProjectionItem& item : items) names.insert(item.alias.text);
  for (ProjectionItem& item : items) {
    const Expr& value = item.value;
    if (item.has_alias || !value.is(Expr::Form::kMapProjection) ||
        !value.operands[0].is(Expr::Form::kVariable)) {
      continue;
    }
    item.has_alias = names.insert(value.operands[0].name).second;
    if (item.has_alias) item.alias.text = value.operands[0].name;
  }
}

}  // namespace

Statement Parser::ParseStatement() {
  Statement statement;
  for (;;) {
    if (Accept("EXPLAIN")) {
      statement.mode = Mode::kExplain;
    } else if (Accept("PROFILE")) {
      statement.mode = Mode::kProfile;
    } else if (Accept("CYPHER")) {
      // A version, and options that choose among Neo4j's own planners and runtimes.
      is_cypher_25_ = !Accept("5") && Accept("25");
      while (SeesName() && Sees("=", 1)) {
        for (int i = 0; i < 3; ++i) Take();
      }
    } else {
      break;
    }
  }
  statement.database = database_ = ParseUse();
  const auto add = [&](const auto& parse) {
    if (statement.query.branches.empty()) statement.query.branches.emplace_back();
    statement.query.branches[0].push_back({offset(), std::make_unique<Clause::Body>(parse())});
  };
  if (SeesAdministration()) {
    add([&] { return ParseAdministration(); });
  } else if (SeesSchemaChange()) {
    add([&] { return ParseSchemaChange(); });
  } else if (SeesAny({"SHOW", "TERMINATE"})) {
    do add([&] { return ParseShow(); });
    while (SeesAny({"SHOW", "TERMINATE"}) && SeesAny({"TRANSACTION", "TRANSACTIONS"}, 1));
    if (Sees("RETURN")) add([&] { return ParseClause(); });
  } else {
    statement.query = ParseQuery();
  }
  if (Accept(";") && Peek().kind != Token::Kind::kEnd) {
    throw SyntaxError(offset(), "UnexpectedSyntax",
                      "A second statement begins here. Send one at a time, or use `nexus run`.");
  }
  if (Peek().kind != Token::Kind::kEnd) Unexpected("a clause or the end of the query");
  return statement;
}

Name Parser::ParseUse() {
  if (!Accept("USE")) return {};
  Name name = ParseDottedName("a database's name");
  if (name.empty() || Sees("("))
    throw SyntaxError(name.offset, "UnexpectedSyntax", "USE takes the name of a database.");
  return name;
}

void Parser::SkipRepeatedUse() {
  const Name name = ParseUse();
  if (name.empty() || absl::EqualsIgnoreCase(name.text, database_.text)) return;
  throw SyntaxError(name.offset, "UnexpectedSyntax",
                    "A statement runs in one database, which a USE at its start names.");
}

bool Parser::SeesClause() const {
  if (SeesAny({"LET", "FILTER"})) return true;
  return SeesAny({"MATCH", "OPTIONAL", "UNWIND", "WITH",   "RETURN", "CREATE",   "INSERT",
                  "MERGE", "SET",      "REMOVE", "DELETE", "DETACH", "NODETACH", "FOREACH",
                  "CALL",  "LOAD",     "FINISH", "ORDER",  "SKIP",   "OFFSET",   "LIMIT"});
}

std::vector<Clause> Parser::ParseClauses() {
  std::vector<Clause> clauses;
  do {
    const uint32_t start = offset();
    clauses.push_back({start, std::make_unique<Clause::Body>(ParseClause())});
  } while (SeesClause());
  return clauses;
}

Clause::Body Parser::ParseClause() {
  const bool optional = Accept("OPTIONAL");
  if (Accept("MATCH")) return ParseMatch(optional);
  if (Accept("CALL")) {
    if (SeesAny({"{", "("})) return ParseCallSubquery(optional);
    return ParseCallProcedure(optional);
  }
  if (optional) Unexpected("MATCH or CALL");
  if (Accept("WITH")) return ParseProjection(false);
  if (Accept("RETURN")) return ParseProjection(true);
  if (Accept("CREATE") || Accept("INSERT")) return Create{ParsePaths()};
  if (Accept("MERGE")) return ParseMerge();
  if (Accept("DELETE") || AcceptAll({"NODETACH", "DELETE"})) return ParseDelete(false);
  if (AcceptAll({"DETACH", "DELETE"})) return ParseDelete(true);
  if (Accept("FOREACH")) return ParseForeach();
  if (AcceptAll({"LOAD", "CSV"})) return ParseLoadCsv();
  if (Accept("FINISH")) return Finish{};
  if (Accept("LET")) return ParseLet();
  if (Accept("FILTER")) {
    Accept("WHERE");
    return Projection{.star = true, .filter = ParseExpression()};
  }
  if (Accept("UNWIND")) {
    Unwind unwind{.list = ParseExpression()};
    Expect("AS");
    unwind.variable = ExpectName("a variable");
    return unwind;
  }
  if (const bool removes = Accept("REMOVE"); removes || Accept("SET")) {
    Update update;
    ParseChanges(removes, update);
    return update;
  }
  if (!SeesAny({"ORDER", "SKIP", "OFFSET", "LIMIT"}))
    Unexpected("a clause such as MATCH or RETURN");
  Projection projection{.star = true};
  ParseOrderAndSlice(projection);
  return projection;
}

Expr Parser::ParseFilter() { return Accept("WHERE") ? ParseExpression() : Expr(); }

Match Parser::ParseMatch(bool optional) {
  if (Sees("DIFFERENT") && SeesAny({"RELATIONSHIP", "RELATIONSHIPS"}, 1)) {
    for (int i = 0; i < 2; ++i) Take();
  }
  Match match{optional, ParsePaths()};
  SkipHints();
  if (Accept("SEARCH")) match.search = ParseSearch();
  match.filter = ParseFilter();
  if (!match.search && Accept("SEARCH")) match.search = ParseSearch();
  return match;
}

Search Parser::ParseSearch() {
  Search search{.variable = ExpectName("a variable")};
  Expect("IN");
  Expect("(");
  search.is_text = Accept("FULLTEXT");
  if (!search.is_text) Expect("VECTOR");
  Expect("INDEX");
  search.index = ParseNameOperand("an index's name");
  Expect("FOR");
  search.query = ParseExpression();
  if (!search.is_text) search.filter = ParseFilter();
  Expect("LIMIT");
  search.limit = ParseExpression();
  Expect(")");
  if (AcceptAll({"SCORE", "AS"})) search.score = ExpectName("a variable");
  return search;
}

Projection Parser::ParseLet() {
  Projection let{.is_let = true, .star = true};
  do {
    Name variable = ExpectName("a variable");
    Expect("=");
    let.items.push_back({ParseExpression(), std::move(variable), true});
  } while (Accept(","));
  return let;
}

// Hints never change a result, and the planner makes its own choice.
void Parser::SkipHints() {
  while (Accept("USING")) {
    if (AcceptAll({"JOIN", "ON"})) {
      do ExpectName("a variable");
      while (Accept(","));
      continue;
    }
    const bool is_scan = Accept("SCAN");
    if (!is_scan) {
      if (SeesAny({"RANGE", "TEXT", "POINT"})) Take();
      Expect("INDEX");
      if (!Sees(":", 1)) Expect("SEEK");
    }
    ExpectName("a variable");
    Expect(":");
    ExpectName("a label or a relationship type");
    if (is_scan) continue;
    Expect("(");
    do ExpectName("a property key");
    while (Accept(","));
    Expect(")");
  }
}

Projection Parser::ParseProjection(bool is_return) {
  // In Cypher 5, it could be a variable.
  if (is_cypher_25_ && !SeesAny({"(", "AS", ",", ".", "["}, 1) && Peek(1).kind != Token::Kind::kEnd)
    Accept("ALL");
  Projection projection{
      .is_return = is_return, .distinct = Accept("DISTINCT"), .star = Accept("*")};
  if (!projection.star || Accept(",")) {
    do {
      const uint32_t start = offset();
      ProjectionItem& item = projection.items.emplace_back();
      item.value = ParseExpression();
      item.alias = {
          item.value.is(Form::kVariable) ? item.value.name : std::string(TextSince(start)), start};
      MemoryBudget::Charge(item.alias.text.size());
      item.has_alias = Accept("AS");
      if (item.has_alias) item.alias = ExpectName("a name for the column");
    } while (Accept(","));
  }
  NameMapProjections(projection.items);
  ParseOrderAndSlice(projection);
  if (!is_return) projection.filter = ParseFilter();
  return projection;
}

void Parser::ParseOrderAndSlice(Projection& projection) {
  if (Accept("ORDER")) {
    Expect("BY");
    do {
      SortItem& item = projection.order.emplace_back();
      item.value = ParseExpression();
      item.descending = Accept("DESC") || Accept("DESCENDING");
      if (!item.descending && !Accept("ASC")) Accept("ASCENDING");
    } while (Accept(","));
  }
  if (Accept("SKIP") || Accept("OFFSET")) projection.skip = ParseExpression();
  if (Accept("LIMIT")) projection.limit = ParseExpression();
}

Projection Parser::ParseYield() {
  Projection yield{.star = Accept("*")};
  if (yield.star) return yield;
  do {
    Expr output = ParseVariable();
    Name alias = Accept("AS") ? ExpectName("a variable") : Name{output.name, output.offset};
    yield.items.push_back({std::move(output), std::move(alias), true});
  } while (Accept(","));
  return yield;
}

Merge Parser::ParseMerge() {
  Merge merge{.path = ParsePath()};
  while (Accept("ON")) {
    const bool on_create = Accept("CREATE");
    if (!on_create && !Accept("MATCH")) Unexpected("CREATE or MATCH");
    Expect("SET");
    ParseChanges(false, on_create ? merge.on_create : merge.on_match);
  }
  return merge;
}

void Parser::ParseChanges(bool removes, Update& update) {
  do {
    const Nested nested(*this);
    Change change{.target = ParsePostfix(ParseAtom()), .removes = removes};
    if (Sees("IS")) ParseIs(change.target);
    const bool is_property = change.target.is(Form::kProperty) || change.target.is(Form::kIndex);
    if (!change.target.is(Form::kLabelTest)) {
      if (!is_property && (removes || !change.target.is(Form::kVariable))) {
        throw SyntaxError(change.target.offset, "UnexpectedSyntax",
                          "Expected a property or a label, as in n.name or n:Person.");
      }
      if (!removes) {
        change.adds = !is_property && Accept("+=");
        if (!change.adds) Expect("=");
        change.value = ParseExpression();
      }
    }
    update.changes.push_back(std::move(change));
  } while (Accept(","));
}

Delete Parser::ParseDelete(bool detach) {
  Delete clause{detach};
  do clause.targets.push_back(ParseExpression());
  while (Accept(","));
  return clause;
}

Foreach Parser::ParseForeach() {
  const Nested nested(*this);
  Expect("(");
  Foreach clause{.variable = ExpectName("a variable")};
  Expect("IN");
  clause.list = ParseExpression();
  Expect("|");
  auto body = std::make_shared<Query>();
  body->branches.push_back(ParseClauses());
  clause.body = std::move(body);
  Expect(")");
  return clause;
}

CallSubquery Parser::ParseCallSubquery(bool optional) {
  CallSubquery call{.optional = optional, .has_scope = Accept("(")};
  if (call.has_scope) {
    call.imports_all = Accept("*");
    if (!call.imports_all && !Sees(")")) {
      do call.imports.push_back(ExpectName("a variable"));
      while (Accept(","));
    }
    Expect(")");
  }
  call.body = ParseBracedQuery();
  if (Accept("IN")) call.batching = ParseBatching();
  return call;
}

Batching Parser::ParseBatching() {
  Batching batching;
  if (!SeesAny({"TRANSACTIONS", "CONCURRENT"}) &&
      Sees("CONCURRENT", Sees("$") || Sees("-") ? 2 : 1))
    batching.concurrency = ParseExpression();
  batching.is_concurrent = Accept("CONCURRENT");
  Expect("TRANSACTIONS");
  for (;;) {
    if (Accept("OF")) {
      batching.rows = ParseExpression();
      if (!Accept("ROW")) Expect("ROWS");
    } else if (AcceptAll({"ON", "ERROR"})) {
      // A batch that conflicts is always run again, and no other failure would go away.
      if (Accept("RETRY")) {
        const bool has_time =
            Accept("FOR") || Sees("$") || Sees("SECONDS", 1) || Sees("SECOND", 1) || Sees("SEC", 1);
        if (has_time) ParseAtom();
        if (has_time && !Accept("SEC") && !Accept("SECOND")) Expect("SECONDS");
        if (!Accept("THEN")) continue;
      }
      if (!SeesAny({"CONTINUE", "BREAK", "FAIL"})) Unexpected("CONTINUE, BREAK, FAIL or RETRY");
      batching.on_error = Sees("CONTINUE") ? OnError::kContinue
                          : Sees("BREAK")  ? OnError::kBreak
                                           : OnError::kFail;
      Take();
    } else if (AcceptAll({"REPORT", "STATUS", "AS"})) {
      batching.status = ExpectName("a variable");
    } else {
      return batching;
    }
  }
}

CallProcedure Parser::ParseCallProcedure(bool optional) {
  CallProcedure call{optional, ParseDottedName("a procedure's name")};
  if (Accept("(")) {
    call.arguments.emplace();
    if (!Sees(")")) {
      do call.arguments->push_back(ParseExpression());
      while (Accept(","));
    }
    Expect(")");
  }
  if (Accept("YIELD")) {
    call.yield = ParseYield();
    call.yield->filter = ParseFilter();
  }
  return call;
}

LoadCsv Parser::ParseLoadCsv() {
  LoadCsv load{.with_headers = AcceptAll({"WITH", "HEADERS"})};
  Expect("FROM");
  load.url = ParseExpression();
  Expect("AS");
  load.variable = ExpectName("a variable");
  if (Accept("FIELDTERMINATOR")) {
    const auto delimiter = formats::Delimiter::Of(TextOf(Peek()));
    if (Peek().kind != Token::Kind::kString || !delimiter || *delimiter == '"') {
      Unexpected("one character in quotes, other than a quote or a line break");
    }
    Take();
    load.delimiter = *delimiter;
  }
  return load;
}

}  // namespace nexus::cypher::syntax
