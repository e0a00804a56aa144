#pragma once

#include <chrono>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

namespace nexus::client {

inline constexpr std::string_view kDefaultAddress = "127.0.0.1:7690";

// The time allowed for a whole call, stream, transaction, pipeline or import. Empty for no limit.
using Timeout = std::optional<std::chrono::milliseconds>;

// What may end a call early, and the database that it is for.
struct CallBounds {
  Timeout timeout;
  std::stop_token stop;
  std::string database;
};

// Each but the name is PEM text.
struct TlsOptions {
  std::string authorities;  // That may sign the server's certificate. Empty for the system's.
  // For a server that asks for a client's certificate.
  std::string certificate_chain;
  std::string private_key;
  std::string server_name;  // To find in the server's certificate. Empty for the address's host.
};

// How a Client reaches its server.
struct Options {
  std::string address{kDefaultAddress};  // HOST:PORT
  Timeout timeout;
  std::optional<TlsOptions> tls;
  // An API token; or a user and its password, with which the client logs in when it has to.
  std::string token;
  std::string user;
  std::string password;
  // During a call, the client pings a server that has been silent this long, and fails the call
  // with UNAVAILABLE if no answer comes. At least 10 s; 0 sends no pings.
  std::chrono::milliseconds keepalive_interval = std::chrono::seconds(30);

  std::string database;  // Empty for the user's home database.
};

}  // namespace nexus::client
