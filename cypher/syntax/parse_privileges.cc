// GRANT, DENY and REVOKE.
#include <absl/strings/str_split.h>

#include "base/text/printable.h"
#include "cypher/syntax/diagnostics.h"
#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {
namespace {

using Scope = admin::Action::Scope;

// A command stands for one privilege for each of its labels times each of its keys.
constexpr size_t kMaxNamesInPrivilege = 256;

}  // namespace

void Parser::ParseGrant(Administration& parsed) {
  using enum admin::Operand;
  using enum admin::Command::Verb;
  admin::Command& command = parsed.command;
  const bool revokes = Accept("REVOKE");
  std::vector<bool> denials = {false, true};
  if (SeesAny({"GRANT", "DENY"})) {
    denials = {Sees("DENY")};
    Take();
  }
  const std::string_view preposition = revokes ? "FROM" : "TO";
  if (SeesAny({"ROLE", "ROLES"}) && !denials.front() && !(Sees("MANAGEMENT", 1) && Sees("ON", 2))) {
    Take();
    command.verb = revokes ? kRevokeRoles : kGrantRoles;
    parsed[kNames] = ParseNameOperands("a role's name");
    Expect(preposition);
    parsed[kGrantees] = ParseNameOperands("a user's name");
    return;
  }

  command.verb = revokes ? kRevokePrivileges : kGrantPrivileges;
  const uint32_t start = offset();
  std::vector<std::optional<std::string>> keys = {std::nullopt};
  admin::Privilege base{.action = &ParseAction(keys)};
  if (base.action->is_implied() && !revokes && denials.front()) {
    throw SyntaxError(start, "UnsupportedAdministrationCommand",
                      "Nexus cannot deny this privilege by itself. Deny ACCESS, WRITE or MATCH.");
  }
  if (base.action->scope == Scope::kAllData) {
    Expect("ALL");
    Expect("DATA");
  } else if (Accept("HOME")) {
    Take();
    base.database = admin::kHomeDatabase;
  } else {
    Take();
    if (base.action->scope != Scope::kDbms && !Accept("*"))
      parsed[kNames] = ParseNameOperands("a database's name");
  }
  for (admin::Privilege& privilege : ParseSegments(base, parsed)) {
    for (const std::optional<std::string>& key : keys) {
      privilege.key = key;
      for (const bool denies : denials) {
        MemoryBudget::Charge(sizeof(privilege) + key.value_or("").size() +
                             privilege.label_or_type.value_or("").size());
        command.privileges.emplace_back(privilege).denies = denies;
      }
    }
  }
  Expect(preposition);
  parsed[kGrantees] = ParseNameOperands("a role's name");
}

// Takes all up to and with ON.
const admin::Action& Parser::ParseAction(std::vector<std::optional<std::string>>& keys) {
  const auto scope_at = [&](size_t ahead) -> std::optional<Scope> {
    if (Sees("DBMS", ahead)) return Scope::kDbms;
    if (Sees("ALL", ahead)) return Scope::kAllData;
    if (Sees("HOME", ahead)) ++ahead;
    if (SeesAny({"GRAPH", "GRAPHS"}, ahead)) return Scope::kGraph;
    return SeesAny({"DATABASE", "DATABASES"}, ahead) ? std::optional(Scope::kDatabase)
                                                     : std::nullopt;
  };
  for (const admin::Action& action : admin::Actions()) {
    const bool has_keys = action.reads && action.has_segment();
    for (const absl::string_view spelling :
         absl::StrSplit(absl::string_view(action.spellings.data(), action.spellings.size()), '|')) {
      const std::vector<std::string> words = absl::StrSplit(spelling, ' ');
      size_t matched = 0;
      while (matched < words.size() && Sees(words[matched], matched)) ++matched;
      const size_t end = has_keys && Sees("{", matched) ? Past(matched) : matched;
      if (matched < words.size() || !Sees("ON", end) || scope_at(end + 1) != action.scope) continue;
      for (; matched > 0; --matched) Take();
      if (has_keys) {
        Expect("{");
        keys = ParseNamesOrAll("a property key");
        Expect("}");
      }
      Expect("ON");
      return action;
    }
  }
  throw SyntaxError(
      offset(), "UnsupportedAdministrationCommand",
      "Nexus has no such privilege. It has ACCESS, SCHEMA and ADMIN ON DATABASE; TRAVERSE, "
      "READ {{...}}, MATCH {{...}} and WRITE ON GRAPH; LOAD ON ALL DATA; and DATABASE "
      "MANAGEMENT and ALL ON DBMS.");
}

std::vector<std::optional<std::string>> Parser::ParseNamesOrAll(std::string_view what) {
  if (Accept("*")) return {std::nullopt};
  std::vector<std::optional<std::string>> names;
  do {
    if (names.size() == kMaxNamesInPrivilege) {
      throw SyntaxError(offset(), "UnexpectedSyntax", "A privilege may list at most {} names.",
                        kMaxNamesInPrivilege);
    }
    names.emplace_back(ExpectName(what).text);
  } while (Accept(",") || Accept("|"));
  return names;
}

