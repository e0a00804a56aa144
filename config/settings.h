// The server's settings, and the one table that names, describes and parses them.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <map>
#include "base/options/database_options.h"
#include "config/setting_text.h"

namespace nexus::config {

// Each field has the name of its setting. Start from DefaultSettings().
enum class ConcurrentWrites : uint8_t { kAuto, kOn, kOff };

struct Settings {
  DatabaseOptions database;
  std::optional<ListenAddress> grpc_listen;
  std::optional<ListenAddress> bolt_listen;
  std::optional<ListenAddress> http_listen;
  std::vector<std::string> http_hosts;
  std::vector<std::string> bolt_origins;
  std::optional<std::filesystem::path> tls_cert_file;
  std::optional<std::filesystem::path> tls_key_file;
  std::optional<std::filesystem::path> tls_client_ca_file;
  std::optional<std::filesystem::path> admin_password_file;
  bool reset_admin_password = false;  // admin_password_mode
  std::chrono::milliseconds session_lifetime{};
  std::string log_level;
  std::string log_format;
  std::chrono::milliseconds slow_request_time{};
  uint64_t max_memory_bytes = 0;
  uint64_t max_message_bytes = 0;
  uint64_t max_query_bytes = 0;
  uint64_t max_query_text_bytes = 0;
  uint32_t max_query_threads = 0;
  std::chrono::milliseconds query_timeout{};
  uint64_t plan_cache_bytes = 0;
  uint32_t threads_per_query = 0;
  std::string disabled_optimizer_rules;
  bool nested_properties = false;
  std::optional<std::filesystem::path> load_csv_dir;
  std::vector<std::string> load_csv_hosts;
  bool load_csv_backslash_escapes = true;

  uint32_t max_databases = 0;
  uint32_t max_idle_databases = 0;
  std::chrono::milliseconds idle_database_timeout{};
  uint64_t database_max_disk_bytes = 0;
  uint64_t database_max_memory_bytes = 0;
  uint32_t database_max_queries = 0;
  uint32_t max_grpc_connections = 0;
  uint32_t max_bolt_connections = 0;
  uint32_t max_http_connections = 0;
  uint32_t max_open_streams = 0;
  uint32_t max_queued_requests = 0;
  uint32_t max_admin_requests = 0;
  uint32_t max_pending_logins = 0;
  ConcurrentWrites concurrent_writes{};
  std::chrono::milliseconds write_transaction_timeout{};
  std::chrono::milliseconds import_transaction_timeout{};
  std::chrono::milliseconds idle_write_timeout{};
  std::chrono::milliseconds idle_read_timeout{};
  std::chrono::milliseconds idle_import_timeout{};
  std::chrono::milliseconds idle_http_timeout{};
  std::chrono::milliseconds heartbeat_interval{};
  std::chrono::milliseconds shutdown_grace_period{};

  // Each setting's value as it was given, by its key.
  std::map<std::string_view, std::string> texts;
};

struct Setting {
  std::string_view key;  // As in nexus.toml.
  std::string_view value_kind;
  std::string_view default_text;
  std::string_view description;
  // Throws kInvalidArgument, with a message that does not name the setting.
  std::function<void(Settings&, std::string_view text)> parse;

  // Parses the text, and keeps it.
  void Assign(Settings& settings, std::string_view text) const;

  std::string flag() const;
  std::string variable() const;
};

std::span<const Setting> AllSettings();

Settings DefaultSettings();

}  // namespace nexus::config
