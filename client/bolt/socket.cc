// The only file here that includes Asio, which is slow to compile.
#include "client/bolt/socket.h"

#include <fmt/format.h>

#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>

#include "base/text/printable.h"
#include "client/cpp/error.h"

namespace nexus::client::bolt {

namespace asio = boost::asio;
using asio::ip::tcp;

Address Address::Parse(std::string_view uri) {
  const auto refuse = [](std::string_view advice) {
    // It may hold a password, so it is not shown.
    return Error(v1::ERROR_CODE_INVALID_ARGUMENT,
                 fmt::format("That is no address of Bolt. {}", advice));
  };
  const size_t separator = uri.find("://");
  std::string_view scheme = uri.substr(0, separator);
  Address address{.port = "7687"};
  if (scheme.ends_with("+s") || scheme.ends_with("+ssc")) {
    address.tls = scheme.ends_with("+s") ? Tls::kVerified : Tls::kUnverified;
    scheme = scheme.substr(0, scheme.rfind('+'));
  }
  if (separator == uri.npos || (scheme != "bolt" && scheme != "neo4j")) {
    throw refuse("Write bolt://HOST:PORT, or for TLS bolt+s://HOST:PORT.");
  }
  std::string_view rest = uri.substr(separator + 3);
  if (rest.ends_with('/')) rest.remove_suffix(1);
  if (const size_t colon = rest.rfind(':'); colon != rest.npos && !rest.ends_with(']')) {
    address.port = rest.substr(colon + 1);
    rest = rest.substr(0, colon);
  }
  address.host =
      rest.starts_with('[') && rest.ends_with(']') ? rest.substr(1, rest.size() - 2) : rest;
  if (address.host.empty() || address.host.find_first_of("@/?") != rest.npos ||
      address.port.empty() || address.port.size() > 5 ||
      address.port.find_first_not_of("0123456789") != rest.npos ||
      std::stoi(address.port) > UINT16_MAX) {
    throw refuse(
        "It takes only a host and a port; the user and the database have options of their own.");
  }
  return address;
}

struct Socket::Impl {
  template <typename Action>
  auto Trying(std::string_view failure, const Action& action) {
    try {
      return action();
    } catch (const boost::system::system_error& error) {
      throw Error(v1::ERROR_CODE_UNAVAILABLE,
                  fmt::format("{} {}: {}.", failure, name, error.code().message()));
    }
  }

  void StartTls(const Address& address) {
    context.emplace(asio::ssl::context::tls_client);
    if (address.tls == Address::Tls::kVerified) {
      context->set_default_verify_paths();
      context->set_verify_mode(asio::ssl::verify_peer);
      context->set_verify_callback(asio::ssl::host_name_verification(address.host));
    }
    tls.emplace(socket, *context);
    SSL_set_tlsext_host_name(tls->native_handle(), address.host.c_str());
    tls->handshake(asio::ssl::stream_base::client);
  }

  std::string name;
  asio::io_context io{1};
  tcp::socket socket{io};
  std::optional<asio::ssl::context> context;
  std::optional<asio::ssl::stream<tcp::socket&>> tls;
};

Socket::Socket(const Address& address) : impl_(std::make_unique<Impl>()) {
  impl_->name = Printable(fmt::format("{}:{}", address.host, address.port));
  impl_->Trying("Cannot reach", [&] {
    asio::connect(impl_->socket, tcp::resolver(impl_->io).resolve(address.host, address.port));
    impl_->socket.set_option(tcp::no_delay(true));
    impl_->socket.set_option(tcp::socket::keep_alive(true));
    if (address.tls != Address::Tls::kOff) impl_->StartTls(address);
  });
}

Socket::~Socket() = default;

void Socket::Send(std::string_view bytes) {
  impl_->Trying("Lost the connection to", [&] {
    return impl_->tls ? asio::write(*impl_->tls, asio::buffer(bytes))
                      : asio::write(impl_->socket, asio::buffer(bytes));
  });
}

std::string_view Socket::Receive(std::span<char> buffer) {
  const asio::mutable_buffer room(buffer.data(), buffer.size());
  return {buffer.data(), impl_->Trying("Lost the connection to", [&] {
            return impl_->tls ? impl_->tls->read_some(room) : impl_->socket.read_some(room);
          })};
}

}  // namespace nexus::client::bolt
