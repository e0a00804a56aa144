// The commands that manage databases, users, roles and privileges. Cypher reads them, and the
// server carries them out.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "cypher/admin/privilege.h"

namespace nexus::cypher::admin {

// The parts of a command that a parameter may give.
enum class Operand : uint8_t {
  kName,
  kOtherName,  // A new name, an alias's target or a home database.
  kPassword,
  kOldPassword,
  kOptions,      // A map, in which null removes an option.
  kNames,        // The databases of privileges, or the roles that are granted.
  kGrantees,     // Roles or users.
  kTestedValue,  // Of the privileges' rule.
};
inline constexpr size_t kOperandCount = 8;

struct Command {
  enum class Verb : uint8_t {
    kCreateDatabase,
    kAlterDatabase,
    kDropDatabase,
    kStartDatabase,
    kStopDatabase,
    kCreateAlias,
    kAlterAlias,
    kDropAlias,
    kCreateUser,
    kAlterUser,
    kRenameUser,
    kDropUser,
    kChangeOwnPassword,
    kCreateRole,
    kRenameRole,
    kDropRole,
    kGrantRoles,
    kRevokeRoles,
    kGrantPrivileges,  // DENY too.
    kRevokePrivileges,
  };

  // Null if it was left out.
  const Datum& operator[](Operand operand) const { return operands[static_cast<size_t>(operand)]; }
  bool Has(Operand operand) const { return is_given[static_cast<size_t>(operand)]; }

  Verb verb{};
  bool is_conditional = false;  // IF EXISTS, or IF NOT EXISTS.
  bool replaces = false;
  bool cascades = false;
  bool waits = false;
  bool removes_home = false;
  std::optional<bool> is_read_only;
  std::optional<bool> is_suspended;
  std::optional<bool> must_change_password;
  // Each stands for one in every database of kNames, if those are given.
  std::vector<Privilege> privileges;

  std::array<bool, kOperandCount> is_given{};
  std::array<Datum, kOperandCount> operands;  // Once it runs.
};

// What SHOW lists of the server. Each may be limited to some names.
enum class Listing : uint8_t {
  kDatabases,
  kDefaultDatabase,
  kHomeDatabase,
  kAliases,
  kUsers,
  kCurrentUser,
  kRoles,
  kPopulatedRoles,
  kRolesWithUsers,
  kPopulatedRolesWithUsers,
  kRolePrivileges,
  kUserPrivileges,  // With no names, the caller's.
  kRoleCommands,
  kUserCommands,
  kRoleRevokeCommands,
  kUserRevokeCommands,
  kTransactions,
  kTerminations,  // It stops the transactions that are named.
  kSettings,
};

// What the server must know of a statement before it runs it.
struct Needs {
  std::string database;        // That of USE, or empty.
  uint16_t rights = kNoRight;  // Besides those to read and to write.
  // An administration command or a listing of the server, which is the same in any database.
  bool is_about_server = false;
};

// The server, as a statement sees it.
class Host {
 public:
  using Names = std::optional<std::vector<std::string>>;

  // Each row is a map by column, in which a missing entry is null.
  virtual Items List(Listing listing, const Names& names) = 0;
  virtual std::string_view database_name() const = 0;
  // A map that the client has attached to its transaction, or null.
  virtual Value metadata() const = 0;
  virtual void set_metadata(Value metadata) = 0;
  // It is carried out once the statement's first batch has been made, and before that is sent.
  virtual void Administer(Command command) = 0;

 protected:
  ~Host() = default;
};

}  // namespace nexus::cypher::admin
