// The administration commands of one transaction. They are committed together, or not at all.
//
// A new database's files are made first, in a folder that is marked as pending, and then the
// catalog's commit makes it exist. A dropped one's folder is marked, then the commit ends it, and
// then its files go. So after a crash at any step, either has happened whole or not at all.
#pragma once

#include <optional>
#include <vector>

#include "server/service/commands/command.h"
#include "server/service/server.h"

namespace nexus::service {

class Administration {
 public:
  // Both outlive it.
  Administration(Server& server, Request& request) : server_(server), request_(request) {}
  Administration(const Administration&) = delete;
  Administration& operator=(const Administration&) = delete;
  // What it has made and not committed is removed in the background.
  ~Administration();

  // Checks the command, as if those before it had been committed. Returns how many things it would
  // change.
  Task<uint64_t> Add(cypher::admin::Command command);
  // After a CREATE DATABASE, for a caller that fills the folder itself. It blocks.
  DatabaseOptions BeginFolder(std::string_view name);
  // Returns how many things have changed.
  Task<uint64_t> Commit();

 private:
  struct NewDatabase {
    DatabaseRecord record;
    DatabaseRegistry::Pin open;
  };

  NewDatabase* FindNew(std::string_view uuid);
  Task<> MakeDatabase(const PreparedCommand& command, const DatabaseRecord& record);
  // Of the databases, between the latest catalog and the one that is about to be committed.
  void NoteChanges(const SystemCatalog& before, const SystemCatalog& after);
  Task<> Settle();

  Server& server_;
  Request& request_;
  std::vector<PreparedCommand> commands_;
  std::optional<SystemCatalog> preview_;
  std::vector<NewDatabase> new_databases_;
  std::vector<DatabaseRecord> unsettled_;  // New, dropped or stopped.
};

}  // namespace nexus::service
