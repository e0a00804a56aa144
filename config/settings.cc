#include "config/settings.h"

#include <algorithm>
#include <cctype>
#include <vector>

#include "config/machine_memory.h"
#include "storage/base/error.h"

namespace nexus::config {
namespace {

using Text = std::string_view;

uint64_t ParseCacheSize(Text text) {
  if (text != "auto") return ParseSize(text, "256KiB", "64TiB");
  return std::min(uint64_t{1} << 30, UsableMemoryBytes() / 4);
}

std::filesystem::path ParsePath(Text text) {
  if (text.empty()) throw Error(ErrorCode::kInvalidArgument, "the path is empty");
  return text;
}

std::vector<Setting> MakeTable() {
  return {
      {"data_dir", "PATH", "data", "The database's directory, which is made if it is missing.",
       [](Settings& s, Text t) { s.database.directory = ParsePath(t); }},
      {"grpc_listen", "ADDRESS", "127.0.0.1:7690",
       "Where to serve gRPC: HOST:PORT, or off. Port 0 takes a free port.",
       [](Settings& s, Text t) { s.grpc_listen = ParseListenAddress(t); }},
      {"log_level", "LEVEL", "info", "The least level to log: debug, info, warning, error or off.",
       [](Settings& s, Text t) {
         s.log_level = ParseChoice(t, {"debug", "info", "warning", "error", "off"});
       }},
      {"cache_size_bytes", "SIZE", "auto",
       "The page cache. auto is 1GiB, or 25% of memory if that is less.",
       [](Settings& s, Text t) { s.database.cache_size_bytes = ParseCacheSize(t); }},
      {"checkpoint_wal_bytes", "SIZE", "256MiB", "A checkpoint starts when the WAL is this long.",
       [](Settings& s, Text t) { s.database.checkpoint_wal_bytes = ParseSize(t, "4KiB", "1TiB"); }},
      {"checkpoint_interval", "DURATION", "5m",
       "A checkpoint starts when the WAL has had commits for this long. 0 is never.",
       [](Settings& s, Text t) { s.database.checkpoint_interval = ParseDuration(t, "0", "365d"); }},
      {"wal_retention", "DURATION", "24h", "How long sealed WAL segments are kept. 0 keeps none.",
       [](Settings& s, Text t) { s.database.wal_retention = ParseDuration(t, "0", "36500d"); }},
      {"max_message_bytes", "SIZE", "64MiB", "The largest request or response message.",
       [](Settings& s, Text t) { s.max_message_bytes = ParseSize(t, "1MiB", "1GiB"); }},
      {"max_value_bytes", "SIZE", "32MiB", "The largest property value.",
       [](Settings& s, Text t) {
         s.database.limits.max_value_bytes = ParseSize(t, "1KiB", "1GiB");
       }},
      {"max_nesting_depth", "NUMBER", "256", "How deep lists and maps may nest, up to 1024.",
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
      {"max_query_bytes", "SIZE", "25%", "The memory of one traversal or path search.",
       [](Settings& s, Text t) { s.max_query_bytes = ParseSize(t, "64KiB", "64TiB"); }},
      {"max_open_streams", "NUMBER", "1024",
       "How many streaming calls, transactions among them, may be open at once.",
       [](Settings& s, Text t) { s.max_open_streams = ParseCount(t, 1, 1'000'000); }},
      {"max_queued_requests", "NUMBER", "4096",
       "How many other calls may wait or run at once. Single gets and status do not count.",
       [](Settings& s, Text t) { s.max_queued_requests = ParseCount(t, 1, 1'000'000); }},
      {"idle_write_timeout", "DURATION", "30s",
       "A write transaction that waits this long for its client is rolled back.",
       [](Settings& s, Text t) { s.idle_write_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"idle_read_timeout", "DURATION", "5m",
       "A read transaction or a stream of results that waits this long for its client is ended.",
       [](Settings& s, Text t) { s.idle_read_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"idle_import_timeout", "DURATION", "5m",
       "An import that waits this long for its client is rolled back.",
       [](Settings& s, Text t) { s.idle_import_timeout = ParseDuration(t, "1ms", "365d"); }},
      {"shutdown_grace_period", "DURATION", "3s",
       "How long running calls may go on after SIGTERM or SIGINT.",
       [](Settings& s, Text t) { s.shutdown_grace_period = ParseDuration(t, "0", "1h"); }},
  };
}

}  // namespace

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
  for (const Setting& setting : AllSettings()) setting.assign(settings, setting.default_text);
  return settings;
}

}  // namespace nexus::config
