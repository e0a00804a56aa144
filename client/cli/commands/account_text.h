// What the commands for users and tokens share.
#pragma once

#include <cstdint>
#include <string>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "nexus/v1/access_service.pb.h"

namespace nexus::cli {

Option RoleOption(std::string help, bool required);
// Unspecified if it was not given.
v1::Role RoleOf(const Arguments& arguments);
std::string RoleName(v1::Role role);

// In UTC, as 2024-02-29T21:40:00Z. Empty for 0.
std::string FormatUnixTime(uint64_t seconds);

}  // namespace nexus::cli
