#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace nexus::client {

inline constexpr std::string_view kDefaultAddress = "127.0.0.1:7690";

// The time allowed for a whole call, stream, transaction, pipeline or import. Empty for no limit.
using Timeout = std::optional<std::chrono::milliseconds>;

// How a Client reaches its server.
struct Options {
  std::string address{kDefaultAddress};  // HOST:PORT
  Timeout timeout;
};

}  // namespace nexus::client
