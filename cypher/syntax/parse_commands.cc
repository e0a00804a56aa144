// Schema commands, SHOW, and the names of types.
#include <absl/strings/ascii.h>

#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {
namespace {

struct TypeName {
  std::string_view words[4];
  Type type;
};

// A name comes before any that it begins with.
constexpr TypeName kTypeNames[] = {
    {{"BOOLEAN"}, types::kBoolean},
    {{"BOOL"}, types::kBoolean},
    {{"STRING"}, types::kString},
    {{"VARCHAR"}, types::kString},
    {{"INTEGER"}, types::kInteger},
    {{"INT"}, types::kInteger},
    {{"SIGNED", "INTEGER"}, types::kInteger},
    {{"FLOAT"}, types::kFloat},
    {{"DATE"}, types::kDate},
    {{"LOCAL", "TIME"}, types::kLocalTime},
    {{"TIME", "WITHOUT", "TIME", "ZONE"}, types::kLocalTime},
    {{"TIME", "WITHOUT", "TIMEZONE"}, types::kLocalTime},
    {{"ZONED", "TIME"}, types::kTime},
    {{"TIME", "WITH", "TIME", "ZONE"}, types::kTime},
    {{"TIME", "WITH", "TIMEZONE"}, types::kTime},
    {{"LOCAL", "DATETIME"}, types::kLocalDateTime},
    {{"TIMESTAMP", "WITHOUT", "TIME", "ZONE"}, types::kLocalDateTime},
    {{"TIMESTAMP", "WITHOUT", "TIMEZONE"}, types::kLocalDateTime},
    {{"ZONED", "DATETIME"}, types::kDateTime},
    {{"TIMESTAMP", "WITH", "TIME", "ZONE"}, types::kDateTime},
    {{"TIMESTAMP", "WITH", "TIMEZONE"}, types::kDateTime},
    {{"DURATION"}, types::kDuration},
    {{"POINT"}, types::kPoint},
    {{"NODE"}, types::kNode},
    {{"VERTEX"}, types::kNode},
    {{"ANY", "NODE"}, types::kNode},
    {{"RELATIONSHIP"}, types::kRelationship},
    {{"EDGE"}, types::kRelationship},
    {{"ANY", "RELATIONSHIP"}, types::kRelationship},
    {{"MAP"}, types::kMap},
    {{"ANY", "MAP"}, types::kMap},
    {{"PATH"}, types::kPath},
    {{"NULL"}, types::kNull},
    {{"ANY", "VALUE"}, types::kAny},
    {{"ANY"}, types::kAny},
};

Type Flattened(const TypeTest& test) {
  Type type = test.others;
  for (const TypeTest& element : test.lists) type = type | Type::ListOf(Flattened(element));
  return type;
}

}  // namespace

bool Parser::SeesSchemaChange() const {
  if (!SeesAny({"CREATE", "DROP"}) || Sees("=", 2)) return false;
  return SeesAny({"INDEX", "CONSTRAINT"}, 1) || (SeesName(1) && Sees("INDEX", 2));
}

