#include "server/service/database_registry.h"

#include <sys/resource.h>

#include <algorithm>

#include <absl/cleanup/cleanup.h>
#include "base/log.h"
#include "base/memory.h"
#include "base/scheduler/parallel_tasks.h"
#include "base/text/printable.h"
#include "server/service/commands/command.h"
#include "storage/keys/key_source.h"
#include "storage/keys/keyring.h"
#include "storage/recovery/creation.h"

namespace nexus::service {
namespace {

using Mark = DatabaseFolders::Mark;

constexpr std::chrono::milliseconds kTidyingInterval{250};
// So that a start with many expiring databases does not crowd out the requests.
constexpr size_t kMaxOpenedToExpire = 8;

bool StaysOpen(std::string_view uuid) {
  return uuid == kSystemDatabaseUuid || uuid == kDefaultDatabaseUuid;
}

// Connections leave a quarter of the descriptors, and idle databases may take half of that.
size_t MaxIdleDatabases(const config::Settings& settings) {
  constexpr size_t kDescriptorsEach = 16;
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::min<size_t>(settings.max_idle_databases, limit.rlim_cur / 8 / kDescriptorsEach);
}

absl::string_view KeyFor(std::string_view uuid) { return {uuid.data(), uuid.size()}; }

}  // namespace

// The right to open, close or remove one database. It is taken and given back under the mutex,
// which is free in between.
class DatabaseRegistry::Claim {
 public:
  // Waits for any other claim. With no entry yet, it makes one.
  Claim(DatabaseRegistry& registry, std::string_view uuid) : registry_(registry), uuid_(uuid) {
    MutexLock lock(registry_.mutex_);
    registry_.unclaimed_.wait(lock, [&]() NEXUS_REQUIRES(registry_.mutex_) {
      return !registry_.entries_[uuid_].is_claimed;
    });
    entry_ = &registry_.entries_[uuid_];
    entry_->is_claimed = true;
    is_unused_ = entry_->pins == 0;
  }
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim() {
    const MutexLock lock(registry_.mutex_);
    entry_->is_claimed = false;
    if (!entry_->open && !entry_->is_unsettled && !entry_->next_expiry)
      registry_.entries_.erase(uuid_);
    registry_.unclaimed_.notify_all();
  }

  // No Pin is given out during a claim.
  bool is_unused() const { return is_unused_; }
  OpenDatabase* open() const { return entry_->open.get(); }
  // The analysis cannot tell that the caller's mutex_ is this one.
  auto Change(const auto& change) const ABSL_NO_THREAD_SAFETY_ANALYSIS {
    const MutexLock lock(registry_.mutex_);
    return change(*entry_);
  }

