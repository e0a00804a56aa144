#pragma once

#include "base/error.h"

namespace nexus::bolt {

// Neo4j's code for it, such as "Neo.ClientError.Statement.SyntaxError".
std::string_view StatusOf(const Error& error);

}  // namespace nexus::bolt
