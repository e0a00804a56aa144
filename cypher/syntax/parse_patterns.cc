// Path patterns and label expressions.
#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {

std::vector<PathPattern> Parser::ParsePaths() {
  std::vector<PathPattern> paths;
  do paths.push_back(ParsePath());
  while (Accept(","));
  return paths;
}

PathPattern Parser::ParsePath(bool in_expression) {
  PathPattern path;
  if (SeesName() && Sees("=", 1)) {
    path.variable = ExpectName("a variable");
    Take();
  }
  if (Accept("SHORTESTPATH")) {
    path.shortest = Shortest::kOne;
  } else if (Accept("ALLSHORTESTPATHS")) {
    path.shortest = Shortest::kAll;
  } else {
    path.selector = ParseSelector();
  }
  if (path.shortest != Shortest::kNo) Expect("(");
  path.elements = ParseElements(in_expression);
  if (path.shortest != Shortest::kNo) Expect(")");
  return path;
}

std::optional<PathSelector> Parser::ParseSelector() {
  const auto accept_paths = [&] { return Accept("PATH") || Accept("PATHS"); };
  PathSelector selector{.groups = AcceptAll({"ALL", "SHORTEST"})};
  if (selector.groups || AcceptAll({"ANY", "SHORTEST"})) {
    accept_paths();
    return selector;
  }
  if (!SeesAny({"ANY", "SHORTEST"})) {
    if (Accept("ALL")) accept_paths();
    return std::nullopt;
  }
  const bool is_shortest = Sees("SHORTEST");
  Take();
  if (Sees("$") || Peek().kind == Token::Kind::kNumber) selector.count = ParseAtom();
  accept_paths();
  selector.groups = is_shortest && (Accept("GROUP") || Accept("GROUPS"));
  if (is_shortest && !selector.groups && selector.count.is_absent())
    Unexpected("how many paths, as in SHORTEST 1");
  return selector;
}

// In an expression, what may be read as an operator is no part of the pattern.
std::vector<Element> Parser::ParseElements(bool in_expression) {
  const auto sees_group = [&] {
    return !in_expression && Sees("(") && (Sees("(", 1) || Sees("=", 2));
  };
  std::vector<Element> elements;
  elements.push_back(sees_group() ? ParseGroup() : ParseNode());
  for (;;) {
    const bool after_node = elements.back().form == Element::Form::kNode;
    if (after_node && (in_expression ? SeesRelationship(0) : SeesAny({"-", "<"}))) {
      elements.push_back(ParseRelationship(in_expression));
      elements.push_back(ParseNode());
    } else if (sees_group()) {
      elements.push_back(ParseGroup());
    } else if (!after_node && Sees("(")) {
      elements.push_back(ParseNode());
    } else {
      return elements;
    }
  }
}

Element Parser::ParseNode() {
  // With the relationship that may follow it.
  MemoryBudget::Charge(2 * sizeof(Element));
  Element node{.form = Element::Form::kNode, .offset = offset()};
  if (!Accept("(")) Unexpected("a node in parentheses, such as (n)");
  ParseElementDetails(node);
  Expect(")");
  return node;
}

Element Parser::ParseGroup() {
  const Nested nested(*this);
  Element group{.form = Element::Form::kGroup, .offset = Take().offset};
  if (Sees("=", 1)) {
    group.variable = ExpectName("a variable");
    Take();
  }
  group.elements = ParseElements(false);
  group.filter = ParseFilter();
  Expect(")");
  group.repetition = ParseQuantifier();
  return group;
}

Element Parser::ParseRelationship(bool in_expression) {
  Element relationship{.form = Element::Form::kRelationship, .offset = offset()};
  const bool points_left = Accept("<");
  Expect("-");
  if (Accept("[")) {
    ParseElementDetails(relationship);
    if (SeesAny({"..", "-"}) && !SeesAny({">", "("}, 1)) {
      throw SyntaxError(offset(), "InvalidRelationshipPattern",
                        "A length is written as in *1..3, and cannot be negative.");
    }
    Expect("]");
  }
  Expect("-");
  const bool points_right = Accept(">");
  if (points_left != points_right) {
    relationship.direction = points_left ? Direction::kIncoming : Direction::kOutgoing;
  }
  if (!in_expression && !relationship.repetition) relationship.repetition = ParseQuantifier();
  return relationship;
}

