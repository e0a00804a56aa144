#include "server/cypher/procedures/schema_text.h"

#include "server/cypher/procedures/property_types.h"

namespace nexus::cypher {
namespace {

bool IsOnNodes(const SchemaTarget& target) { return target.entity == EntityKind::kNode; }

std::string TargetText(const GraphView& view, const SchemaTarget& target, std::string_view verb) {
  const std::string name = Backticked(LabelOrTypeName(view, target));
  std::string text = IsOnNodes(target) ? fmt::format("FOR (n:{}) {} ", name, verb)
                                       : fmt::format("FOR ()-[r:{}]-() {} ", name, verb);
  std::string_view separator = "(";
  for (const std::string_view key : KeyNames(view, target)) {
    text += fmt::format("{}{}.{}", separator, IsOnNodes(target) ? 'n' : 'r', Backticked(key));
    separator = ", ";
  }
  return text + ')';
}

std::string RequirementText(const ConstraintDefinition& constraint) {
  if (constraint.kind == ConstraintKind::kUnique) return "UNIQUE";
  if (constraint.kind == ConstraintKind::kExists) return "NOT NULL";
  if (constraint.kind == ConstraintKind::kType) return ":: " + AllowedTypesText(constraint.allowed);
  return IsOnNodes(constraint.target) ? "NODE KEY" : "RELATIONSHIP KEY";
}

}  // namespace

std::string Backticked(std::string_view name) {
  std::string text = "`";
  for (const char letter : name) text.append(letter == '`' ? 2 : 1, letter);
  return text + '`';
}

std::string_view EntityName(const SchemaTarget& target) {
  return IsOnNodes(target) ? "NODE" : "RELATIONSHIP";
}

std::string_view StateName(bool is_online) { return is_online ? "ONLINE" : "POPULATING"; }

std::string_view LabelOrTypeName(const GraphView& view, const SchemaTarget& target) {
  return IsOnNodes(target) ? view.Name(LabelId{target.label_or_type})
                           : view.Name(TypeId{target.label_or_type});
}

std::vector<std::string_view> KeyNames(const GraphView& view, const SchemaTarget& target) {
  std::vector<std::string_view> names;
  for (const KeyId key : target.keys) names.push_back(view.Name(key));
  return names;
}

std::string IndexText(const GraphView& view, const SchemaTarget& target) {
  return TargetText(view, target, "ON");
}

std::string ConstraintText(const GraphView& view, const ConstraintDefinition& constraint) {
  return TargetText(view, constraint.target, "REQUIRE") + " IS " + RequirementText(constraint);
}

}  // namespace nexus::cypher