std::vector<admin::Privilege> Parser::ParseSegments(const admin::Privilege& base,
                                                    Administration& parsed) {
  if (!base.action->has_segment()) return {base};
  if (Accept("FOR")) return ParseRulePattern(base, parsed);
  std::vector<EntityKind> entities = {EntityKind::kNode, EntityKind::kRelationship};
  std::vector<std::optional<std::string>> names = {std::nullopt};
  if (SeesAny({"NODE", "NODES", "RELATIONSHIP", "RELATIONSHIPS", "ELEMENT", "ELEMENTS"})) {
    if (SeesAny({"NODE", "NODES"})) entities = {EntityKind::kNode};
    if (SeesAny({"RELATIONSHIP", "RELATIONSHIPS"})) entities = {EntityKind::kRelationship};
    Take();
    names = ParseNamesOrAll("a label or a relationship type");
  }
  std::vector<admin::Privilege> privileges;
  for (const EntityKind entity : entities) {
    for (const std::optional<std::string>& name : names) {
      privileges.emplace_back(base).entity = entity;
      privileges.back().label_or_type = name;
    }
  }
  return privileges;
}

// (n:Label) or ()-[r:TYPE]-(), with a WHERE inside or after it, or with a map of one entry.
std::vector<admin::Privilege> Parser::ParseRulePattern(admin::Privilege base,
                                                       Administration& parsed) {
  Expect("(");
  const bool is_relationship = Sees(")") && SeesAny({"-", "<"}, 1);
  if (is_relationship) {
    base.entity = EntityKind::kRelationship;
    Take();
    Accept("<");
    Expect("-");
    Expect("[");
  }
  const Name variable = SeesName() && !Sees("WHERE") ? ExpectName("a variable") : Name();
  std::vector<std::optional<std::string>> names = {std::nullopt};
  if (Accept(":")) names = ParseNamesOrAll("a label or a relationship type");
  if (Accept("{")) {
    base.rule = {.key = ExpectName("a property key").text};
    Expect(":");
    parsed[admin::Operand::kTestedValue] = ParseExpression();
    Expect("}");
  } else if (Accept("WHERE")) {
    base.rule = ParsePropertyRule(variable, parsed);
  }
  if (is_relationship) {
    Expect("]");
    Expect("-");
    Accept(">");
    Expect("(");
  }
  Expect(")");
  if (!base.rule) {
    Expect("WHERE");
    base.rule = ParsePropertyRule(variable, parsed);
  }
  std::vector<admin::Privilege> privileges(names.size(), base);
  for (size_t i = 0; i < names.size(); ++i) privileges[i].label_or_type = names[i];
  return privileges;
}

admin::PropertyRule Parser::ParsePropertyRule(const Name& variable, Administration& parsed) {
  using Test = admin::PropertyRule::Test;
  static constexpr std::pair<Op, Test> kTests[] = {{Op::kEqual, Test::kEqual},
                                                   {Op::kNotEqual, Test::kNotEqual},
                                                   {Op::kLess, Test::kLess},
                                                   {Op::kLessOrEqual, Test::kLessOrEqual},
                                                   {Op::kGreater, Test::kGreater},
                                                   {Op::kGreaterOrEqual, Test::kGreaterOrEqual},
                                                   {Op::kIn, Test::kIn},
                                                   {Op::kIsNull, Test::kIsNull},
                                                   {Op::kIsNotNull, Test::kIsNotNull}};
  const uint32_t start = offset();
  Expr whole = ParseExpression();
  admin::PropertyRule rule;
  Expr* test = &whole;
  for (; test->is(Form::kOperation) && test->operators[0] == Op::kNot;
       test = test->operands.data()) {
    rule.is_negated = !rule.is_negated;
  }

  const auto is_property = [&](const Expr& side) {
    return side.is(Form::kProperty) && side.operands[0].is(Form::kVariable) &&
           side.operands[0].name == variable.text;
  };
  std::optional<Op> op;
  if ((test->is(Form::kOperation) || test->is(Form::kComparisons)) && test->operators.size() == 1)
    op = test->operators[0];
  if (op && test->operands.size() == 2 && !is_property(test->operands[0])) {
    op = Mirrored(*op);
    std::swap(test->operands[0], test->operands[1]);
  }
  const auto* known =
      std::ranges::find_if(kTests, [&](const auto& each) { return each.first == op; });
  if (known == std::end(kTests) || !is_property(test->operands[0])) {
    throw SyntaxError(
        start, "UnexpectedSyntax",
        "A rule tests one property of its variable against a constant, with =, <>, <, <=, >, "
        ">=, IN, IS NULL or IS NOT NULL, and perhaps NOT.");
  }
  rule.key = test->operands[0].names[0].text;
  rule.test = known->second;
  if (rule.has_value()) parsed[admin::Operand::kTestedValue] = std::move(test->operands[1]);
  return rule;
}

}  // namespace nexus::cypher::syntax