SchemaChange Parser::ParseSchemaChange() {
  SchemaChange change{.creates = Sees("CREATE")};
  Take();
  change.is_constraint = Accept("CONSTRAINT");
  if (!change.is_constraint) {
    if (!Sees("INDEX")) change.index_kind = absl::AsciiStrToUpper(TextOf(Take()));
    Expect("INDEX");
  }
  if (Sees("ON") && SeesAny({"(", ":"}, 1)) {
    throw SyntaxError(offset(), "UnexpectedSyntax",
                      "This form is out of date. Write CREATE INDEX FOR (n:Label) ON (n.key), or "
                      "CREATE CONSTRAINT FOR (n:Label) REQUIRE n.key IS UNIQUE.");
  }
  if (Sees("$")) {
    change.name = ParseParameter();
  } else if (!change.creates ||
             !((Sees("FOR") && Sees("(", 1)) || (Sees("IF") && Sees("NOT", 1)))) {
    Name name = ExpectName("a name");
    change.name = Literal(Datum::String(std::move(name.text)), name.offset);
  }
  change.conditional =
      change.creates ? AcceptAll({"IF", "NOT", "EXISTS"}) : AcceptAll({"IF", "EXISTS"});
  if (!change.creates) return change;

  Expect("FOR");
  const Name variable = ParseSchemaTarget(change);
  Expect(change.is_constraint ? "REQUIRE" : "ON");
  change.index_kind == "LOOKUP" ? ParseLookupSubject(variable, change)
                                : ParseSchemaKeys(variable, change);
  if (change.is_constraint) ParseRequirement(change);
  if (change.index_kind == "VECTOR" && AcceptAll({"WITH", "["})) {
    // Neo4j needs to know which properties a search will filter on. Here it may filter on any.
    do ParseExpression();
    while (Accept(","));
    Expect("]");
  }
  if (Accept("OPTIONS")) change.options = ParseExpression();
  return change;
}

// (n:Label), or ()-[r:TYPE]-().
Name Parser::ParseSchemaTarget(SchemaChange& change) {
  Expect("(");
  change.on_relationships = Accept(")");
  if (change.on_relationships) {
    Accept("<");
    Expect("-");
    Expect("[");
  }
  Name variable = ExpectName("a variable");
  if (change.index_kind != "LOOKUP") {
    Expect(":");
    do change.labels_or_types.push_back(ExpectName("a label or a relationship type").text);
    while (Accept("|"));
  }
  if (change.on_relationships) {
    Expect("]");
    Expect("-");
    Accept(">");
    Expect("(");
  }
  Expect(")");
  return variable;
}

// EACH labels(n), or [EACH] type(r).
void Parser::ParseLookupSubject(const Name& variable, const SchemaChange& change) {
  Accept("EACH");
  Expect(change.on_relationships ? "TYPE" : "LABELS");
  Expect("(");
  if (const Name subject = ExpectName("a variable"); subject.text != variable.text) {
    throw SyntaxError(subject.offset, "UndefinedVariable", "Expected {}.", Quoted(variable.text));
  }
  Expect(")");
}

void Parser::ParseSchemaKeys(const Name& variable, SchemaChange& change) {
  const bool is_list = AcceptAll({"EACH", "["});
  const bool is_bracketed = is_list || Accept("(");
  do {
    if (const Name owner = ExpectName("a property"); owner.text != variable.text) {
      throw SyntaxError(owner.offset, "UndefinedVariable", "Expected a property of {}.",
                        Quoted(variable.text));
    }
    Expect(".");
    change.keys.push_back(ExpectName("a property key").text);
  } while (is_bracketed && Accept(","));
  if (is_bracketed) Expect(is_list ? "]" : ")");
}

void Parser::ParseRequirement(SchemaChange& change) {
  using enum SchemaChange::Requirement;
  if (!Sees("::")) Expect("IS");
  if (Accept("::") || Accept("TYPED")) {
    const uint32_t start = offset();
    const TypeTest test = ParseType();
    if (!test.allows_null || std::ranges::any_of(test.lists, &TypeTest::allows_null)) {
      throw SyntaxError(start, "InvalidArgumentType",
                        "In a constraint, NOT NULL belongs on the elements of a list and nowhere "
                        "else, as in LIST<STRING NOT NULL>.");
    }
    change.requirement = kTyped;
    change.property_type = Flattened(test);
  } else if (AcceptAll({"NOT", "NULL"})) {
    change.requirement = kNotNull;
  } else {
    if (change.on_relationships ? SeesAny({"REL", "RELATIONSHIP"}) : Sees("NODE")) Take();
    if (!SeesAny({"UNIQUE", "KEY"})) Unexpected("UNIQUE, KEY, NOT NULL or :: and a type");
    change.requirement = Sees("KEY") ? kKey : kUnique;
    Take();
  }
}

