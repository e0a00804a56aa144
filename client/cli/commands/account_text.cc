#include "client/cli/commands/account_text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>
#include <absl/time/time.h>

namespace nexus::cli {

Option RoleOption(std::string help, bool required) {
  return {.name = "--role",
          .value = "ROLE",
          .help = std::move(help),
          .required = required,
          .choices = {"reader", "writer", "admin"}};
}

v1::Role RoleOf(const Arguments& arguments) {
  v1::Role role = v1::ROLE_UNSPECIFIED;
  v1::Role_Parse("ROLE_" + absl::AsciiStrToUpper(arguments.Last("--role").value_or("")), &role);
  return role;
}

std::string RoleName(v1::Role role) {
  if (role == v1::ROLE_UNSPECIFIED) return "none";
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Role_Name(role), "ROLE_"));
}

std::string FormatUnixTime(uint64_t seconds) {
  if (seconds == 0) return "";
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ",
                          absl::FromUnixSeconds(static_cast<int64_t>(seconds)),
                          absl::UTCTimeZone());
}

}  // namespace nexus::cli
