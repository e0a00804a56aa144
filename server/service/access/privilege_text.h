// Privileges in Cypher.
#pragma once

#include <string>

#include "cypher/admin/privilege.h"

namespace nexus::service {

// As in "GRANT MATCH {*} ON GRAPH `a` NODE Doc". Two privileges are the same if this is.
std::string PrivilegeText(const cypher::admin::Privilege& privilege);

// As in "n.team = 'x'".
std::string RuleText(const cypher::admin::PropertyRule& rule);

// SHOW PRIVILEGES's columns, as in "property(name)" and "NODE(Doc)".
std::string ResourceText(const cypher::admin::Privilege& privilege);
std::string SegmentText(const cypher::admin::Privilege& privilege);

}  // namespace nexus::service
