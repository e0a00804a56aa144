// What the `nexus vector` commands share.
#pragma once

#include <string>
#include <vector>

#include "client/cli/commands/invocation.h"
#include "client/cli/vectors/vector_index.h"

namespace nexus::cli {

Command VectorImportCommand();
Command VectorExportCommand();
Command VectorSearchCommand();

// --label or --type, and --property
VectorProperty VectorPropertyOf(const Arguments& arguments);

// Adds --metric, --m, --ef-construction and --no-wait.
std::vector<Option> WithIndexOptions(std::vector<Option> options);
IndexDefinition IndexDefinitionOf(const Arguments& arguments, std::string name);

// Waits for the index unless --no-wait is set. `done` tells what stays if the wait is cut short.
void AwaitIndex(Invocation& invocation, const std::string& name, const std::string& done);

}  // namespace nexus::cli
