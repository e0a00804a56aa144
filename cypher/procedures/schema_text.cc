#include "cypher/procedures/schema_text.h"

#include "cypher/procedures/index_options.h"
#include "cypher/procedures/property_types.h"

namespace nexus::cypher {
namespace {

bool IsOnNodes(const SchemaTarget& target) { return target.entity == EntityKind::kNode; }

// `lead` ends in the bracket that opens the list of keys.
std::string TargetText(const GraphView& view, const SchemaTarget& target, std::string_view lead) {
  std::string names;
  for (const std::string_view name : LabelOrTypeNames(view, target)) {
    names += (names.empty() ? "" : "|") + Backticked(name);
  }
  std::string text = IsOnNodes(target) ? fmt::format("FOR (n:{}) ", names)
                                       : fmt::format("FOR ()-[r:{}]-() ", names);
  std::string_view separator = lead;
  for (const std::string_view key : KeyNames(view, target)) {
    text += fmt::format("{}{}.{}", separator, IsOnNodes(target) ? 'n' : 'r', Backticked(key));
    separator = ", ";
  }
  return text + (lead.ends_with('[') ? ']' : ')');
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

std::vector<std::string_view> LabelOrTypeNames(const GraphView& view, const SchemaTarget& target) {
  std::vector<std::string_view> names;
  for (const uint32_t id : target.LabelsOrTypes()) {
    names.push_back(IsOnNodes(target) ? view.Name(LabelId{id}) : view.Name(TypeId{id}));
  }
  return names;
}

std::vector<std::string_view> KeyNames(const GraphView& view, const SchemaTarget& target) {
  std::vector<std::string_view> names;
  for (const KeyId key : target.keys) names.push_back(view.Name(key));
  return names;
}

std::string IndexText(const GraphView& view, const IndexDefinition& index) {
  return TargetText(view, index.target, index.kind == IndexKind::kFullText ? "ON EACH [" : "ON (");
}

std::string ConstraintText(const GraphView& view, const ConstraintDefinition& constraint) {
  return TargetText(view, constraint.target, "REQUIRE (") + " IS " + RequirementText(constraint);
}

std::string CreateStatement(const GraphView& view, const IndexDefinition& index) {
  return fmt::format("CREATE {} INDEX {} {}{}", IndexTypeName(index.kind), Backticked(index.name),
                     IndexText(view, index), IndexOptionsText(index));
}

std::string CreateStatement(const GraphView& view, const ConstraintDefinition& constraint) {
  return fmt::format("CREATE CONSTRAINT {} {}", Backticked(constraint.name),
                     ConstraintText(view, constraint));
}

}  // namespace nexus::cypher
