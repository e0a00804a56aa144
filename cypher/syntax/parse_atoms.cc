// Expressions that need no operator.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>

#include <charconv>
#include <cmath>

#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {
namespace {

Datum NumberOf(std::string_view text, bool negative, uint32_t offset) {
  const int base = text.starts_with("0x") ? 16 : text.starts_with("0o") ? 8 : 10;
  std::string digits = negative ? "-" : "";
  for (size_t i = base == 10 ? 0 : 2; i < text.size(); ++i) {
    const bool separates =
        text[i] == '_' && i + 1 < text.size() && absl::ascii_isxdigit(text[i + 1]);
    if (!separates) digits += text[i];
  }
  const char* end = digits.data() + digits.size();
  int64_t integer = 0;
  const auto [stop, status] = std::from_chars(digits.data(), end, integer, base);
  if (stop == end && status == std::errc::result_out_of_range) {
    throw SyntaxError(offset, "IntegerOverflow",
                      "This integer does not fit in 64 bits. Write it as a float or a string.");
  }
  if (stop == end && status == std::errc()) {
    if (base == 10 && text.size() > 1 && text[0] == '0') {
      throw SyntaxError(offset, "InvalidNumberLiteral",
                        "An integer cannot begin with 0. An octal one begins with 0o.");
    }
    return Datum::Integer(integer);
  }
  double number = 0;
  if (base != 10 || !absl::SimpleAtod(digits, &number)) {
    throw SyntaxError(offset, "InvalidNumberLiteral",
                      "{} is not a number. A name that begins with a digit needs backticks.",
                      Quoted(text));
  }
  if (std::isinf(number)) {
    throw SyntaxError(offset, "FloatingPointOverflow", "This number is too large for a float.");
  }
  return Datum::Float(number);
}

template <typename... Bodies>
std::shared_ptr<const Query> QueryOf(uint32_t offset, Bodies... bodies) {
  auto query = std::make_shared<Query>();
  std::vector<Clause>& clauses = query->branches.emplace_back();
  (clauses.push_back({offset, std::make_unique<Clause::Body>(std::move(bodies))}), ...);
  return query;
}

Projection Returning(Expr value) {
  Projection projection{.is_return = true};
  projection.items.push_back({std::move(value), Name{"value"}, true});
  return projection;
}

}  // namespace

Expr Parser::ParseAtom() {
  const uint32_t start = offset();
  if (Peek().kind == Token::Kind::kNumber) return ParseNumber(false, start);
  if (Peek().kind == Token::Kind::kString) return Literal(Datum::String(TextOf(Take())), start);
  if (SeesName()) return ParseWord();
  if (Sees("$")) return ParseParameter();
  if (Sees("[")) return ParseBracketed();
  if (Sees("{")) return ParseMap();
  if (SeesPattern(0)) {
    Match match;
    match.paths.push_back(ParsePath(true));
    return WithQuery(Form::kPattern, start, QueryOf(start, std::move(match)));
  }
  if (!Accept("(")) Unexpected("an expression");
  Expr inner = ParseExpression();
  Expect(")");
  inner.offset = start;
  inner.end = previous_end();
  return inner;
}

