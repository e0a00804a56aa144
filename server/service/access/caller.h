#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nexus::service {

// The built-in roles. Each may do all that those before it may. kAnyone stands for none of them.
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
