#include "server/service/access/privilege_text.h"

#include <fmt/format.h>

#include "cypher/functions/text.h"
#include "cypher/value/stored.h"

namespace nexus::service {
namespace {

using cypher::admin::Privilege;

std::string NameOrAll(const std::optional<std::string>& name) {
  return name ? cypher::NameText(*name) : "*";
}

std::string_view EntityWord(const Privilege& privilege) {
  return privilege.entity == EntityKind::kNode ? "NODE" : "RELATIONSHIP";
}

std::string RulePattern(const Privilege& privilege, const cypher::admin::PropertyRule& rule) {
  const std::string name = privilege.label_or_type ? ":" + NameOrAll(privilege.label_or_type) : "";
  return fmt::format(
      "FOR {} WHERE {}",
      privilege.entity == EntityKind::kNode ? "(n" + name + ")" : "()-[n" + name + "]-()",
      RuleText(rule));
}

std::string TargetText(const Privilege& privilege) {
  using enum cypher::admin::Action::Scope;
  const cypher::admin::Action::Scope scope = privilege.action->scope;
  if (scope == kDbms || scope == kAllData) return scope == kDbms ? "DBMS" : "ALL DATA";
  const std::string word = scope == kGraph ? "GRAPH" : "DATABASE";
  if (privilege.database == cypher::admin::kHomeDatabase) return "HOME " + word;
  return word + (privilege.database == cypher::admin::kEveryDatabase
                     ? " *"
                     : " `" + privilege.database + "`");
}

}  // namespace

std::string RuleText(const cypher::admin::PropertyRule& rule) {
  return fmt::format(
      "{}n.{} {}{}", rule.is_negated ? "NOT " : "", cypher::NameText(rule.key),
      cypher::admin::kTestTexts[Raw(rule.test)],
      rule.has_value() ? " " + cypher::LiteralText(cypher::FromStored(rule.value)) : "");
}

std::string PrivilegeText(const Privilege& privilege) {
  const cypher::admin::Action& action = *privilege.action;
  std::string text = privilege.denies ? "DENY " : "GRANT ";
  text += action.spellings.substr(0, action.spellings.find('|'));
  if (action.reads && action.has_segment()) text += " {" + NameOrAll(privilege.key) + "}";
  text += " ON " + TargetText(privilege);
  if (!action.has_segment()) return text;
  if (privilege.rule) return text + " " + RulePattern(privilege, *privilege.rule);
  return fmt::format("{} {} {}", text, EntityWord(privilege), NameOrAll(privilege.label_or_type));
}

std::string ResourceText(const Privilege& privilege) {
  const cypher::admin::Action& action = *privilege.action;
  if (action.reads && action.has_segment())
    return privilege.key ? "property(" + *privilege.key + ")" : "all_properties";
  if (action.scope == cypher::admin::Action::Scope::kAllData) return "all_data";
  return action.scope == cypher::admin::Action::Scope::kGraph ? "graph" : "database";
}

std::string SegmentText(const Privilege& privilege) {
  if (!privilege.action->has_segment()) return "database";
  if (privilege.rule) return RulePattern(privilege, *privilege.rule);
  return fmt::format("{}({})", EntityWord(privilege), privilege.label_or_type.value_or("*"));
}

}  // namespace nexus::service
