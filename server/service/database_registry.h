// Opens databases when they are needed, and closes them when they are not.
//
//  1. A database is open for as long as anyone has a Pin on it. The system database always is, and
//     so is the default one unless it is stopped.
//  2. One thread at a time opens, closes or removes a database, and holds no lock meanwhile.
//  3. A closed database has no entry here, unless something in it is to expire.
//  4. The system catalog decides: a database that it lacks is never opened, but for its creation.
//
// Usable from any thread. All but TryPin, PinOpen, Follow and the counts may block.
#pragma once

#include <absl/container/node_hash_map.h>

#include <condition_variable>
#include <functional>
#include <vector>

#include "server/service/open_database.h"

namespace nexus::service {

class DatabaseRegistry {
  struct Entry;

 public:
  using Clock = std::chrono::steady_clock;
  using CatalogSource = std::function<std::shared_ptr<const SystemCatalog>()>;

  struct Unpin {
    void operator()(OpenDatabase*) const { registry->Release(*entry, is_use); }

    DatabaseRegistry* registry;
    Entry* entry;
    bool is_use;  // Otherwise the database is as idle afterwards as it was before.
  };
  using Pin = std::unique_ptr<OpenDatabase, Unpin>;

  struct Counts {
    size_t open = 0;
    uint64_t openings = 0;
  };

  // Opens the default and the system database. The settings outlive it.
  explicit DatabaseRegistry(const config::Settings& settings);
  ~DatabaseRegistry();

  // Only TryPin may come before it. It ends what a crash has interrupted.
  void Start(CatalogSource catalog);
  // Checkpoints and closes them all, and throws the first failure. No request may be running.
  void Close();

  const DatabaseFolders& folders() const { return folders_; }
  Counts counts() const;

  // Null unless it is open already.
  Pin TryPin(std::string_view uuid);
  // Throws if it has been stopped or dropped meanwhile, or cannot be opened.
  Pin Open(const DatabaseRecord& record);
  // Likewise, for one that the catalog does not have yet. Its folder is marked as pending.
  Pin OpenNew(const DatabaseRecord& record);
  std::vector<Pin> PinOpen();

  // Gives the open databases the latest catalog's access modes and quotas.
  void Follow();
  // After a create, drop, start or stop has ended, well or not. Settle then closes the database and
  // removes its files, as the catalog says. Once nobody uses it, that is also done in the
  // background.
  void Unsettle(const DatabaseRecord& record);
  // Returns false, and does nothing, while the database is in use.
  bool TrySettle(std::string_view uuid);

  // Seals every database's data key with the first of the server's keys. Returns whether that was
  // new to the system database.
  bool RotateKeys();

 private:
  struct Entry {
    std::string name;
    std::unique_ptr<OpenDatabase> open;
    uint32_t pins = 0;
    bool is_claimed = false;  // By the thread that opens, closes or removes it.
    bool is_unsettled = false;
    Clock::time_point last_used = Clock::now();
    std::optional<ExpiryTime> next_expiry;  // While it is closed.
  };
  class Claim;

  Pin MakePin(Entry& entry, bool is_use) NEXUS_REQUIRES(mutex_);
  void Release(Entry& entry, bool is_use);
  Pin OpenAs(const DatabaseRecord& record, bool is_new);
  void CloseClaimed(Claim& claim);
  // Closes those that have not been used since then, and the longest unused beyond `kept_count`.
  void CloseIdle(size_t kept_count, Clock::time_point unused_since);
  void Tidy(const Cancellation& cancellation);

  const config::Settings& settings_;
  const DatabaseFolders folders_;
  CatalogSource catalog_;
  mutable Mutex mutex_;
  std::condition_variable unclaimed_;
  absl::node_hash_map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);  // By uuid.
  uint64_t openings_ ABSL_GUARDED_BY(mutex_) = 0;
  BackgroundTask tidying_;
};

Error DatabaseStopped(std::string_view name);

}  // namespace nexus::service
