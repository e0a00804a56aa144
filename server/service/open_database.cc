#include "server/service/open_database.h"

namespace nexus::service {
namespace {

constexpr std::chrono::milliseconds kExpiryInterval{500};
// Other writers wait for one such commit at most.
constexpr size_t kExpiredPerCommit = 500;
constexpr size_t kMaxRuleSets = 256;

cypher::EngineOptions EngineOptionsOf(const config::Settings& settings) {
  return {.max_query_text_bytes = settings.max_query_text_bytes,
          .max_query_bytes = settings.max_query_bytes,
          .max_nesting_depth = settings.database.limits.max_nesting_depth,
          .query_timeout = settings.query_timeout,
          .plan_cache_bytes = settings.plan_cache_bytes,
          .threads_per_query = settings.threads_per_query,
          .nested_properties = settings.nested_properties,
          .load_csv_dir = settings.load_csv_dir.value_or(""),
          .load_csv_hosts = settings.load_csv_hosts,
          .load_csv_backslash_escapes = settings.load_csv_backslash_escapes,
          .rules = cypher::Rules::Without(settings.disabled_optimizer_rules),
          .memory_quota = std::make_shared<cypher::MemoryQuota>()};
}

// The settings' quotas are for the databases that CREATE DATABASE makes.
uint64_t QuotaOf(const DatabaseRecord& record, const std::optional<uint64_t>& own,
                 uint64_t setting) {
  return own.value_or(SystemCatalog::Initial().databases.contains(record.name) ? 0 : setting);
}

ExpiryTime ExpiryNow() {
  return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
}

}  // namespace

DatabaseOptions OpenDatabase::OptionsFor(const config::Settings& settings,
                                         const DatabaseRecord& record) {
  DatabaseOptions options = settings.database;
  if (record.uuid != kDefaultDatabaseUuid)
    options.directory /= DatabaseFolders::NameOf(record.uuid);
  // Limits that are meant for the graphs must not keep an account from being stored.
  if (record.uuid == kSystemDatabaseUuid) options.limits = {};
  // Or its log and its dead records could take many times its quota.
  if (const uint64_t quota =
          QuotaOf(record, record.quotas.max_disk_bytes, settings.database_max_disk_bytes)) {
    const uint64_t share = std::max(quota / 2, uint64_t{64} << 10);
    for (uint64_t* bytes : {&options.checkpoint_wal_bytes, &options.wal_retention_bytes,
                            &options.compaction_min_dead_bytes}) {
      *bytes = std::min(*bytes, share);
    }
  }
  return options;
}

OpenDatabase::OpenDatabase(const config::Settings& settings, const DatabaseFolders& folders,
                           const DatabaseRecord& record)
    : settings_(settings),
      folders_(folders),
      name_(record.name),
      uuid_(record.uuid),
      store_(OptionsFor(settings, record)),
      id_(store_.GetStatus().database_id),
      engine_(EngineOptionsOf(settings)) {
  expiry_.Start(kExpiryInterval,
                [this](const Cancellation& cancellation) { Expire(cancellation); });
}

void OpenDatabase::Follow(const DatabaseRecord& record) {
  const Quotas& quotas = record.quotas;
  const uint64_t memory_bytes =
      QuotaOf(record, quotas.max_memory_bytes, settings_.database_max_memory_bytes);
  store_.SetQuotas(QuotaOf(record, quotas.max_disk_bytes, settings_.database_max_disk_bytes),
                   memory_bytes);
  engine_.options().memory_quota->max_bytes = memory_bytes;
  max_queries_ = QuotaOf(record, quotas.max_queries, settings_.database_max_queries);
  is_read_only_ = record.is_read_only;
}

void OpenDatabase::FreeStaleGraphs(const SystemCatalog& catalog) {
  named_graphs_.Retain([&](const cypher::NamedGraphs::Owner& owner) {
    const User* user = catalog.FindUser(owner.user);
    if (user == nullptr) return catalog.users.empty();
    const Caller caller{.proof = Caller::Proof::kSession,
                        .user = std::string(owner.user),
                        .password_hash = user->password_hash};
    const Rights rights = Rights::Of(catalog, caller, name_);
    return rights.Has(Right::kAccess) && rights.rules_id == owner.rules_id;
  });
}

std::shared_ptr<AccessRules> OpenDatabase::RulesFor(const Rights& rights) {
  if (!rights.is_restricted) return nullptr;
  const MutexLock lock(rules_mutex_);
  if (const auto known = rules_.find(rights.rules_id); known != rules_.end()) return known->second;
  if (rules_.size() == kMaxRuleSets) rules_.erase(rules_.begin());
  auto rules = std::make_shared<AccessRules>(rights.rules_id, rights.MakeRules());
  return rules_[rights.rules_id] = std::move(rules);
}

std::optional<ExpiryTime> OpenDatabase::NextExpiry() const {
  return nexus::NextExpiry(store_.GetSnapshot());
}

bool OpenDatabase::IsBusy() const {
  return store_.IsBusy() || !named_graphs_.empty() ||
         (!is_read_only_ && NextExpiry().value_or(ExpiryTime::max()) <= ExpiryNow());
}

void OpenDatabase::MarkAsExpiring() {
  if (is_marked_ || uuid_ == kDefaultDatabaseUuid) return;
  folders_.Set(uuid_, DatabaseFolders::Mark::kExpiring);
  is_marked_ = true;
}

void OpenDatabase::MarkIfExpiring() {
  if (HasExpiry(*store_.GetSnapshot().schema())) MarkAsExpiring();
}

void OpenDatabase::Expire(const Cancellation& cancellation) {
  while (!is_read_only_ && NextExpiry().value_or(ExpiryTime::max()) <= ExpiryNow()) {
    cancellation.ThrowIfStopped();
    writer_queue_.LetWaitingGoFirst(cancellation);
    WriteTransaction transaction = store_.BeginWrite(cancellation);
    const size_t count = DeleteExpired(transaction, ExpiryNow(), kExpiredPerCommit);
    transaction.Commit();
    expired_count_ += count;
  }
}

std::optional<ExpiryTime> OpenDatabase::Close() {
  expiry_.Stop();
  store_.Close();
  MarkIfExpiring();
  if (!is_marked_ && uuid_ != kDefaultDatabaseUuid)
    folders_.Clear(uuid_, DatabaseFolders::Mark::kExpiring);
  return NextExpiry();
}

}  // namespace nexus::service
