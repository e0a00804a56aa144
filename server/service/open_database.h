// A database while its files are open: what all its requests share. They reach it through a
// Database, which applies their rights. Usable from any thread.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <memory>

#include "base/scheduler/background_task.h"
#include "config/settings.h"
#include "cypher/engine.h"
#include "cypher/runtime/named_graphs.h"
#include "server/service/access/rights.h"
#include "server/service/hot_statements.h"
#include "server/service/recent_conflicts.h"
#include "server/service/writer_queue.h"
#include "storage/database.h"
#include "storage/expiry/expiry.h"
#include "storage/file/database_folders.h"

namespace nexus::service {

class OpenDatabase {
 public:
  // Opens it, or makes it. The settings and the folders outlive it.
  OpenDatabase(const config::Settings& settings, const DatabaseFolders& folders,
               const DatabaseRecord& record);

  // How the database of that record is opened.
  static DatabaseOptions OptionsFor(const config::Settings& settings, const DatabaseRecord& record);

  const std::string& name() const { return name_; }
  const std::string& uuid() const { return uuid_; }
  // That of its files, which bookmarks and feeds name.
  const std::string& id() const { return id_; }
  nexus::Database& store() { return store_; }
  cypher::Engine& engine() { return engine_; }

  // Takes the record's access mode and quotas.
  void Follow(const DatabaseRecord& record);
  // Frees the named graphs of users who are gone, or whose access rules have changed.
  void FreeStaleGraphs(const SystemCatalog& catalog);
  bool is_read_only() const { return is_read_only_; }
  uint64_t running_queries() const { return running_queries_; }
  uint64_t expired_count() const { return expired_count_; }

  // Whether closing it would put off work that is due, or lose a named graph.
  bool IsBusy() const;
  // Has it opened after a start, if anything in it can expire.
  void MarkIfExpiring();
  // Checkpoints. Returns when it should be opened again, to delete what has expired by then.
  std::optional<ExpiryTime> Close();

 private:
  friend class Database;

  // Null for rights that hide nothing.
  std::shared_ptr<AccessRules> RulesFor(const Rights& rights);
  std::optional<ExpiryTime> NextExpiry() const;
  void Expire(const Cancellation& cancellation);
  void MarkAsExpiring();

  const config::Settings& settings_;
  const DatabaseFolders& folders_;
  const std::string name_;
  const std::string uuid_;
  std::atomic<bool> is_read_only_ = true;  // Until Follow.
  std::atomic<uint64_t> max_queries_ = 0;
  std::atomic<uint64_t> running_queries_ = 0;
  std::atomic<uint64_t> commits_under_way_ = 0;
  std::atomic<uint64_t> expired_count_ = 0;
  nexus::Database store_;
  const std::string id_;
  cypher::Engine engine_;
  cypher::NamedGraphs named_graphs_{name_};
  TurnLock batch_turns_;
  WriterQueue writer_queue_;
  RecentConflicts recent_conflicts_;
  HotStatements hot_statements_;
  Mutex rules_mutex_;
  absl::flat_hash_map<uint64_t, std::shared_ptr<AccessRules>> rules_ ABSL_GUARDED_BY(rules_mutex_);
  std::atomic<bool> is_marked_ = false;
  BackgroundTask expiry_;
};

}  // namespace nexus::service
