// Expressions, from the loosest operator to the tightest.
#include <absl/strings/ascii.h>

#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {

Expr Parser::Make(Form form, uint32_t start, std::vector<Expr> operands) {
  MemoryBudget::Charge(sizeof(Expr));
  Expr expr{.form = form, .offset = start, .end = previous_end(), .operands = std::move(operands)};
  for (const Expr& operand : expr.operands) expr.height = std::max(expr.height, operand.height + 1);
  CheckDepth(expr.height);
  tallest_ = std::max(tallest_, expr.height);
  return expr;
}

Expr Parser::MakeOperation(Op op, uint32_t start, std::vector<Expr> operands) {
  Expr expr = Make(Form::kOperation, start, std::move(operands));
  expr.operators = {op};
  return expr;
}

Expr Parser::ParseExpression() {
  const Nested nested(*this);
  return ParseLogic(Op::kOr);
}

Expr Parser::ParseLogic(Op op) {
  const auto parse_operand = [&] {
    return op == Op::kAnd ? ParseNegation() : ParseLogic(op == Op::kOr ? Op::kXor : Op::kAnd);
  };
  const uint32_t start = offset();
  Expr first = parse_operand();
  if (!Sees(OpText(op))) return first;
  std::vector<Expr> operands = Operands(std::move(first));
  while (Accept(OpText(op))) operands.push_back(parse_operand());
  return MakeOperation(op, start, std::move(operands));
}

Expr Parser::ParseNegation() {
  const uint32_t start = offset();
  if (!Accept("NOT")) return ParseComparisons();
  const Nested nested(*this);
  return MakeOperation(Op::kNot, start, Operands(ParseNegation()));
}

std::optional<Op> Parser::AcceptComparison() {
  for (const Op op : {Op::kEqual, Op::kNotEqual, Op::kLess, Op::kLessOrEqual, Op::kGreater,
                      Op::kGreaterOrEqual}) {
    if (Accept(OpText(op))) return op;
  }
  return Accept("!=") ? std::optional(Op::kNotEqual) : std::nullopt;
}

Expr Parser::ParseComparisons() {
  const uint32_t start = offset();
  std::vector<Expr> operands;
  std::vector<Op> operators;
  for (;;) {
    Expr operand = ParseArithmetic(0);
    while (ParseTest(operand)) continue;
    const std::optional<Op> op = AcceptComparison();
    if (!op && operands.empty()) return operand;
    operands.push_back(std::move(operand));
    if (!op) break;
    operators.push_back(*op);
  }
  Expr expr = Make(Form::kComparisons, start, std::move(operands));
  expr.operators = std::move(operators);
  return expr;
}

// Makes `operand` the subject of a test such as IN or IS NULL, if one follows.
bool Parser::ParseTest(Expr& operand) {
  if (SeesAny({"IS", "::"})) return ParseIs(operand);
  Op op{};
  if (Accept("IN")) {
    op = Op::kIn;
  } else if (AcceptAll({"STARTS", "WITH"})) {
    op = Op::kStartsWith;
  } else if (AcceptAll({"ENDS", "WITH"})) {
    op = Op::kEndsWith;
  } else if (Accept("CONTAINS")) {
    op = Op::kContains;
  } else if (Accept("=~")) {
    op = Op::kMatches;
  } else {
    return false;
  }
  const uint32_t start = operand.offset;
  Expr right = ParseArithmetic(0);
  operand = MakeOperation(op, start, Operands(std::move(operand), std::move(right)));
  return true;
}

bool Parser::ParseIs(Expr& operand) {
  const uint32_t start = operand.offset;
  const bool negated = Accept("IS") && Accept("NOT");
  if (Accept("NULL")) {
    operand =
        MakeOperation(negated ? Op::kIsNotNull : Op::kIsNull, start, Operands(std::move(operand)));
    return true;
  }
  if (Accept("::") || Accept("TYPED")) {
    auto type = std::make_shared<const TypeTest>(ParseType());
    operand = Make(Form::kIsTyped, start, Operands(std::move(operand)));
    operand.type = std::move(type);
  } else if (Sees("NORMALIZED") || Sees("NORMALIZED", 1)) {
    std::string form =
        SeesAny({"NFC", "NFD", "NFKC", "NFKD"}) ? absl::AsciiStrToUpper(TextOf(Take())) : "NFC";
    Expect("NORMALIZED");
    operand = Make(Form::kIsNormalized, start, Operands(std::move(operand)));
    operand.name = std::move(form);
  } else if (negated) {
    Unexpected("NULL, a type or NORMALIZED");
  } else {
    Expr labels = ParseLabels();
    operand = Make(Form::kLabelTest, start, Operands(std::move(operand), std::move(labels)));
  }
  if (negated) operand = MakeOperation(Op::kNot, start, Operands(std::move(operand)));
  return true;
}

Expr Parser::ParseArithmetic(int level) {
  static constexpr std::pair<Op, int> kLevels[] = {
      {Op::kAdd, 0},    {Op::kSubtract, 0}, {Op::kConcatenate, 0}, {Op::kMultiply, 1},
      {Op::kDivide, 1}, {Op::kModulo, 1},   {Op::kPower, 2}};
  const uint32_t start = offset();
  std::vector<Expr> operands;
  std::vector<Op> operators;
  for (;;) {
    Expr operand = level == 2 ? ParseSigned() : ParseArithmetic(level + 1);
    const auto* found = std::ranges::find_if(kLevels, [&](const auto& entry) {
      return entry.second == level && Sees(OpText(entry.first));
    });
    if (found == std::end(kLevels) && operands.empty()) return operand;
    operands.push_back(std::move(operand));
    if (found == std::end(kLevels)) break;
    Take();
    operators.push_back(found->first);
  }
  Expr expr = Make(Form::kArithmetic, start, std::move(operands));
  expr.operators = std::move(operators);
  return expr;
}

Expr Parser::ParseSigned() {
  const uint32_t start = offset();
  if (!SeesAny({"-", "+"})) {
    const uint32_t tallest_before = std::exchange(tallest_, 0);
    Expr atom = ParseAtom();
    tallest_ = std::max(tallest_, tallest_before);
    return ParsePostfix(std::move(atom));
  }
  const bool negative = Take().text == "-";
  if (Peek().kind == Token::Kind::kNumber) return ParsePostfix(ParseNumber(negative, start));
  const Nested nested(*this);
  return MakeOperation(negative ? Op::kNegate : Op::kPlus, start, Operands(ParseSigned()));
}

Expr Parser::ParsePostfix(Expr owner) {
  const uint32_t start = owner.offset;
  for (;;) {
    if (Accept(".")) {
      Name key = ExpectName("a property key");
      owner = Make(Form::kProperty, start, Operands(std::move(owner)));
      owner.names.push_back(std::move(key));
    } else if (Accept("[")) {
      std::vector<Expr> operands = Operands(std::move(owner));
      operands.push_back(Sees("..") ? Expr() : ParseExpression());
      const bool is_slice = Accept("..");
      if (is_slice) operands.push_back(Sees("]") ? Expr() : ParseExpression());
      Expect("]");
      owner = Make(is_slice ? Form::kSlice : Form::kIndex, start, std::move(operands));
    } else if (Accept(":")) {
      Expr labels = ParseLabels();
      return Make(Form::kLabelTest, start, Operands(std::move(owner), std::move(labels)));
    } else {
      return owner;
    }
  }
}

}  // namespace nexus::cypher::syntax
