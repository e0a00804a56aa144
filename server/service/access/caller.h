#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexus::service {

// Each may do all that those before it may. No user has kAnyone.
enum class Role : uint8_t { kAnyone, kReader, kWriter, kAdmin };

std::string_view NameOf(Role role);
// Of the roles that a user can have.
std::optional<Role> RoleNamed(std::string_view name);

using WallTime = std::chrono::sys_seconds;
WallTime WallNow();

// Who makes a request. The default is allowed nothing.
struct Caller {
  enum class Proof : uint8_t { kNone, kServerIsOpen, kSession, kToken };

  bool is_anonymous() const { return proof == Proof::kNone; }
  // The one test of a role. Throws kPermissionDenied, which says that `action` needs more.
  void Require(Role needed, std::string_view action) const;
  // For logs.
  std::string Describe() const;

  Proof proof = Proof::kNone;
  Role role = Role::kAnyone;
  std::string user;
  std::string password_hash;    // Of a session: the one that it was opened under.
  uint64_t session_number = 0;  // Among those of its user, from 1. 0 without a session token.
  std::string token_id;
  WallTime token_expires = WallTime::max();
};

}  // namespace nexus::service