Expr Parser::ParseWord() {
  const uint32_t start = offset();
  if (Accept("NULL")) return Literal({}, start);
  if (Accept("TRUE")) return Literal(Datum::Boolean(true), start);
  if (Accept("FALSE")) return Literal(Datum::Boolean(false), start);
  if (Accept("NAN")) return Literal(Datum::Float(NAN), start);
  if (Accept("INF") || Accept("INFINITY")) return Literal(Datum::Float(INFINITY), start);
  if (Sees("CASE") && !SeesAny({".", ",", ")", "AS"}, 1) && Peek(1).kind != Token::Kind::kEnd) {
    return ParseCase();
  }
  if (Sees("{", 1)) {
    if (Sees("EXISTS")) return ParseSubquery(Form::kExists);
    if (Sees("COUNT")) return ParseSubquery(Form::kCount);
    if (Sees("COLLECT")) return ParseSubquery(Form::kCollect);
    return ParseMapProjection(ParseVariable());
  }
  size_t ahead = 1;
  while (Sees(".", ahead) && SeesName(ahead + 1)) ahead += 2;
  if (!Sees("(", ahead)) return ParseVariable();

  if (AcceptAll({"COUNT", "(", "*", ")"})) return Make(Form::kCountAll, start);
  if (Sees("REDUCE") && ahead == 1) return ParseReduce();
  if (SeesAny({"ALL", "ANY", "NONE", "SINGLE"}) && ahead == 1) {
    std::string name = absl::AsciiStrToLower(TextOf(Take()));
    Expr quantifier = ParseIteration(Form::kQuantifier, start, Take().closer);
    quantifier.name = std::move(name);
    return quantifier;
  }
  if (SeesAny({"SHORTESTPATH", "ALLSHORTESTPATHS"}) && ahead == 1) {
    Match match;
    match.paths.push_back(ParsePath());
    // No name that a user can type has a bad byte in it.
    const Name variable = match.paths[0].variable = {"\xFFpath", start};
    const Form form =
        match.paths[0].shortest == Shortest::kOne ? Form::kShortestPath : Form::kCollect;
    Expr path = Make(Form::kVariable, start);
    path.name = variable.text;
    return WithQuery(form, start, QueryOf(start, std::move(match), Returning(std::move(path))));
  }
  return ParseCall();
}

Expr Parser::Literal(Datum value, uint32_t start) {
  Expr expr = Make(Form::kLiteral, start);
  expr.literal = std::move(value);
  return expr;
}

Expr Parser::ParseNumber(bool negative, uint32_t start) {
  return Literal(NumberOf(Take().text, negative, start), start);
}

Expr Parser::ParseParameter() {
  const uint32_t start = Take().offset;
  std::string name =
      Peek().kind == Token::Kind::kNumber ? TextOf(Take()) : ExpectName("a parameter's name").text;
  Expr expr = Make(Form::kParameter, start);
  expr.name = std::move(name);
  return expr;
}

Expr Parser::ParseVariable() {
  Name name = ExpectName("a variable");
  Expr expr = Make(Form::kVariable, name.offset);
  expr.name = std::move(name.text);
  return expr;
}

// `[x IN list, y]` is a plain list, but a CASE has commas of its own.
bool Parser::SeesComprehension(size_t closer) const {
  if (!SeesName() || !Sees("IN", 1) || SeesAny({"NULL", "TRUE", "FALSE"})) return false;
  int open_cases = 0;
  for (size_t ahead = 2; index() + ahead < closer;) {
    if (open_cases == 0 && Sees(",", ahead)) return false;
    if (!Sees(".", ahead - 1) && Sees("CASE", ahead)) ++open_cases;
    if (!Sees(".", ahead - 1) && Sees("END", ahead) && open_cases > 0) --open_cases;
    ahead = SeesAny({"(", "[", "{"}, ahead) ? Past(ahead) : ahead + 1;
  }
  return true;
}

Expr Parser::ParseBracketed() {
  const Token& opener = Take();
  if (SeesPattern(SeesName() && Sees("=", 1) ? 2 : 0)) {
    return ParsePatternComprehension(opener.offset, opener.closer);
  }
  if (SeesComprehension(opener.closer)) {
    return ParseIteration(Form::kComprehension, opener.offset, opener.closer);
  }
  std::vector<Expr> items;
  if (!Sees("]")) {
    do items.push_back(ParseExpression());
    while (Accept(","));
  }
  if (!Accept("]")) Unexpected(R"("," or "]")");
  return Make(Form::kList, opener.offset, std::move(items));
}

