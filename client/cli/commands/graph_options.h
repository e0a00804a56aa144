// Options that several commands share, each with what it puts into a request.
#pragma once

#include <cstdint>
#include <string>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "client/cli/output/message_json.h"
#include "nexus/v1/graph.pb.h"

namespace nexus::cli {

Option IdOption(std::string name, std::string help);
Option RepeatedOption(std::string name, std::string value, std::string help);
void CopyAll(const Arguments& arguments, std::string_view name, NameList& names);
// Of an option that takes a JSON object, or @FILE.
PropertyMap ObjectOf(const Arguments& arguments, std::string_view name);

// --props
Option PropertiesOption(std::string help);
PropertyMap PropertiesOf(const Arguments& arguments);

// --params
Option ParametersOption();
PropertyMap ParametersOf(const Arguments& arguments);

// --property
Option ProjectionOption();
void SetProjection(const Arguments& arguments, auto& request) {
  if (arguments.All("--property").empty()) return;
  CopyAll(arguments, "--property", *request.mutable_projection()->mutable_keys());
}

// --limit, which is 0 in a request that has none.
Option LimitOption();
uint64_t LimitOf(const Arguments& arguments);

// --direction and --type
Option DirectionOption();
Option TypeFilterOption();
v1::Direction DirectionOf(const Arguments& arguments);
void SetRelationshipFilter(const Arguments& arguments, auto& request) {
  request.set_direction(DirectionOf(arguments));
  CopyAll(arguments, "--type", *request.mutable_types());
}

}  // namespace nexus::cli