void Parser::ParseElementDetails(Element& element) {
  const bool is_keyword = (Sees("WHERE") && !SeesAny({")", "]", ":", "{"}, 1)) ||
                          (Sees("IS") && !SeesAny({")", "]", ":", "{", "IS"}, 1));
  if (SeesName() && !is_keyword) element.variable = ExpectName("a variable");
  if (Accept(":") || Accept("IS")) element.labels = ParseLabels();
  if (element.form == Element::Form::kRelationship && Accept("*")) {
    element.repetition = ParseLength();
  }
  if (Sees("{")) {
    const Nested nested(*this);
    element.properties = ParseMap();
  } else if (Sees("$")) {
    element.properties = ParseParameter();
  }
  element.filter = ParseFilter();
}

Repetition Parser::ParseLength() {
  Repetition length;
  if (Peek().kind == Token::Kind::kNumber) length.min = length.max = ParseCount();
  if (Accept("..")) length.max = Peek().kind == Token::Kind::kNumber ? ParseCount() : kUnbounded;
  return length;
}

std::optional<Repetition> Parser::ParseQuantifier() {
  if (Accept("+")) return Repetition{1, kUnbounded};
  if (Accept("*")) return Repetition{0, kUnbounded};
  const uint32_t start = offset();
  if (!Accept("{")) return std::nullopt;
  Repetition times{0, kUnbounded};
  if (!Sees(",")) times.min = times.max = ParseCount();
  if (Accept(",")) times.max = Sees("}") ? kUnbounded : ParseCount();
  Expect("}");
  if (times.max == 0 || times.min > times.max) {
    throw SyntaxError(start, "InvalidRelationshipPattern",
                      "A quantifier's upper bound must be above 0, and not below its lower bound.");
  }
  return times;
}

uint32_t Parser::ParseCount() {
  if (Peek().kind != Token::Kind::kNumber) Unexpected("a whole number");
  const Expr count = ParseNumber(false, offset());
  if (!count.literal.is(Kind::kInteger)) {
    throw SyntaxError(count.offset, "InvalidRelationshipPattern", "A length is a whole number.");
  }
  return static_cast<uint32_t>(std::min<int64_t>(count.literal.integer(), kUnbounded));
}

bool Parser::SeesRelationship(size_t ahead) const {
  if (Sees("<", ahead)) ++ahead;
  if (!Sees("-", ahead++)) return false;
  if (Sees("[", ahead)) ahead = Past(ahead);
  if (!Sees("-", ahead++)) return false;
  return SeesAny({">", "("}, ahead);
}

bool Parser::SeesPattern(size_t ahead) const {
  if (!Sees("(", ahead) || !SeesRelationship(Past(ahead))) return false;
  return SeesAny({")", ":", "{", "WHERE", "IS"}, SeesName(ahead + 1) ? ahead + 2 : ahead + 1);
}

Expr Parser::ParseLabels() {
  const Nested nested(*this);
  const uint32_t start = offset();
  std::vector<Expr> choices = Operands(ParseLabelConjunction());
  while (index() != reserved_bar_ && Accept("|")) {
    Accept(":");
    choices.push_back(ParseLabelConjunction());
  }
  if (choices.size() == 1) return std::move(choices[0]);
  return MakeOperation(Op::kOr, start, std::move(choices));
}

Expr Parser::ParseLabelConjunction() {
  const uint32_t start = offset();
  std::vector<Expr> labels = Operands(ParseLabel());
  while (Accept("&") || Accept(":")) labels.push_back(ParseLabel());
  if (labels.size() == 1) return std::move(labels[0]);
  return MakeOperation(Op::kAnd, start, std::move(labels));
}

Expr Parser::ParseLabel() {
  const uint32_t start = offset();
  if (Accept("%")) return Make(Form::kAnyLabel, start);
  if (Accept("!")) {
    const Nested nested(*this);
    return MakeOperation(Op::kNot, start, Operands(ParseLabel()));
  }
  if (Accept("(")) {
    Expr inner = ParseLabels();
    Expect(")");
    return inner;
  }
  if (Accept("$")) {
    const Form form = Accept("ANY") ? Form::kAnyOfLabels : Form::kAllOfLabels;
    if (form == Form::kAllOfLabels) Accept("ALL");
    if (!Accept("(")) Unexpected("a computed label in parentheses, as in $($name)");
    Expr names = ParseExpression();
    Expect(")");
    return Make(form, start, Operands(std::move(names)));
  }
  Name name = ExpectName("a label or a relationship type");
  Expr label = Make(Form::kLabel, start);
  label.names.push_back(std::move(name));
  return label;
}

}  // namespace nexus::cypher::syntax
