#include "server/service/server_listings.h"

#include <absl/time/time.h>

#include <algorithm>
#include <set>

#include "base/text/printable.h"
#include "cypher/procedures/administration.h"
#include "cypher/procedures/rows.h"
#include "cypher/value/stored.h"
#include "server/service/commands/catalog_listings.h"

namespace nexus::service {
namespace {

using cypher::Datum;
using cypher::Items;
using cypher::admin::Listing;

Datum DurationOf(Request::Clock::duration time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  Duration duration;
  duration.seconds = seconds.count();
  duration.nanos = static_cast<int32_t>(std::chrono::nanoseconds(time - seconds).count());
  return cypher::FromStored(duration);
}

Items ListDatabases(Server& server, const SystemCatalog& catalog, const Caller& caller,
                    Listing listing, const ListedNames& names) {
  const DatabaseRecord* home = catalog.FindDatabase(catalog.HomeOf(caller.user));
  const bool is_admin = Rights::Of(catalog, caller).Has(Right::kServer);
  const std::optional<config::ListenAddress>& bolt = server.settings().bolt_listen;
  std::map<std::string_view, std::vector<std::string_view>> aliases;
  for (const auto& [alias, database] : catalog.aliases) aliases[database].push_back(alias);
  std::set<std::string> open;
  for (const DatabaseRegistry::Pin& database : server.databases().PinOpen())
    open.insert(database->uuid());

  Items rows;
  for (const auto& [name, record] : catalog.databases) {
    const auto means_it = [&, meant = &record](const std::string& given) {
      return catalog.FindDatabase(given) == meant;
    };
    if ((listing == Listing::kDefaultDatabase && name != kDefaultDatabase) ||
        (listing == Listing::kHomeDatabase && &record != home) ||
        (names && std::ranges::none_of(*names, means_it)) || !MayList(catalog, caller, name)) {
      continue;
    }
    cypher::Entries options;
    for (const auto& [option, quota] : kQuotaOptions) {
      if (const auto& value = record.quotas.*quota)
        options.push_back({option, Datum::Integer(static_cast<int64_t>(*value))});
    }
    const Datum status = Datum::String(record.is_stopped ? "offline" : "online");
    const int64_t created = record.created.time_since_epoch().count();
    rows.push_back(Datum::Map(
        {{"name", Datum::String(name)},
         {"type", Datum::String(name == kSystemDatabase ? "system" : "standard")},
         {"aliases", cypher::StringList(aliases[name])},
         {"access", Datum::String(record.is_read_only ? "read-only" : "read-write")},
         {"address", bolt ? Datum::String(bolt->ToString()) : Datum()},
         {"role", Datum::String("primary")},
         {"writer", Datum::Boolean(!record.is_read_only && !record.is_stopped)},
         {"requestedStatus", status},
         {"currentStatus", status},
         {"statusMessage", Datum::String("")},
         {"default", Datum::Boolean(name == kDefaultDatabase)},
         {"home", Datum::Boolean(&record == home)},
         {"constituents", Datum::List({})},
         {"databaseID", Datum::String(record.uuid)},
         {"creationTime", created != 0 ? cypher::FromStored(DateTime{created}) : Datum()},
         {"options", Datum::Map(std::move(options))},
         {"open", Datum::Boolean(open.contains(record.uuid))},
         {"directory",
          is_admin
              ? Datum::String(server.databases().folders().DirectoryOf(record.uuid).root().string())
              : Datum()}}));
  }
  return rows;
}

// The calls on databases that are the caller's own, or that it may manage, by their ids.
std::vector<std::pair<std::string, OpenRequests::Entry>> VisibleTransactions(
    Server& server, const SystemCatalog& catalog, const Caller& caller) {
  std::vector<std::pair<std::string, OpenRequests::Entry>> visible;
  for (OpenRequests::Entry& entry : server.open_requests().List()) {
    const std::string database = entry.request->database();
    const Caller& owner = entry.request->caller();
    // A token may be for less than its user's other calls are.
    const bool is_own =
        owner.user == caller.user && (caller.token_id.empty() || owner.token_id == caller.token_id);
    if (database.empty() ||
        (!is_own && !Rights::Of(catalog, caller, database).Has(Right::kTransactions)))
      continue;
    visible.emplace_back(fmt::format("{}-transaction-{}", database, entry.id), std::move(entry));
  }
  return visible;
}

Items ListTransactions(Server& server, const SystemCatalog& catalog, const Caller& caller,
                       const ListedNames& ids) {
  Items rows;
  for (const auto& [id, entry] : VisibleTransactions(server, catalog, caller)) {
    if (!IsListed(ids, id)) continue;
    const Request& request = *entry.request;
    const Request::Clock::duration elapsed = Request::Clock::now() - request.started();
    const Request::WriterUse use = request.writer_use();
    const std::string query = request.query();
    rows.push_back(Datum::Map(
        {{"database", Datum::String(id.substr(0, id.rfind("-transaction-")))},
         {"transactionId", Datum::String(id)},
         {"currentQueryId", Datum::String(query.empty() ? "" : fmt::format("query-{}", entry.id))},
         {"connectionId", Datum::String(request.peer())},
         {"clientAddress", Datum::String(request.peer())},
         {"username", Datum::String(request.caller().user)},
         {"currentQuery", Datum::String(query)},
         {"startTime", Datum::String(absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ",
                                                      absl::Now() - absl::FromChrono(elapsed),
                                                      absl::UTCTimeZone()))},
         {"status", Datum::String(request.stop_reason() != Request::StopReason::kNone ? "Terminated"
                                  : use == Request::WriterUse::kWaiting               ? "Blocked"
                                                                                      : "Running")},
         {"elapsedTime", DurationOf(elapsed)},
         {"metaData", cypher::MetadataAsMap(request.metadata())},
         {"method", Datum::String(request.method())},
         {"cpuTime", DurationOf(request.job().run_time())},
         {"activeLockCount", Datum::Integer(use == Request::WriterUse::kHolding ? 1 : 0)}}));
  }
  return rows;
}

Items Terminate(Server& server, const SystemCatalog& catalog, Request& request,
                const std::vector<std::string>& ids) {
  const auto visible = VisibleTransactions(server, catalog, request.caller());
  request.set_audit_subject(Printable(request.query()));
  Items rows;
  for (const std::string& id : ids) {
    const auto found = std::ranges::find(visible, id, [](const auto& each) { return each.first; });
    Datum user;
    try {
      if (found != visible.end())
        user = Datum::String(server.open_requests().Cancel(found->second.id)->caller().user);
    } catch (const Error&) {
      // It has just ended.
    }
    rows.push_back(Datum::Map(
        {{"transactionId", Datum::String(id)},
         {"username", user},
         {"message",
          Datum::String(user.is_null() ? "Transaction not found." : "Transaction terminated.")}}));
  }
  return rows;
}

Items ListSettings(const config::Settings& settings, const ListedNames& names) {
  std::map<std::string_view, Datum> rows;
  for (const config::Setting& setting : config::AllSettings()) {
    if (!IsListed(names, std::string(setting.key))) continue;
    const std::string& text = settings.texts.at(setting.key);
    const bool is_set = text != setting.default_text;
    // It may hold a secret.
    const Datum value = Datum::String(
        is_set && setting.key == "encryption_key_command" ? "(hidden)" : Printable(text));
    rows[setting.key] = Datum::Map({{"name", Datum::String(setting.key)},
                                    {"value", value},
                                    {"isDynamic", Datum::Boolean(false)},
                                    {"defaultValue", Datum::String(setting.default_text)},
                                    {"description", Datum::String(setting.description)},
                                    {"startupValue", value},
                                    {"isExplicitlySet", Datum::Boolean(is_set)}});
  }
  Items sorted;
  for (const auto& [key, row] : rows) sorted.push_back(row);
  return sorted;
}

}  // namespace

Items ListServer(Server& server, Request& request, Listing listing, const ListedNames& names) {
  const std::shared_ptr<const SystemCatalog> catalog = server.access().catalog();
  const Caller& caller = request.caller();
  switch (listing) {
    case Listing::kDatabases:
    case Listing::kDefaultDatabase:
    case Listing::kHomeDatabase:
      return ListDatabases(server, *catalog, caller, listing, names);
    case Listing::kAliases:
      return ListAliases(*catalog, caller, names);
    case Listing::kTransactions:
      return ListTransactions(server, *catalog, caller, names);
    case Listing::kTerminations:
      return Terminate(server, *catalog, request, names.value());
    case Listing::kSettings:
      return Rights::Of(*catalog, caller).Has(Right::kServer)
                 ? ListSettings(server.settings(), names)
                 : Items();
    default:
      return ListAccounts(listing, *catalog, caller, names);
  }
}

}  // namespace nexus::service