Expr Parser::ParseBeforeBar(size_t closer) {
  const size_t outer = reserved_bar_;
  for (size_t ahead = 0; index() + ahead < closer;) {
    if (Sees("|", ahead)) reserved_bar_ = index() + ahead;
    ahead = SeesAny({"(", "[", "{"}, ahead) ? Past(ahead) : ahead + 1;
  }
  Expr expr = ParseExpression();
  reserved_bar_ = outer;
  return expr;
}

Expr Parser::ParseIteration(Form form, uint32_t start, size_t closer) {
  Name variable = ExpectName("a variable");
  Expect("IN");
  std::vector<Expr> operands = Operands(ParseExpression());
  if (form == Form::kQuantifier) {
    Expect("WHERE");
    operands.push_back(ParseExpression());
    Expect(")");
  } else {
    operands.push_back(Accept("WHERE") ? ParseBeforeBar(closer) : Expr());
    operands.push_back(Accept("|") ? ParseExpression() : Expr());
    Expect("]");
  }
  Expr expr = Make(form, start, std::move(operands));
  expr.names.push_back(std::move(variable));
  return expr;
}

Expr Parser::ParsePatternComprehension(uint32_t start, size_t closer) {
  Match match;
  match.paths.push_back(ParsePath(true));
  if (Accept("WHERE")) match.filter = ParseBeforeBar(closer);
  Expect("|");
  Projection result = Returning(ParseExpression());
  Expect("]");
  return WithQuery(Form::kCollect, start, QueryOf(start, std::move(match), std::move(result)));
}

Expr Parser::ParseMap() {
  const uint32_t start = offset();
  Expect("{");
  std::vector<Name> keys;
  std::vector<Expr> values;
  if (!Sees("}")) {
    do {
      keys.push_back(ExpectName("a key, which is a name without quotes"));
      Expect(":");
      values.push_back(ParseExpression());
    } while (Accept(","));
  }
  if (!Accept("}")) Unexpected(R"("," or "}")");
  Expr map = Make(Form::kMap, start, std::move(values));
  map.names = std::move(keys);
  return map;
}

Expr Parser::ParseMapProjection(Expr owner) {
  Expect("{");
  std::vector<Name> keys;
  std::vector<Expr> operands = Operands(owner);
  if (!Sees("}")) {
    do {
      if (AcceptAll({".", "*"})) {
        keys.emplace_back();
        operands.emplace_back();
      } else if (Accept(".")) {
        keys.push_back(ExpectName("a property key"));
        operands.push_back(Make(Form::kProperty, keys.back().offset, Operands(owner)));
        operands.back().names.push_back(keys.back());
      } else if (Sees(":", 1)) {
        keys.push_back(ExpectName("a key"));
        Take();
        operands.push_back(ParseExpression());
      } else {
        operands.push_back(ParseVariable());
        keys.push_back({operands.back().name, operands.back().offset});
      }
    } while (Accept(","));
  }
  Expect("}");
  Expr projection = Make(Form::kMapProjection, owner.offset, std::move(operands));
  projection.names = std::move(keys);
  return projection;
}

Expr Parser::ParseCase() {
  const uint32_t start = Take().offset;
  const bool has_subject = !Sees("WHEN");
  std::vector<Expr> operands = Operands(has_subject ? ParseExpression() : Expr());
  do {
    const uint32_t when = offset();
    Expect("WHEN");
    if (has_subject) {
      std::vector<Expr> tests;
      do tests.push_back(ParseCaseTest());
      while (Accept(","));
      operands.push_back(MakeOperation(Op::kOr, when, std::move(tests)));
    } else {
      operands.push_back(ParseExpression());
    }
    Expect("THEN");
    operands.push_back(ParseExpression());
  } while (Sees("WHEN"));
  operands.push_back(Accept("ELSE") ? ParseExpression() : Expr());
  Expect("END");
  return Make(Form::kCase, start, std::move(operands));
}

