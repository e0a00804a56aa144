#include "server/service/administration.h"

#include <algorithm>

#include "base/log.h"
#include "base/text/printable.h"
#include "server/service/access/stored_catalog.h"

namespace nexus::service {
namespace {

constexpr size_t kMaxCommandsInTransaction = 10'000;
// For the requests of a dropped or stopped database to end. After that it is closed in the
// background.
constexpr std::chrono::seconds kPatienceWithUsers{10};

}  // namespace

Administration::~Administration() {
  new_databases_.clear();
  for (const DatabaseRecord& record : unsettled_) server_.databases().Unsettle(record);
}

Task<uint64_t> Administration::Add(cypher::admin::Command given) {
  using enum PreparedCommand::Operand;
  AccessControl& access = server_.access();
  PreparedCommand command{std::move(given)};
  const std::shared_ptr<const SystemCatalog> latest = access.catalog();
  RequireRightsFor(command, *latest, request_.caller());
  if (commands_.size() == kMaxCommandsInTransaction) {
    throw Error(ErrorCode::kLimitExceeded,
                "A transaction may have at most {} administration commands.",
                kMaxCommandsInTransaction);
  }
  const std::string password = command.Has(kPassword) ? command.Text(kPassword) : "";
  if (command.Has(kOldPassword)) {
    CheckPassword(password);
    const std::string old_password = command.Text(kOldPassword);
    command.old_password_hash = co_await access.TestOwnPassword(request_, old_password);
    if (password == old_password)
      throw Error(ErrorCode::kInvalidArgument, "The new password must differ from the old one.");
  }
  if (command.Has(kPassword)) command.password_hash = co_await access.Hash(request_, password);
  command.uuid = NewDatabaseUuid();

  co_await server_.query_threads().TurnFor(request_);
  if (!preview_) preview_ = *latest;
  const uint64_t changes = Apply(command, request_.caller(), server_.settings(), *preview_);
  commands_.push_back(std::move(command));
  co_return changes;
}

Administration::NewDatabase* Administration::FindNew(std::string_view uuid) {
  const auto found = std::ranges::find_if(
      new_databases_, [&](const NewDatabase& each) { return each.record.uuid == uuid; });
  return found != new_databases_.end() ? &*found : nullptr;
}

DatabaseOptions Administration::BeginFolder(std::string_view name) {
  const DatabaseRecord& record = RequireDatabase(preview_.value(), name);
  unsettled_.push_back(record);
  new_databases_.push_back({record});
  server_.databases().folders().Set(record.uuid, DatabaseFolders::Mark::kPending);
  return OpenDatabase::OptionsFor(server_.settings(), record);
}

Task<> Administration::MakeDatabase(const PreparedCommand& command, const DatabaseRecord& record) {
  if (const std::optional<std::string> name = CloneSourceOf(command)) {
    const std::unique_ptr<Database> source =
        co_await server_.Use(request_, *name, Database::Use::kOther);
    source->RequireSeeingAll("Cloning");
    co_await request_.YieldTo(server_.maintenance_threads(), WorkerPool::Length::kShort);
    source->CloneTo(BeginFolder(record.name));
  }
  co_await request_.YieldTo(server_.opening_threads(), WorkerPool::Length::kShort);
  request_.Check();
  const bool is_filled = FindNew(record.uuid) != nullptr;
  if (!is_filled) BeginFolder(record.name);
  DatabaseRegistry::Pin open = server_.databases().OpenNew(record);
  // A backup of a default database may have brought some along.
  const Snapshot snapshot = open->store().GetSnapshot();
  if (HasAccounts(snapshot.definitions())) open->store().ForgetDefinitions(kAccountPrefix);
  open->MarkIfExpiring();
  FindNew(record.uuid)->open = std::move(open);
}

void Administration::NoteChanges(const SystemCatalog& before, const SystemCatalog& after) {
  auto old = before.databases.begin();
  const auto note_dropped = [&] {
    unsettled_.push_back(old->second);
    server_.databases().folders().Set(old->second.uuid, DatabaseFolders::Mark::kPending);
  };
  for (const auto& [name, record] : after.databases) {
    for (; old != before.databases.end() && old->first < name; ++old) note_dropped();
    const bool had_name = old != before.databases.end() && old->first == name;
    if (had_name && old->second.uuid == record.uuid) {
      if (record.is_stopped != old->second.is_stopped) unsettled_.push_back(record);
    } else if (FindNew(record.uuid) == nullptr) {
      throw Error(ErrorCode::kVersionConflict, "The database {} was dropped meanwhile. Try again.",
                  Quoted(name));
    } else if (had_name) {
      note_dropped();
    }
    if (had_name) ++old;
  }
  for (; old != before.databases.end(); ++old) note_dropped();
}

Task<uint64_t> Administration::Commit() {
  for (const PreparedCommand& command : commands_) {
    if (command.verb != PreparedCommand::Verb::kCreateDatabase) continue;
    const DatabaseRecord* record =
        preview_.value().FindDatabase(command.Text(PreparedCommand::Operand::kName));
    if (record != nullptr && record->uuid == command.uuid) co_await MakeDatabase(command, *record);
  }
  preview_.reset();

  uint64_t changes = 0;
  const AccessControl::Edit edit = [&](SystemCatalog& catalog) {
    const std::shared_ptr<const SystemCatalog> before = server_.access().catalog();
    for (const PreparedCommand& command : commands_) {
      RequireRightsFor(command, *before, request_.caller());
      changes += Apply(command, request_.caller(), server_.settings(), catalog);
    }
    NoteChanges(*before, catalog);
  };
  co_await server_.access().Change(request_, edit);
  co_await Settle();
  co_return changes;
}

// The commands have been committed, so it must not fail.
Task<> Administration::Settle() {
  DatabaseRegistry& databases = server_.databases();
  new_databases_.clear();
  const std::vector<DatabaseRecord> unsettled = std::exchange(unsettled_, {});
  for (const DatabaseRecord& record : unsettled) databases.Unsettle(record);
  const auto end = Request::Clock::now() + kPatienceWithUsers;
  for (const DatabaseRecord& record : unsettled) {
    bool is_own = false;
    request_.ForEachGrant([&](const Request::Grant& grant) {
      is_own |= grant.database != nullptr && grant.database->uuid() == record.uuid;
    });
    for (bool is_settled = is_own; !is_settled && Request::Clock::now() < end;) {
      co_await request_.YieldTo(server_.opening_threads(), WorkerPool::Length::kShort);
      try {
        is_settled = databases.TrySettle(record.uuid);
      } catch (const Error& error) {
        LogError(fmt::format("The files of the database {} stay for now. {}", Quoted(record.name),
                             error.what()));
        break;
      }
      if (!is_settled) co_await request_.Sleep(Request::Clock::now());
    }
  }
  co_await request_.Yield();
}

}  // namespace nexus::service
