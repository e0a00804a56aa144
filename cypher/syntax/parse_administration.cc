// The commands for databases, aliases, users and roles, and the listings of the server.
#include "cypher/syntax/diagnostics.h"
#include "cypher/syntax/parser.h"

namespace nexus::cypher::syntax {

using admin::Operand;
using Verb = admin::Command::Verb;

bool Parser::SeesAdministration() const {
  if (SeesAny({"ALTER", "RENAME", "START", "STOP", "GRANT", "DENY", "REVOKE"})) return true;
  if (Sees("CREATE") && Sees("OR", 1) && Sees("REPLACE", 2)) return true;
  return SeesAny({"CREATE", "DROP"}) && !Sees("=", 2) &&
         SeesAny({"DATABASE", "COMPOSITE", "ALIAS", "USER", "ROLE"}, 1);
}

Administration Parser::ParseAdministration() {
  Administration parsed;
  const size_t subject = Sees("OR", 1) ? 3 : 1;
  if (SeesAny({"GRANT", "DENY", "REVOKE"})) {
    ParseGrant(parsed);
  } else if (Sees("DATABASE", subject) && !Sees("RENAME")) {
    ParseDatabaseCommand(parsed);
  } else if (Sees("ALIAS", subject) && SeesAny({"CREATE", "ALTER", "DROP"})) {
    ParseAliasCommand(parsed);
  } else if (SeesAny({"USER", "CURRENT"}, subject) && !SeesAny({"START", "STOP"})) {
    ParseUserCommand(parsed);
  } else if (Sees("ROLE", subject) && SeesAny({"CREATE", "RENAME", "DROP"})) {
    ParseRoleCommand(parsed);
  } else {
    throw SyntaxError(
        offset(), "UnsupportedAdministrationCommand",
        "Nexus has no such command. It has commands for a DATABASE, an ALIAS, a USER and a ROLE.");
  }
  return parsed;
}

void Parser::ParseCondition(bool creates, admin::Command& command) {
  const uint32_t start = offset();
  command.is_conditional =
      creates ? AcceptAll({"IF", "NOT", "EXISTS"}) : AcceptAll({"IF", "EXISTS"});
  if (command.is_conditional && command.replaces) {
    throw SyntaxError(start, "UnexpectedSyntax",
                      "OR REPLACE and IF NOT EXISTS cannot go together.");
  }
}

Expr Parser::ParseNameOperand(std::string_view what) {
  if (Sees("$")) return ParseParameter();
  Name name = ParseDottedName(what);
  if (Sees("-")) {
    throw SyntaxError(name.offset, "UnexpectedSyntax",
                      "Put a name that has a dash in backticks, as in `my-name`.");
  }
  return Literal(Datum::String(std::move(name.text)), name.offset);
}

Expr Parser::ParseNameOperands(std::string_view what) {
  const uint32_t start = offset();
  std::vector<Expr> names;
  do names.push_back(ParseNameOperand(what));
  while (Accept(","));
  return Make(Form::kList, start, std::move(names));
}

Expr Parser::ParseStringOperand(std::string_view what) {
  if (!Sees("$") && Peek().kind != Token::Kind::kString) Unexpected(what);
  return ParseAtom();
}

void Parser::ParseDatabaseCommand(Administration& parsed) {
  admin::Command& command = parsed.command;
  command.verb = Sees("CREATE")  ? Verb::kCreateDatabase
                 : Sees("ALTER") ? Verb::kAlterDatabase
                 : Sees("DROP")  ? Verb::kDropDatabase
                 : Sees("START") ? Verb::kStartDatabase
                                 : Verb::kStopDatabase;
  Take();
  const bool creates = command.verb == Verb::kCreateDatabase;
  command.replaces = creates && AcceptAll({"OR", "REPLACE"});
  Expect("DATABASE");
  parsed[Operand::kName] = ParseNameOperand("a database's name");
  ParseCondition(creates, command);
  if (creates && Accept("OPTIONS")) parsed[Operand::kOptions] = ParseAtom();
  if (command.verb == Verb::kAlterDatabase) ParseDatabaseChanges(parsed);
  if (command.verb == Verb::kDropDatabase) {
    command.cascades = AcceptAll({"CASCADE", "ALIAS"}) || AcceptAll({"CASCADE", "ALIASES"});
    if (!command.cascades) Accept("RESTRICT");
    if (Sees("DUMP")) {
      throw SyntaxError(
          offset(), "UnsupportedAdministrationCommand",
          "Nexus makes no dump. Run `nexus backup` first, and then drop the database.");
    }
    AcceptAll({"DESTROY", "DATA"});
  }
  // Every command has ended by the time that it is answered, so a limit on the wait is of no use.
  command.waits = !Accept("NOWAIT") && Accept("WAIT");
  if (command.waits && Peek().kind == Token::Kind::kNumber) {
    ParseCount();
    if (SeesAny({"SEC", "SECOND", "SECONDS"})) Take();
  }
}

void Parser::ParseDatabaseChanges(Administration& parsed) {
  const uint32_t start = offset();
  std::vector<Name> keys;
  std::vector<Expr> values;
  do {
    if (AcceptAll({"SET", "ACCESS", "READ"})) {
      if (!SeesAny({"ONLY", "WRITE"})) Unexpected("ONLY or WRITE");
      parsed.command.is_read_only = Sees("ONLY");
      Take();
    } else if (AcceptAll({"SET", "OPTION"})) {
      keys.push_back(ExpectName("an option"));
      values.push_back(ParseAtom());
    } else if (AcceptAll({"REMOVE", "OPTION"})) {
      keys.push_back(ExpectName("an option"));
      values.push_back(Literal(Datum(), start));
    } else {
      Unexpected("SET ACCESS READ ONLY, SET ACCESS READ WRITE, SET OPTION or REMOVE OPTION");
    }
  } while (SeesAny({"SET", "REMOVE"}));
  parsed[Operand::kOptions] = Make(Form::kMap, start, std::move(values));
  parsed[Operand::kOptions].names = std::move(keys);
}

void Parser::ParseAliasCommand(Administration& parsed) {
  admin::Command& command = parsed.command;
  command.verb = Sees("CREATE")  ? Verb::kCreateAlias
                 : Sees("ALTER") ? Verb::kAlterAlias
                                 : Verb::kDropAlias;
  Take();
  const bool creates = command.verb == Verb::kCreateAlias;
  command.replaces = creates && AcceptAll({"OR", "REPLACE"});
  Expect("ALIAS");
  parsed[Operand::kName] = ParseNameOperand("the alias's name");
  ParseCondition(creates, command);
  Expect(command.verb == Verb::kAlterAlias ? "SET" : "FOR");
  Expect("DATABASE");
  if (command.verb == Verb::kDropAlias) return;
  if (!creates) Expect("TARGET");
  parsed[Operand::kOtherName] = ParseNameOperand("a database's name");
  if (SeesAny({"AT", "PROPERTIES"})) {
    throw SyntaxError(offset(), "UnsupportedAdministrationCommand",
                      "An alias names a database of this server, and has no properties.");
  }
}

void Parser::ParseUserCommand(Administration& parsed) {
  admin::Command& command = parsed.command;
  if (AcceptAll({"ALTER", "CURRENT"})) {
    command.verb = Verb::kChangeOwnPassword;
    for (const char* word : {"USER", "SET", "PASSWORD", "FROM"}) Expect(word);
    parsed[Operand::kOldPassword] = ParseStringOperand("the old password, as a string");
    Expect("TO");
    parsed[Operand::kPassword] = ParseStringOperand("the new password, as a string");
    return;
  }
  command.verb = Sees("CREATE")  ? Verb::kCreateUser
                 : Sees("ALTER") ? Verb::kAlterUser
                 : Sees("DROP")  ? Verb::kDropUser
                                 : Verb::kRenameUser;
  Take();
  const bool creates = command.verb == Verb::kCreateUser;
  command.replaces = creates && AcceptAll({"OR", "REPLACE"});
  Expect("USER");
  parsed[Operand::kName] = ParseNameOperand("a user's name");
  ParseCondition(creates, command);
  if (command.verb == Verb::kRenameUser) {
    Expect("TO");
    parsed[Operand::kOtherName] = ParseNameOperand("the new name");
  } else if (command.verb != Verb::kDropUser) {
    ParseUserChanges(parsed);
  }
  if (creates && parsed[Operand::kPassword].is_absent()) Unexpected("SET PASSWORD and a password");
}

void Parser::ParseUserChanges(Administration& parsed) {
  admin::Command& command = parsed.command;
  do {
    if (AcceptAll({"SET", "PASSWORD"}) || AcceptAll({"SET", "PLAINTEXT", "PASSWORD"})) {
      if (!Sees("CHANGE"))
        parsed[Operand::kPassword] = ParseStringOperand("a password, as a string");
      if (!Accept("CHANGE")) continue;
      command.must_change_password = !Accept("NOT");
      Expect("REQUIRED");
    } else if (AcceptAll({"SET", "STATUS"})) {
      if (!SeesAny({"ACTIVE", "SUSPENDED"})) Unexpected("ACTIVE or SUSPENDED");
      command.is_suspended = Sees("SUSPENDED");
      Take();
    } else if (AcceptAll({"SET", "HOME", "DATABASE"})) {
      parsed[Operand::kOtherName] = ParseNameOperand("a database's name");
    } else if (AcceptAll({"REMOVE", "HOME", "DATABASE"})) {
      command.removes_home = true;
    } else {
      Accept("SET");
      Unexpected("SET PASSWORD, SET STATUS, SET HOME DATABASE or REMOVE HOME DATABASE");
    }
  } while (SeesAny({"SET", "REMOVE"}));
}

void Parser::ParseRoleCommand(Administration& parsed) {
  admin::Command& command = parsed.command;
  command.verb = Sees("CREATE") ? Verb::kCreateRole
                 : Sees("DROP") ? Verb::kDropRole
                                : Verb::kRenameRole;
  Take();
  const bool creates = command.verb == Verb::kCreateRole;
  command.replaces = creates && AcceptAll({"OR", "REPLACE"});
  Expect("ROLE");
  parsed[Operand::kName] = ParseNameOperand("a role's name");
  ParseCondition(creates, command);
  if (command.verb == Verb::kRenameRole) Expect("TO");
  if (command.verb == Verb::kRenameRole || (creates && AcceptAll({"AS", "COPY", "OF"}))) {
    parsed[Operand::kOtherName] = ParseNameOperand("a role's name");
  }
}

bool Parser::SeesListedName() const {
  return Peek().kind != Token::Kind::kEnd &&
         !SeesAny({"YIELD", "WHERE", "RETURN", "SHOW", "TERMINATE", "FOR", ";"});
}

bool Parser::AcceptServerListing(Show& show) {
  using enum admin::Listing;
  const auto accept = [&](std::string_view one, std::string_view many) {
    return AcceptAll({"SHOW", one}) || AcceptAll({"SHOW", many});
  };
  const auto parse_strings = [&] {
    const uint32_t start = offset();
    std::vector<Expr> strings;
    do strings.push_back(ParseExpression());
    while (Accept(","));
    show.names = Make(Form::kList, start, std::move(strings));
  };

  if (Sees("USER", 1) && Sees("DEFINED", 2) && SeesAny({"FUNCTION", "FUNCTIONS"}, 3)) return false;
  if (AcceptPrivilegeListing(show)) return true;
  if (AcceptAll({"SHOW", "DEFAULT", "DATABASE"})) {
    show.of_server = kDefaultDatabase;
  } else if (AcceptAll({"SHOW", "HOME", "DATABASE"})) {
    show.of_server = kHomeDatabase;
  } else if (AcceptAll({"SHOW", "CURRENT", "USER"})) {
    show.of_server = kCurrentUser;
  } else if (accept("USER", "USERS")) {
    show.of_server = kUsers;
  } else if (accept("DATABASE", "DATABASES")) {
    show.of_server = kDatabases;
    if (SeesListedName()) show.names = ParseNameOperands("a database's name");
  } else if (accept("ALIAS", "ALIASES")) {
    show.of_server = kAliases;
    if (SeesListedName()) show.names = ParseNameOperands("an alias's name");
    Expect("FOR");
    if (!Accept("DATABASES")) Expect("DATABASE");
  } else if (const bool are_settings = accept("SETTING", "SETTINGS");
             are_settings || accept("TRANSACTION", "TRANSACTIONS")) {
    show.of_server = are_settings ? kSettings : kTransactions;
    if (SeesListedName()) parse_strings();
  } else if (Accept("TERMINATE")) {
    if (!Accept("TRANSACTION")) Expect("TRANSACTIONS");
    show.of_server = kTerminations;
    parse_strings();
  } else {
    const bool is_populated = Sees("POPULATED", 1);
    const size_t subject = is_populated || Sees("ALL", 1) ? 2 : 1;
    if (!SeesAny({"ROLE", "ROLES"}, subject)) return false;
    for (size_t word = 0; word <= subject; ++word) Take();
    if (AcceptAll({"WITH", "USERS"}) || AcceptAll({"WITH", "USER"})) {
      show.of_server = is_populated ? kPopulatedRolesWithUsers : kRolesWithUsers;
    } else {
      show.of_server = is_populated ? kPopulatedRoles : kRoles;
    }
  }
  return true;
}

bool Parser::AcceptPrivilegeListing(Show& show) {
  using enum admin::Listing;
  const auto sees_end = [&](size_t ahead) { return SeesAny({"PRIVILEGE", "PRIVILEGES"}, ahead); };
  const bool is_of_users = SeesAny({"USER", "USERS"}, 1);
  const bool has_owners = is_of_users || SeesAny({"ROLE", "ROLES"}, 1);
  const bool has_names = has_owners && !sees_end(2) && (SeesName(2) || Sees("$", 2)) &&
                         !SeesAny({"YIELD", "WHERE", "WITH", "RETURN"}, 2);
  const size_t end = has_owners || Sees("ALL", 1) ? 2 : 1;
  if (!Sees("SHOW") || (!has_names && !sees_end(end))) return false;
  for (size_t word = 0; word < end; ++word) Take();
  if (has_names) show.names = ParseNameOperands(is_of_users ? "a user's name" : "a role's name");
  if (!Accept("PRIVILEGE")) Expect("PRIVILEGES");

  show.of_server = is_of_users ? kUserPrivileges : kRolePrivileges;
  if (!Accept("AS")) return true;
  if (Accept("REVOKE")) {
    show.of_server = is_of_users ? kUserRevokeCommands : kRoleRevokeCommands;
  } else {
    show.of_server = is_of_users ? kUserCommands : kRoleCommands;
  }
  if (!Accept("COMMAND")) Expect("COMMANDS");
  return true;
}

}  // namespace nexus::cypher::syntax