Show Parser::ParseShow() {
  static constexpr std::pair<std::string_view, std::string_view> kSubjects[] = {
      {"INDEX", "INDEXES"},
      {"CONSTRAINT", "CONSTRAINTS"},
      {"PROCEDURE", "PROCEDURES"},
      {"FUNCTION", "FUNCTIONS"}};
  Show show;
  if (AcceptServerListing(show)) {
    ParseShowTail(show);
    return show;
  }
  Expect("SHOW");
  for (int words = 0; show.subject.empty(); ++words) {
    for (const auto& [one, many] : kSubjects) {
      if (SeesAny({one, many})) show.subject = many;
    }
    if (show.subject.empty()) {
      if (words == 3 || !SeesName())
        Unexpected(
            "what to list, such as INDEXES, CONSTRAINTS, PROCEDURES, FUNCTIONS or DATABASES");
      show.filter_words += (words > 0 ? " " : "") + absl::AsciiStrToUpper(TextOf(Peek()));
    }
    Take();
  }
  if (Accept("EXECUTABLE")) {
    // Anyone may call any.
    if (!AcceptAll({"BY", "CURRENT", "USER"}) && Accept("BY")) ExpectName("a user's name");
  }
  ParseShowTail(show);
  return show;
}

void Parser::ParseShowTail(Show& show) {
  show.yields = Accept("YIELD");
  if (show.yields) {
    show.projection = ParseYield();
    ParseOrderAndSlice(show.projection);
  }
  show.projection.filter = ParseFilter();
}

TypeTest Parser::ParseType() {
  const Nested nested(*this);
  TypeTest test = ParseOneType();
  while (index() != reserved_bar_ && Accept("|")) {
    const TypeTest other = ParseOneType();
    test.others = test.others | other.others;
    test.lists.insert(test.lists.end(), other.lists.begin(), other.lists.end());
    test.allows_null |= other.allows_null;
  }
  return test;
}

TypeTest Parser::ParseOneType() {
  TypeTest test;
  if (AcceptAll({"LIST", "<"}) || AcceptAll({"ARRAY", "<"})) {
    test.lists.push_back(ParseType());
    Expect(">");
  } else if (AcceptAll({"ANY", "<"}) || AcceptAll({"ANY", "VALUE", "<"})) {
    test = ParseType();
    Expect(">");
  } else if (AcceptAll({"PROPERTY", "VALUE"}) || AcceptAll({"ANY", "PROPERTY", "VALUE"})) {
    using namespace types;
    for (const Type kind : {kBoolean, kString, kNumber, kDate, kLocalTime, kTime, kLocalDateTime,
                            kDateTime, kDuration, kPoint}) {
      test.others = test.others | kind;
      test.lists.push_back({.others = kind, .allows_null = false});
    }
    test.others = test.others | kBytes;
  } else if (Accept("NOTHING")) {
    test.allows_null = false;
  } else {
    const auto length = [](const TypeName& name) {
      return static_cast<size_t>(std::ranges::find(name.words, "") - name.words);
    };
    const auto* found = std::ranges::find_if(kTypeNames, [&](const TypeName& name) {
      for (size_t i = 0; i < length(name); ++i) {
        if (!Sees(name.words[i], i)) return false;
      }
      return true;
    });
    if (found == std::end(kTypeNames)) Unexpected("a type such as INTEGER or LIST<STRING>");
    for (size_t i = 0; i < length(*found); ++i) Take();
    test.others = found->type;
  }
  const auto accept_not_null = [&] { return AcceptAll({"NOT", "NULL"}) || Accept("!"); };
  if (accept_not_null()) test.allows_null = false;
  if (!Accept("LIST") && !Accept("ARRAY")) return test;
  return {.lists = {std::move(test)}, .allows_null = !accept_not_null()};
}

}  // namespace nexus::cypher::syntax
