// Indexes and constraints as Cypher writes them.
#pragma once

#include "storage/graph/graph_view.h"

namespace nexus::cypher {

std::string Backticked(std::string_view name);

std::string_view EntityName(const SchemaTarget& target);
std::string_view StateName(bool is_online);
std::vector<std::string_view> LabelOrTypeNames(const GraphView& view, const SchemaTarget& target);
std::vector<std::string_view> KeyNames(const GraphView& view, const SchemaTarget& target);

// What follows the name in the statement that creates it: "FOR (n:`Jar`) ON (n.`note`)".
std::string IndexText(const GraphView& view, const IndexDefinition& index);
std::string ConstraintText(const GraphView& view, const ConstraintDefinition& constraint);

std::string CreateStatement(const GraphView& view, const IndexDefinition& index);
std::string CreateStatement(const GraphView& view, const ConstraintDefinition& constraint);

}  // namespace nexus::cypher
