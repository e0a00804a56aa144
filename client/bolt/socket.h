#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace nexus::client::bolt {

struct Address {
  enum class Tls : uint8_t { kOff, kVerified, kUnverified };

  // bolt://HOST[:PORT], or with neo4j for bolt, and with +s or +ssc for TLS. Throws
  // INVALID_ARGUMENT.
  static Address Parse(std::string_view uri);

  std::string host;
  std::string port;
  Tls tls{};
};

// A blocking connection. Every failure is an Error of code UNAVAILABLE.
class Socket {
 public:
  explicit Socket(const Address& address);
  ~Socket();

  void Send(std::string_view bytes);
  // At least one byte, in `buffer`.
  std::string_view Receive(std::span<char> buffer);

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace nexus::client::bolt