 private:
  DatabaseRegistry& registry_;
  const std::string uuid_;
  Entry* entry_;
  bool is_unused_;
};

DatabaseRegistry::DatabaseRegistry(const config::Settings& settings)
    : settings_(settings),
      folders_({settings.database.file_system ? settings.database.file_system : NativeFileSystem(),
                settings.database.directory}) {
  // The default one first: it locks the data directory, and a wrong key or format shows there.
  for (const std::string_view name : {kDefaultDatabase, kSystemDatabase}) {
    const DatabaseRecord& record = *SystemCatalog::Initial().FindDatabase(name);
    const DataDirectory directory = folders_.DirectoryOf(record.uuid);
    if (name == kSystemDatabase && !directory.Exists(kCatalogFile) && folders_.HasTenants()) {
      throw Error(ErrorCode::kDataDamaged,
                  "{} is missing. It held the users and the names of the other databases. Restore "
                  "a backup of the database system into it.",
                  directory.PathOf(kCatalogFile).string());
    }
    auto open = std::make_unique<OpenDatabase>(settings_, folders_, record);
    const MutexLock lock(mutex_);
    entries_[record.uuid] = {record.name, std::move(open)};
  }
}

DatabaseRegistry::~DatabaseRegistry() { tidying_.Stop(); }

void DatabaseRegistry::Start(CatalogSource catalog) {
  catalog_ = std::move(catalog);
  Follow();
  const std::shared_ptr<const SystemCatalog> known = catalog_();
  const std::vector<std::string> pending = folders_.ListMarked(Mark::kPending);
  const std::vector<std::string> expiring = folders_.ListMarked(Mark::kExpiring);
  absl::flat_hash_map<std::string, std::string> names;
  if (!pending.empty() || !expiring.empty()) {
    for (const auto& [name, record] : known->databases) names[record.uuid] = name;
  }
  for (const std::string& uuid : pending) {
    Unsettle({.name = names[uuid], .uuid = uuid});
    TrySettle(uuid);
  }
  Unsettle(*known->FindDatabase(kDefaultDatabase));
  TrySettle(kDefaultDatabaseUuid);
  // An earlier key may still be that of a closed database, and may be gone at the next start.
  if (FetchKeys(settings_.database.encryption_key).size() > 1) {
    try {
      RotateKeys();
    } catch (const Error& error) {
      LogError(
          fmt::format("Not every database has the first encryption key yet. {}", error.what()));
    }
  }
  {
    const MutexLock lock(mutex_);
    for (const std::string& uuid : expiring) {
      if (!names[uuid].empty())
        entries_.try_emplace(uuid, Entry{.name = names[uuid], .next_expiry = ExpiryTime()});
    }
  }
  tidying_.Start(kTidyingInterval,
                 [this](const Cancellation& cancellation) { Tidy(cancellation); });
}

void DatabaseRegistry::Close() {
  tidying_.Stop();
  const std::vector<Pin> open = PinOpen();
  // Most of the time goes on waiting for syncs.
  constexpr uint32_t kThreads = 4;
  Mutex failure_mutex;
  std::exception_ptr failure;
  ForEachInParallel(kThreads, open.size(), [&](size_t number) {
    try {
      open[number]->Close();
    } catch (...) {
      const MutexLock lock(failure_mutex);
      if (!failure) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

DatabaseRegistry::Counts DatabaseRegistry::counts() const {
  const MutexLock lock(mutex_);
  const auto open =
      std::ranges::count_if(entries_, [](const auto& each) { return each.second.open != nullptr; });
  return {static_cast<size_t>(open), openings_};
}

DatabaseRegistry::Pin DatabaseRegistry::MakePin(Entry& entry, bool is_use) {
  ++entry.pins;
  return {entry.open.get(), {this, &entry, is_use}};
}

void DatabaseRegistry::Release(Entry& entry, bool is_use) {
  // The default database is never idle, and reading the clock would slow its every request.
  const bool is_timed = is_use && !StaysOpen(entry.open->uuid());
  const MutexLock lock(mutex_);
  if (is_timed) entry.last_used = Clock::now();
  --entry.pins;
}

DatabaseRegistry::Pin DatabaseRegistry::TryPin(std::string_view uuid) {
  const MutexLock lock(mutex_);
  const auto found = entries_.find(KeyFor(uuid));
  if (found == entries_.end() || !found->second.open || found->second.is_claimed) return nullptr;
  return MakePin(found->second, true);
}

std::vector<DatabaseRegistry::Pin> DatabaseRegistry::PinOpen() {
  std::vector<Pin> pins;
  const MutexLock lock(mutex_);
  pins.reserve(entries_.size());
  for (auto& [uuid, entry] : entries_) {
    if (entry.open && !entry.is_claimed) pins.push_back(MakePin(entry, false));
  }
  return pins;
}

DatabaseRegistry::Pin DatabaseRegistry::Open(const DatabaseRecord& record) {
  return OpenAs(record, false);
}

DatabaseRegistry::Pin DatabaseRegistry::OpenNew(const DatabaseRecord& record) {
  return OpenAs(record, true);
}

DatabaseRegistry::Pin DatabaseRegistry::OpenAs(const DatabaseRecord& record, bool is_new) {
  // Here, so that opening cannot outrun closing.
  CloseIdle(MaxIdleDatabases(settings_), Clock::time_point::min());
  const Claim claim(*this, record.uuid);
  std::unique_ptr<OpenDatabase> opened;
  if (claim.open() == nullptr) {
    const std::shared_ptr<const SystemCatalog> catalog = catalog_();
    const DatabaseRecord* latest =
        is_new ? &record : catalog->FindDatabase(record.name, record.uuid);
    if (latest == nullptr) throw NoSuchDatabase(record.name);
    if (latest->is_stopped) throw DatabaseStopped(record.name);
    // Opening it would make an empty one.
    const DataDirectory directory = folders_.DirectoryOf(record.uuid);
    if (!is_new && !directory.Exists(kCatalogFile)) throw MissingFile(directory, kCatalogFile);
    opened = std::make_unique<OpenDatabase>(settings_, folders_, *latest);
  }
  return claim.Change([&](Entry& entry) NEXUS_REQUIRES(mutex_) {
    if (opened) {
      // Under the mutex, so that no Follow for a later catalog can have come first.
      const std::shared_ptr<const SystemCatalog> catalog = catalog_();
      const DatabaseRecord* latest = catalog->FindDatabase(record.name, record.uuid);
      opened->Follow(latest != nullptr ? *latest : record);
      entry.name = record.name;
      entry.open = std::move(opened);
      entry.next_expiry.reset();
      ++openings_;
    }
    return MakePin(entry, true);
  });
}

void DatabaseRegistry::Follow() {
  const MutexLock lock(mutex_);
  const std::shared_ptr<const SystemCatalog> catalog = catalog_();
  for (auto& [uuid, entry] : entries_) {
    const DatabaseRecord* record = catalog->FindDatabase(entry.name, uuid);
    if (record != nullptr && entry.open) entry.open->Follow(*record);
    if (entry.open) entry.open->FreeStaleGraphs(*catalog);
  }
}

void DatabaseRegistry::Unsettle(const DatabaseRecord& record) {
  const MutexLock lock(mutex_);
  Entry& entry = entries_[record.uuid];
  entry.name = record.name;
  entry.is_unsettled = true;
}

bool DatabaseRegistry::TrySettle(std::string_view uuid) {
  // After a failed sync, only the next start can tell what the catalog holds.
  const bool is_sure = TryPin(kSystemDatabaseUuid)->store().GetStatus().read_only_reason.empty();
  Claim claim(*this, uuid);
  // Before the catalog is read, so that a later Unsettle is not lost.
  const auto [is_unsettled, name] = claim.Change(
      [](Entry& entry) { return std::pair(std::exchange(entry.is_unsettled, false), entry.name); });
  if (!is_unsettled) return true;
  absl::Cleanup try_again = [&] { claim.Change([](Entry& entry) { entry.is_unsettled = true; }); };
  const std::shared_ptr<const SystemCatalog> catalog = catalog_();
  const DatabaseRecord* record = catalog->FindDatabase(name, uuid);
  if (record == nullptr || record->is_stopped) {
    if (!claim.is_unused()) return false;
    CloseClaimed(claim);
  }
  if (record == nullptr) claim.Change([](Entry& entry) { entry.next_expiry.reset(); });
  if (!is_sure) return true;
  if (uuid != kDefaultDatabaseUuid)
    record == nullptr ? folders_.Remove(uuid) : folders_.Clear(uuid, Mark::kPending);
  std::move(try_again).Cancel();
  return true;
}

void DatabaseRegistry::CloseClaimed(Claim& claim) {
  if (claim.open() == nullptr) return;
  std::optional<ExpiryTime> next_expiry;
  try {
    next_expiry = claim.open()->Close();
  } catch (...) {
    LogError(fmt::format("Closing the database {} failed, so opening it will replay its WAL. {}",
                         Quoted(claim.open()->name()), CurrentError().what()));
  }
  // It is destroyed outside the mutex.
  const std::unique_ptr<OpenDatabase> closed = claim.Change([&](Entry& entry) {
    entry.next_expiry = next_expiry;
    return std::move(entry.open);
  });
}

void DatabaseRegistry::CloseIdle(size_t kept_count, Clock::time_point unused_since) {
  std::vector<std::pair<Clock::time_point, std::string>> idle;
  {
    const MutexLock lock(mutex_);
    for (const auto& [uuid, entry] : entries_) {
      if (entry.open && entry.pins == 0 && !entry.is_claimed && !StaysOpen(uuid))
        idle.emplace_back(entry.last_used, uuid);
    }
  }
  std::ranges::sort(idle);
  for (size_t left = idle.size(); const auto& [last_used, uuid] : idle) {
    if (left-- <= kept_count && last_used > unused_since) return;
    Claim claim(*this, uuid);
    if (!claim.is_unused() || claim.open() == nullptr) continue;
    try {
      // One whose sync has failed stays read-only until the server restarts, and with that the
      // kernel's cache can be trusted again.
      if (claim.open()->IsBusy() || !claim.open()->store().GetStatus().read_only_reason.empty())
        continue;
    } catch (const Error&) {
      // It is damaged, which its requests and its expiry task tell of.
    }
    CloseClaimed(claim);
  }
}

void DatabaseRegistry::Tidy(const Cancellation& cancellation) {
  const std::shared_ptr<const SystemCatalog> catalog = catalog_();
  std::vector<std::string> unsettled;
  std::vector<DatabaseRecord> due;
  {
    const MutexLock lock(mutex_);
    const auto now =
        std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
    for (auto& [uuid, entry] : entries_) {
      if (entry.is_unsettled) unsettled.push_back(uuid);
      if (entry.next_expiry.value_or(ExpiryTime::max()) > now || due.size() == kMaxOpenedToExpire)
        continue;
      const DatabaseRecord* record = catalog->FindDatabase(entry.name, uuid);
      if (record == nullptr || record->is_stopped || record->is_read_only) continue;
      due.push_back(*record);
      entry.next_expiry = now + std::chrono::minutes(1);  // In case it cannot be opened.
    }
  }
  // Under memory pressure an idle database is the first thing to give up.
  CloseIdle(MemoryIsTight() ? 0 : MaxIdleDatabases(settings_),
            Clock::now() - settings_.idle_database_timeout);
  for (const std::string& uuid : unsettled) TrySettle(uuid);
  for (const DatabaseRecord& record : due) {
    cancellation.ThrowIfStopped();
    try {
      Open(record);
    } catch (const Error& error) {
      LogError(fmt::format("What has expired in the database {} stays for now. {}",
                           Quoted(record.name), error.what()));
    }
  }
}

bool DatabaseRegistry::RotateKeys() {
  const KeySource& source = settings_.database.encryption_key;
  const bool has_changed = TryPin(kSystemDatabaseUuid)->store().RotateKey();
  const std::shared_ptr<const SystemCatalog> catalog = catalog_();
  for (const auto& [name, record] : catalog->databases) {
    if (name == kSystemDatabase) continue;
    const Claim claim(*this, record.uuid);
    const DataDirectory directory = folders_.DirectoryOf(record.uuid);
    if (claim.open() != nullptr) {
      claim.open()->store().RotateKey();
    } else if (directory.Exists(kKeyFile)) {
      const Keyring resealed(directory, source, FetchKeys(source));
    }
  }
  return has_changed;
}

Error DatabaseStopped(std::string_view name) {
  return Error(ErrorCode::kUnavailable, "The database {} is stopped. START DATABASE starts it.",
               QuotedExcerpt(name))
      .Because("DatabaseUnavailable");
}

}  // namespace nexus::service
