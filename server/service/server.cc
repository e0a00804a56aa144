#include "server/service/server.h"

#include <absl/strings/ascii.h>
#include "base/log.h"
#include "base/machine.h"
#include "server/service/access/stored_catalog.h"
#include "server/service/commands/command.h"
#include "server/service/memory_monitor.h"
#include "storage/keys/key_cache.h"

namespace nexus::service {
namespace {

// So that a long verification does not hold up a backup or a checkpoint.
constexpr unsigned kMaintenanceThreads = 4;

// The writer may keep one worker for long, and a read may wait for the disk in another.
unsigned WorkerCount() { return UsableCores() + 2; }

// Opening a database mostly waits for the disk, and replaying a long WAL must not hold up others.
constexpr unsigned kOpeningThreads = 8;

// Gives the options of every database what they all share.
config::Settings WithSharedResources(config::Settings settings) {
  DatabaseOptions& options = settings.database;
  options.page_pool = std::make_shared<PagePool>(options.cache_size_bytes);
  options.spill_bytes = std::make_shared<std::atomic<uint64_t>>();
  options.encryption_key.cache = std::make_shared<KeyCache>(options.encryption_key);
  return settings;
}

// Moves the accounts of release 1, or of a restored backup, to the system database. They are
// forgotten only once that has them, so it can be interrupted at any step.
void AdoptAccounts(nexus::Database& default_store, AccessControl& access) {
  const Snapshot snapshot = default_store.GetSnapshot();
  if (!HasAccounts(snapshot.definitions())) return;
  if (access.catalog()->users.empty()) {
    access.Commit([&](SystemCatalog& catalog) {
      SystemCatalog accounts = AccountsIn(snapshot.definitions());
      catalog.users = std::move(accounts.users);
      catalog.tokens = std::move(accounts.tokens);
      for (auto& [name, role] : accounts.roles) catalog.roles[name] = std::move(role);
    });
    LogInfo("Moved the users and tokens from the default database to the database system.");
  } else {
    LogWarning("The default database came with users. Those of the database system stay in force.");
  }
  default_store.ForgetDefinitions(kAccountPrefix);
}

}  // namespace

Server::Server(config::Settings settings)
    : settings_(WithSharedResources(FitToMemory(std::move(settings)))),
      workers_("nexus-worker", WorkerCount()),
      maintenance_threads_("nexus-admin", kMaintenanceThreads),
      query_threads_(settings_),
      opening_threads_("nexus-open", kOpeningThreads),
      databases_(settings_),
      open_requests_(settings_) {
  AccessControl& access = access_.emplace(*this, databases_.TryPin(kSystemDatabaseUuid)->store());
  AdoptAccounts(databases_.TryPin(kDefaultDatabaseUuid)->store(), access);
  access.Commit([&](SystemCatalog& catalog) { SetUpAdmin(settings_, catalog); });
  databases_.Start([&access] { return access.catalog(); });
  memory_monitor_ = std::make_unique<MemoryMonitor>(page_pool(), databases_, open_requests_);
}

Server::~Server() = default;

std::chrono::seconds Server::uptime() const {
  return std::chrono::duration_cast<std::chrono::seconds>(Request::Clock::now() - started_);
}

IdleLimit Server::read_idle_limit() const {
  return {settings_.idle_read_timeout, "idle_read_timeout", "The call was ended."};
}

IdleLimit Server::write_idle_limit() const {
  return {settings_.idle_write_timeout, "idle_write_timeout", "The transaction was rolled back."};
}

IdleLimit Server::import_idle_limit() const {
  return {settings_.idle_import_timeout, "idle_import_timeout", "Nothing was imported."};
}

IdleLimit Server::import_hold_limit() const {
  return {settings_.import_transaction_timeout, "import_transaction_timeout",
          "Nothing was imported."};
}

std::shared_ptr<Request> Server::NewRequest(const Method& method, std::string peer,
                                            std::optional<Request::Clock::time_point> deadline) {
  return std::make_shared<Request>(workers_, method.name, std::move(peer), deadline);
}

std::pair<const DatabaseRecord*, Rights> Server::Resolve(const SystemCatalog& catalog,
                                                         const Caller& caller,
                                                         std::string_view name) {
  if (name.empty()) name = catalog.HomeOf(caller.user);
  const DatabaseRecord* record = catalog.FindDatabase(name);
  Rights rights = record != nullptr
                      ? Rights::Of(catalog, caller, record->name)
                      : Rights::Of(catalog, caller, absl::AsciiStrToLower(std::string(name)));
  rights.Require(Right::kAccess, "Reading", caller, name);
  if (record == nullptr) throw NoSuchDatabase(name);
  if (record->is_stopped) throw DatabaseStopped(name);
  return {record, std::move(rights)};
}

Task<std::unique_ptr<Database>> Server::Use(Request& request, std::string_view name,
                                            Database::Use use,
                                            const std::function<void()>* before_waiting) {
  const std::shared_ptr<const SystemCatalog> catalog = access().catalog();
  std::pair<const DatabaseRecord*, Rights> found = Resolve(*catalog, request.caller(), name);
  DatabaseRegistry::Pin open = databases_.TryPin(found.first->uuid);
  if (!open) {
    if (before_waiting != nullptr) (*before_waiting)();
    co_await request.YieldTo(opening_threads_, WorkerPool::Length::kShort);
    request.Check();
    open = databases_.Open(*found.first);
    co_await request.Yield();
  }
  auto database =
      std::make_unique<Database>(*this, request, std::move(open), std::move(found.second), use);
  // A change that has just been made would not have found this use of the database.
  if (!access().IsLatest(*catalog)) {
    access().Review(request);
    request.cancellation().ThrowIfStopped();
  }
  co_return database;
}

void Server::CheckStillWanted(const Request& request) const {
  request.Check();
  if (open_requests_.draining()) throw ShuttingDown();
}

}  // namespace nexus::service