Expr Parser::ParseCaseTest() {
  const uint32_t start = offset();
  Expr subject = Make(Form::kCaseSubject, start);
  if (const Nested nested(*this); ParseTest(subject)) return subject;
  const Op op = AcceptComparison().value_or(Op::kEqual);
  Expr value = ParseExpression();
  Expr test = Make(Form::kComparisons, start, Operands(std::move(subject), std::move(value)));
  test.operators = {op};
  return test;
}

Expr Parser::ParseReduce() {
  const uint32_t start = Take().offset;
  const size_t closer = Take().closer;
  std::vector<Name> names{ExpectName("a variable")};
  Expect("=");
  std::vector<Expr> operands = Operands(ParseExpression());
  Expect(",");
  names.push_back(ExpectName("a variable"));
  Expect("IN");
  operands.push_back(ParseBeforeBar(closer));
  Expect("|");
  operands.push_back(ParseExpression());
  Expect(")");
  Expr expr = Make(Form::kReduce, start, std::move(operands));
  expr.names = std::move(names);
  return expr;
}

Name Parser::ParseDottedName(std::string_view what) {
  Name name = ExpectName(what);
  while (Accept(".")) name.text += '.' + ExpectName(what).text;
  return name;
}

Expr Parser::ParseCall() {
  const uint32_t start = offset();
  if (AcceptAll({"TRIM", "("})) return ParseTrim(start);
  const bool takes_normal_form = Sees("NORMALIZE");
  Name name = ParseDottedName("a function's name");
  Expect("(");
  const bool distinct = Accept("DISTINCT");
  if (!distinct && Sees("ALL") && SeesName(1) && !SeesAny({"IS", "IN", "AND", "OR"}, 1)) Take();
  std::vector<Expr> arguments;
  if (!Sees(")")) {
    do {
      if (takes_normal_form && !arguments.empty() && SeesAny({"NFC", "NFD", "NFKC", "NFKD"})) {
        arguments.push_back(Literal(Datum::String(absl::AsciiStrToUpper(TextOf(Take()))), start));
      } else {
        arguments.push_back(ParseExpression());
      }
    } while (Accept(","));
  }
  if (!Accept(")")) Unexpected(R"x("," or ")")x");
  Expr call = Make(Form::kCall, start, std::move(arguments));
  call.name = std::move(name.text);
  call.distinct = distinct;
  return call;
}

// trim([[LEADING | TRAILING | BOTH] [characters] FROM] text)
Expr Parser::ParseTrim(uint32_t start) {
  std::string name = "trim";
  if (SeesAny({"LEADING", "TRAILING", "BOTH"}) && !SeesAny({")", "."}, 1)) {
    name = Sees("LEADING") ? "ltrim" : Sees("TRAILING") ? "rtrim" : "btrim";
    Take();
  }
  if (!SeesAny({")", "."}, 1)) Accept("FROM");
  std::vector<Expr> arguments = Operands(ParseExpression());
  if (Accept("FROM")) {
    arguments.insert(arguments.begin(), ParseExpression());
    if (name == "trim") name = "btrim";
  }
  Expect(")");
  Expr call = Make(Form::kCall, start, std::move(arguments));
  call.name = std::move(name);
  return call;
}

Expr Parser::ParseSubquery(Form form) {
  const uint32_t start = Take().offset;
  const bool is_pattern = Sees("(", 1) || Sees("=", 2) ||
                          SeesAny({"SHORTESTPATH", "SHORTEST", "ANY", "ALL", "DIFFERENT"}, 1);
  if (form == Form::kCollect || !is_pattern) return WithQuery(form, start, ParseBracedQuery());
  const Nested nested(*this);
  Expect("{");
  Match match = ParseMatch(false);
  Expect("}");
  return WithQuery(form, start, QueryOf(start, std::move(match)));
}

Expr Parser::WithQuery(Form form, uint32_t start, std::shared_ptr<const Query> query) {
  Expr expr = Make(form, start);
  expr.source = TextSince(start);
  expr.query = std::move(query);
  expr.height = ++tallest_;
  CheckDepth(expr.height);
  return expr;
}

}  // namespace nexus::cypher::syntax
