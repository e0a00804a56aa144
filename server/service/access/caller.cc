#include "server/service/access/caller.h"

#include "base/error.h"

namespace nexus::service {

std::string_view NameOf(Role role) {
  constexpr std::string_view kNames[] = {"none", "reader", "writer", "admin"};
  return kNames[static_cast<size_t>(role)];
}

std::optional<Role> RoleNamed(std::string_view name) {
  for (const Role role : {Role::kReader, Role::kWriter, Role::kAdmin}) {
    if (NameOf(role) == name) return role;
  }
  return std::nullopt;
}

WallTime WallNow() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::string Caller::Describe() const {
  if (user.empty()) return "an anonymous client";
  return token_id.empty() ? Quoted(user) : fmt::format("{} with token {}", Quoted(user), token_id);
}

}  // namespace nexus::service
