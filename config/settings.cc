#include "config/settings.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "base/error.h"
#include "base/machine.h"

namespace nexus::config {
namespace {

using Text = std::string_view;

uint64_t ParseCacheSize(Text text) {
  if (text != "auto") return ParseSize(text, "256KiB", "64TiB");
  return std::min(uint64_t{1} << 30, UsableMemoryBytes() / 4);
}

uint32_t ParseQueryThreads(Text text) {
  if (text != "auto") return ParseCount(text, 1, 4096);
  return std::max(16U, 2 * UsableCores());
}

uint32_t ParseThreadsPerQuery(Text text) {
  if (text != "auto") return ParseCount(text, 1, 256);
  return std::clamp(UsableCores(), 1U, 8U);
}

std::filesystem::path ParsePath(Text text) {
  if (text.empty()) throw Error(ErrorCode::kInvalidArgument, "the path is empty");
  return text;
}

std::optional<std::filesystem::path> ParsePathOrOff(Text text) {
  return text == "off" ? std::nullopt : std::optional(ParsePath(text));
}

bool ParseBoolean(Text text) { return ParseChoice(text, {"true", "false"}) == "true"; }

// In lower case, without the spaces around them.
std::vector<std::string> SplitAtCommas(Text text) {
  std::vector<std::string> parts = absl::StrSplit(absl::AsciiStrToLower(std::string(text)), ',');
  for (std::string& part : parts) absl::StripAsciiWhitespace(&part);
  return parts;
}

std::vector<std::string> ParseOrigins(Text text) {
  if (text == "none") return {};
  std::vector<std::string> origins = SplitAtCommas(text);
  for (const std::string& origin : origins) {
    const size_t host = origin.starts_with("https://") ? 8 : origin.starts_with("http://") ? 7 : 0;
    if (host == 0 || origin.size() == host || origin.find_first_of("/*@ ", host) != origin.npos)
      throw Error(ErrorCode::kInvalidArgument,
                  "an origin is like https://app.example, with no path");
  }
  return origins;
}

std::vector<std::string> ParseHostNames(Text text) {
  if (text == "auto") return {};
  std::vector<std::string> names = SplitAtCommas(text);
  for (const std::string& name : names) {
    const bool is_ipv6 = name.starts_with('[') && name.ends_with(']');
    if (name.empty() || name.find_first_of(is_ipv6 ? "/* " : ":/* ") != name.npos) {
      throw Error(ErrorCode::kInvalidArgument,
                  "{} is not a host's name alone, such as db.example.org", Quoted(name));
    }
  }
  return names;
}

// Port 443 is left out.
std::vector<std::string> ParseHttpsHosts(Text text) {
  if (text == "none") return {};
  std::vector<std::string> hosts = SplitAtCommas(text);
  for (std::string& host : hosts) {
    const size_t colon = std::min(host.find(':'), host.size());
    if (colon == 0 || host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") < colon ||
        host.ends_with(':') || host.find_first_not_of("0123456789", colon + 1) != host.npos) {
      throw Error(ErrorCode::kInvalidArgument,
                  "{} is not a host such as data.example.org or data.example.org:8443",
                  Quoted(host));
    }
    if (host.ends_with(":443")) host.resize(colon);
  }
  return hosts;
}

std::vector<Setting> MakeTable() {
  return {
      {"data_dir", "PATH", "data",
       "The directory of all databases, which is made if it is missing.",
       [](Settings& s, Text t) { s.database.directory = ParsePath(t); }},
      {"grpc_listen", "ADDRESS", "127.0.0.1:7690",
       "Where to serve gRPC: HOST:PORT, or off. Port 0 takes a free port.",
       [](Settings& s, Text t) { s.grpc_listen = ParseListenAddress(t); }},
      {"bolt_listen", "ADDRESS", "127.0.0.1:7687",
       "Where to serve Bolt, for Neo4j's drivers: HOST:PORT, or off.",
       [](Settings& s, Text t) { s.bolt_listen = ParseListenAddress(t); }},
      {"http_listen", "ADDRESS", "127.0.0.1:7474",
       "Where to serve the console, the JSON API, health and metrics: HOST:PORT, or off.",
       [](Settings& s, Text t) { s.http_listen = ParseListenAddress(t); }},
      {"http_hosts", "NAMES", "auto",
       "Names besides loopback's under which HTTP may be reached, with commas between them; or "
       "auto.",
       [](Settings& s, Text t) { s.http_hosts = ParseHostNames(t); }},
      {"bolt_origins", "ORIGINS", "none",
       "The sites whose pages may use Bolt over WebSocket, such as http://localhost:3000, with "
       "commas between them; or none.",
       [](Settings& s, Text t) { s.bolt_origins = ParseOrigins(t); }},
      {"tls_cert_file", "PATH", "off",
       "The server's certificate chain, in PEM. With it, every listener speaks only TLS.",
       [](Settings& s, Text t) { s.tls_cert_file = ParsePathOrOff(t); }},
      {"tls_key_file", "PATH", "off", "The certificate's private key, in PEM, with no passphrase.",
       [](Settings& s, Text t) { s.tls_key_file = ParsePathOrOff(t); }},
      {"tls_client_ca_file", "PATH", "off",
       "For mutual TLS: the authorities, in PEM, of which one must have signed a client's "
       "certificate.",
       [](Settings& s, Text t) { s.tls_client_ca_file = ParsePathOrOff(t); }},
      {"admin_password_file", "PATH", "off",
       "Holds the password of the user admin, who is created at start if there are no users.",
       [](Settings& s, Text t) { s.admin_password_file = ParsePathOrOff(t); }},
      {"admin_password_mode", "MODE", "create",
       "create, or reset: admin then gets that password and the role admin even if there are "
       "users.",
       [](Settings& s, Text t) {
         s.reset_admin_password = ParseChoice(t, {"create", "reset"}) == "reset";
       }},
      {"session_lifetime", "DURATION", "12h", "For how long after a login its token starts calls.",
       [](Settings& s, Text t) { s.session_lifetime = ParseDuration(t, "1s", "365d"); }},
      {"log_level", "LEVEL", "info", "The least level to log: debug, info, warning, error or off.",
       [](Settings& s, Text t) {
         s.log_level = ParseChoice(t, {"debug", "info", "warning", "error", "off"});
       }},
      {"log_format", "FORMAT", "text", "text, or json for one object a line.",
       [](Settings& s, Text t) { s.log_format = ParseChoice(t, {"text", "json"}); }},
      {"slow_request_time", "DURATION", "1s", "A call that takes this long is logged. 0 logs none.",
       [](Settings& s, Text t) { s.slow_request_time = ParseDuration(t, "0", "365d"); }},
      {"max_memory_bytes", "SIZE", "75%",
       "The memory of the whole server. Work that would exceed it waits, or gets a retriable "
       "error.",
       [](Settings& s, Text t) { s.max_memory_bytes = ParseSize(t, "64MiB", "64TiB"); }},
      {"cache_size_bytes", "SIZE", "auto",
       "The page cache, up to half of max_memory_bytes. auto is 1GiB, or 25% of memory if less.",
       [](Settings& s, Text t) { s.database.cache_size_bytes = ParseCacheSize(t); }},
      {"checkpoint_wal_bytes", "SIZE", "256MiB", "A checkpoint starts when the WAL is this long.",
       [](Settings& s, Text t) { s.database.checkpoint_wal_bytes = ParseSize(t, "4KiB", "1TiB"); }},
      {"checkpoint_interval", "DURATION", "5m",
       "A checkpoint starts when the WAL has had commits for this long. 0 is never.",
       [](Settings& s, Text t) { s.database.checkpoint_interval = ParseDuration(t, "0", "365d"); }},
      {"wal_retention", "DURATION", "24h", "How long sealed WAL segments are kept. 0 keeps none.",
       [](Settings& s, Text t) { s.database.wal_retention = ParseDuration(t, "0", "36500d"); }},
      {"wal_retention_bytes", "SIZE", "4GiB",
       "The oldest sealed WAL segments are removed early to keep them all within this size.",
       [](Settings& s, Text t) { s.database.wal_retention_bytes = ParseSize(t, "0", "64TiB"); }},
      {"compaction_dead_percent", "NUMBER", "50",
       "Compaction starts when this share of the stores is dead. 0 is never.",
       [](Settings& s, Text t) { s.database.compaction_dead_percent = ParseCount(t, 0, 99); }},
      {"compaction_min_dead_bytes", "SIZE", "64MiB",
       "Compaction starts by itself only when at least this much is dead.",
       [](Settings& s, Text t) {
         s.database.compaction_min_dead_bytes = ParseSize(t, "4KiB", "64TiB");
       }},
      {"encryption_key_file", "PATH", "off",
       "The keys of an encrypted database. With a key, a new database is encrypted.",
       [](Settings& s, Text t) {
         s.database.encryption_key.file = ParsePathOrOff(t).value_or("");
       }},
      {"encryption_key_command", "COMMAND", "off",
       "A shell command that prints the keys, in place of a file.",
       [](Settings& s, Text t) { s.database.encryption_key.command = t == "off" ? "" : t; }},
      {"max_message_bytes", "SIZE", "64MiB", "The largest request or response message.",
       [](Settings& s, Text t) { s.max_message_bytes = ParseSize(t, "1MiB", "1GiB"); }},
      {"max_value_bytes", "SIZE", "32MiB", "The largest property value.",
       [](Settings& s, Text t) {
         s.database.limits.max_value_bytes = ParseSize(t, "1KiB", "1GiB");
       }},
      {"max_nesting_depth", "NUMBER", "256",
       "How deep lists, maps and queries may nest, up to 1024.",
       [](Settings& s, Text t) {
         s.database.limits.max_nesting_depth = ParseCount(t, 1, kMaxNestingDepth);
       }},
      {"max_vector_dimensions", "NUMBER", "8192", "The longest vector.",
       [](Settings& s, Text t) {
         s.database.limits.max_vector_dimensions = ParseCount(t, 1, 1U << 20);
       }},
      {"max_name_bytes", "SIZE", "500", "The longest label, type or property key, up to 511.",
       [](Settings& s, Text t) {
         s.database.limits.max_name_bytes = static_cast<uint32_t>(ParseSize(t, "1", "511"));
       }},
      {"max_transaction_bytes", "SIZE", "25%",
       "The memory of one write transaction, or of the keys of one import.",
       [](Settings& s, Text t) {
         s.database.limits.max_transaction_bytes = ParseSize(t, "1MiB", "64TiB");
       }},
      {"max_query_bytes", "SIZE", "25%", "The memory of one query, traversal or path search.",
       [](Settings& s, Text t) { s.max_query_bytes = ParseSize(t, "64KiB", "64TiB"); }},
      {"max_spill_bytes", "SIZE", "16GiB",
       "The disk space for what outgrows the memory of all queries together. 0 turns spilling off.",
       [](Settings& s, Text t) { s.database.max_spill_bytes = ParseSize(t, "0", "64TiB"); }},
      {"max_query_text_bytes", "SIZE", "4MiB", "The longest Cypher statement.",
       [](Settings& s, Text t) { s.max_query_text_bytes = ParseSize(t, "1KiB", "1GiB"); }},
      {"max_query_threads", "NUMBER", "auto",
       "How many long queries run at once; more wait. auto is two for each core, and at least 16.",
       [](Settings& s, Text t) { s.max_query_threads = ParseQueryThreads(t); }},
      {"threads_per_query", "NUMBER", "auto",
       "How many threads share a long query. auto is one for each core, and at most 8.",
       [](Settings& s, Text t) { s.threads_per_query = ParseThreadsPerQuery(t); }},
      {"disabled_optimizer_rules", "NAMES", "none",
       "Rules that the query optimizer must not use, with commas between them; or all.",
       [](Settings& s, Text t) { s.disabled_optimizer_rules = t; }},
      {"query_timeout", "DURATION", "0",
       "A query that runs this long is stopped and rolled back. 0 is never.",
       [](Settings& s, Text t) { s.query_timeout = ParseDuration(t, "0", "365d"); }},
      {"plan_cache_bytes", "SIZE", "32MiB",
       "The memory for the plans of recent queries. 0 keeps none.",
       [](Settings& s, Text t) { s.plan_cache_bytes = ParseSize(t, "0", "1TiB"); }},
      {"nested_properties", "BOOLEAN", "true",
       "Whether Cypher may store maps, and nested or mixed lists, which openCypher refuses.",
       [](Settings& s, Text t) { s.nested_properties = ParseBoolean(t); }},
      {"load_csv_dir", "PATH", "off", "The one directory from which LOAD CSV may read.",
       [](Settings& s, Text t) { s.load_csv_dir = ParsePathOrOff(t); }},
      {"load_csv_hosts", "HOSTS", "none",
       "The hosts from which LOAD CSV may read https URLs, each as NAME or NAME:PORT, with commas "
       "between them; or none.",
       [](Settings& s, Text t) { s.load_csv_hosts = ParseHttpsHosts(t); }},
      {"load_csv_backslash_escapes", "BOOLEAN", "true",
       "Whether, in a quoted field of LOAD CSV, a backslash escapes a quote or a backslash.",
       [](Settings& s, Text t) { s.load_csv_backslash_escapes = ParseBoolean(t); }},
      {"max_databases", "NUMBER", "10000", "How many databases CREATE DATABASE may make.",
       [](Settings& s, Text t) { s.max_databases = ParseCount(t, 0, 100'000); }},
      {"max_idle_databases", "NUMBER", "64",
       "How many databases stay open while not in use; fewer if the open-file limit is low.",
       [](Settings& s, Text t) { s.max_idle_databases = ParseCount(t, 0, 100'000); }},
      {"idle_database_timeout", "DURATION", "15s",
       "A database that has not been in use for this long is closed until it is needed.",
       [](Settings& s, Text t) { s.idle_database_timeout = ParseDuration(t, "0", "365d"); }},
      {"database_max_disk_bytes", "SIZE", "0",
       "The maxDiskBytes of a created database that has none of its own. 0 is no quota.",
       [](Settings& s, Text t) { s.database_max_disk_bytes = ParseSize(t, "0", "64TiB"); }},
      {"database_max_memory_bytes", "SIZE", "0",
       "The maxMemoryBytes of a created database that has none of its own. 0 is no quota.",
       [](Settings& s, Text t) { s.database_max_memory_bytes = ParseSize(t, "0", "64TiB"); }},
      {"database_max_queries", "NUMBER", "0",
       "The maxQueries of a created database that has none of its own. 0 is no quota.",
       [](Settings& s, Text t) { s.database_max_queries = ParseCount(t, 0, 1'000'000); }},
      {"max_grpc_connections", "NUMBER", "4096",
       "How many gRPC connections may be open at once; fewer if the open-file limit is low.",
       [](Settings& s, Text t) { s.max_grpc_connections = ParseCount(t, 1, 1'000'000); }},
      {"max_bolt_connections", "NUMBER", "4096",
       "How many Bolt connections may be open at once; fewer if the open-file limit is low.",
       [](Settings& s, Text t) { s.max_bolt_connections = ParseCount(t, 1, 1'000'000); }},
      {"max_http_connections", "NUMBER", "1024",
       "How many HTTP connections may be open at once; fewer if the open-file limit is low.",
       [](Settings& s, Text t) { s.max_http_connections = ParseCount(t, 1, 1'000'000); }},
      {"max_open_streams", "NUMBER", "1024",
       "How many streaming calls, transactions among them, may be open at once.",
       [](Settings& s, Text t) { s.max_open_streams = ParseCount(t, 1, 1'000'000); }},
      {"max_queued_requests", "NUMBER", "4096",
       "How many other calls may wait or run at once. Single gets and status do not count.",
       [](Settings& s, Text t) { s.max_queued_requests = ParseCount(t, 1, 1'000'000); }},
      {"max_admin_requests", "NUMBER", "64",
       "How many admin calls may wait or run at once. They count against no other limit.",
       [](Settings& s, Text t) { s.max_admin_requests = ParseCount(t, 1, 1'000'000); }},
      {"max_pending_logins", "NUMBER", "256",
       "How many logins may wait or run at once. One address may have a quarter of them.",
       [](Settings& s, Text t) { s.max_pending_logins = ParseCount(t, 1, 1'000'000); }},
      {"concurrent_writes", "MODE", "auto",
       "Which explicit transactions write side by side, and may have to be retried: with auto, "
       "those that ask to, that a driver retries, or that are not in the default database.",
       [](Settings& s, Text t) {
         const std::string mode(ParseChoice(t, {"auto", "on", "off"}));
         s.concurrent_writes = mode == "auto" ? ConcurrentWrites::kAuto
                               : mode == "on" ? ConcurrentWrites::kOn
                                              : ConcurrentWrites::kOff;
       }},
      {"write_transaction_timeout", "DURATION", "10m",
       "An explicit transaction that has kept other writers waiting this long is rolled back. 0 is "
       "never.",
       [](Settings& s, Text t) { s.write_transaction_timeout = ParseDuration(t, "0", "365d"); }},
      {"import_transaction_timeout", "DURATION", "1h",
       "An import that has kept other writers waiting this long is rolled back. 0 is never.",
       [](Settings& s, Text t) { s.import_transaction_timeout = ParseDuration(t, "0", "365d"); }},
      {"idle_write_timeout", "DURATION", "30s",
       "A write transaction that waits this long for its client is rolled back.",
       [](Settings& s, Text t) { s.idle_write_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"idle_read_timeout", "DURATION", "5m",
       "A read transaction or a stream of results that waits this long for its client is ended.",
       [](Settings& s, Text t) { s.idle_read_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"idle_import_timeout", "DURATION", "5m",
       "An import that waits this long for its client is rolled back.",
       [](Settings& s, Text t) { s.idle_import_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"idle_http_timeout", "DURATION", "75s",
       "An HTTP connection that waits this long for its next request is closed.",
       [](Settings& s, Text t) { s.idle_http_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"heartbeat_interval", "DURATION", "15s",
       "How often a quiet HTTP subscription sends a heartbeat, so that proxies keep it open.",
       [](Settings& s, Text t) { s.heartbeat_interval = ParseDuration(t, "100ms", "1h"); }},
      {"shutdown_grace_period", "DURATION", "3s",
       "How long running calls may go on after SIGTERM or SIGINT.",
       [](Settings& s, Text t) { s.shutdown_grace_period = ParseDuration(t, "0", "1h"); }},
  };
}

}  // namespace

void Setting::Assign(Settings& settings, std::string_view text) const {
  parse(settings, text);
  settings.texts[key] = text;
}

std::string Setting::flag() const {
  std::string name(key);
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

std::string Setting::variable() const {
  std::string name = "NEXUS_";
  for (const char letter : key) name += static_cast<char>(std::toupper(letter));
  return name;
}

std::span<const Setting> AllSettings() {
  static const std::vector<Setting> kTable = MakeTable();
  return kTable;
}

Settings DefaultSettings() {
  Settings settings;
  for (const Setting& setting : AllSettings()) setting.Assign(settings, setting.default_text);
  return settings;
}

}  // namespace nexus::config
