#include "server/net/listener.h"

#include <arpa/inet.h>
#include <linux/tcp.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>

#include "base/error.h"
#include "base/log.h"

namespace nexus::net {
namespace {

constexpr std::chrono::milliseconds kRetryPause{100};
constexpr size_t kReservedDescriptors = 2;
// After a shortage, the storage engine and the reserve come before new clients.
constexpr size_t kDescriptorsToResume = 4;

void SetOption(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.get(), level, name, &value, sizeof value);
}

in_port_t& PortOf(sockaddr& address) {
  return address.sa_family == AF_INET ? reinterpret_cast<sockaddr_in&>(address).sin_port
                                      : reinterpret_cast<sockaddr_in6&>(address).sin6_port;
}

// An IPv4 client of an IPv6 socket gets its IPv4 address.
std::string PeerText(sockaddr& address) {
  char host[INET6_ADDRSTRLEN] = "";
  const in6_addr& wide = reinterpret_cast<sockaddr_in6&>(address).sin6_addr;
  const uint16_t port = ntohs(PortOf(address));
  if (address.sa_family == AF_INET) {
    inet_ntop(AF_INET, &reinterpret_cast<sockaddr_in&>(address).sin_addr, host, sizeof host);
  } else if (IN6_IS_ADDR_V4MAPPED(&wide)) {
    inet_ntop(AF_INET, &wide.s6_addr[12], host, sizeof host);
  } else {
    return fmt::format("[{}]:{}", inet_ntop(AF_INET6, &wide, host, sizeof host), port);
  }
  return fmt::format("{}:{}", host, port);
}

// Adds a listening socket for each address of the host that this machine has, all on one port.
// Returns why it could not, or nothing.
std::string BindAll(const std::string& host, uint16_t& port, std::vector<Descriptor>& sockets) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int status = getaddrinfo(host.c_str(), "0", &hints, &found))
    return gai_strerror(status);
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  int cause = 0;
  std::vector<std::string> seen;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    std::string text = PeerText(*entry->ai_addr);
    if (std::ranges::count(seen, text) > 0) continue;
    seen.push_back(std::move(text));
    Descriptor listening(socket(entry->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (listening) SetOption(listening, SOL_SOCKET, SO_REUSEADDR, 1);
    if (listening && entry->ai_family == AF_INET6) SetOption(listening, SOL_IPV6, IPV6_V6ONLY, 0);
    PortOf(*entry->ai_addr) = htons(port);
    socklen_t size = entry->ai_addrlen;
    if (listening && bind(listening.get(), entry->ai_addr, size) == 0 &&
        listen(listening.get(), SOMAXCONN) == 0 &&
        getsockname(listening.get(), entry->ai_addr, &size) == 0) {
      port = ntohs(PortOf(*entry->ai_addr));
      sockets.push_back(std::move(listening));
      continue;
    }
    cause = errno;
    if (cause == EADDRNOTAVAIL || cause == EAFNOSUPPORT) continue;
    sockets.clear();
    break;
  }
  return sockets.empty() ? std::generic_category().message(cause) : "";
}

}  // namespace

Listener::Listener(Connections& connections, Protocol protocol, config::ListenAddress address)
    : connections_(connections), protocol_(protocol), address_(std::move(address)) {
  std::string host = address_.host;
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  // To a gRPC server, either wildcard means both families.
  const bool means_both = protocol == Protocol::kGrpc && (host == "0.0.0.0" || host == "::");
  std::string failure = BindAll(means_both ? "::" : host, address_.port, sockets_);
  if (means_both && !failure.empty()) failure = BindAll("0.0.0.0", address_.port, sockets_);
  if (!failure.empty()) {
    throw Error(ErrorCode::kUnavailable,
                "Cannot listen on {}: {}. Free that address, or choose another with {}_listen.",
                address_.ToString(), failure, NameOf(protocol));
  }
  if (protocol != Protocol::kHttp) return;
  // A client that has sent nothing takes no descriptor for its first seconds.
  for (const Descriptor& socket : sockets_) SetOption(socket, IPPROTO_TCP, TCP_DEFER_ACCEPT, 1);
}

void Listener::Start(Handler handler) {
  handler_ = std::move(handler);
  thread_ = std::jthread([this](const std::stop_token& stop) { Run(stop); });
  pthread_setname_np(thread_.native_handle(), "nexus-accept");
}

void Listener::Stop() {
  thread_.request_stop();
  // This ends the thread's poll.
  for (const Descriptor& socket : sockets_) shutdown(socket.get(), SHUT_RDWR);
  thread_ = {};
  sockets_.clear();
}

void Listener::Run(const std::stop_token& stop) {
  std::vector<pollfd> watched;
  for (const Descriptor& socket : sockets_) watched.push_back({socket.get(), POLLIN});
  const size_t wanted_reserve = protocol_ == Protocol::kHttp ? kReservedDescriptors : 0;
  reserve_.reserve(wanted_reserve);
  for (std::chrono::steady_clock::time_point next_warning; !stop.stop_requested();) {
    while (reserve_.size() < wanted_reserve) {
      Descriptor spare(eventfd(0, EFD_CLOEXEC));
      if (!spare) break;
      reserve_.push_back(std::move(spare));
    }
    const int timeout_ms = reserve_.size() < wanted_reserve ? kRetryPause.count() : -1;
    bool is_short = poll(watched.data(), watched.size(), timeout_ms) < 0 && errno != EINTR;
    for (const pollfd& socket : watched) is_short |= socket.revents != 0 && !AcceptFrom(socket.fd);
    if (!is_short) continue;
    if (const auto now = std::chrono::steady_clock::now(); now >= next_warning) {
      next_warning = now + std::chrono::minutes(1);
      LogWarning(fmt::format("{}_listen waits for the process to have file descriptors again.",
                             NameOf(protocol_)));
    }
    do {
      std::this_thread::sleep_for(kRetryPause);
    } while (!stop.stop_requested() && wanted_reserve == 0 &&
             !HasFreeDescriptors(kDescriptorsToResume));
  }
}

bool Listener::AcceptFrom(int socket) try {
  sockaddr_in6 storage{};
  auto& peer = reinterpret_cast<sockaddr&>(storage);
  socklen_t size = sizeof storage;
  Descriptor client(accept4(socket, &peer, &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!client) {
    // Any other failure is that one client's.
    if (errno != EMFILE && errno != ENFILE && errno != ENOBUFS && errno != ENOMEM) return true;
    if (reserve_.empty()) return false;
    reserve_.pop_back();
    return AcceptFrom(socket);
  }
  std::unique_ptr<Connections::Slot> slot = connections_.Admit(protocol_);
  if (!slot) return true;
  SetOption(client, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(client, SOL_SOCKET, SO_KEEPALIVE, 1);
  handler_({std::move(client), peer.sa_family == AF_INET6, PeerText(peer), std::move(slot)});
  return true;
} catch (const std::exception&) {
  return false;
}

uint64_t BytesReadFrom(int socket) {
  tcp_info info{};
  socklen_t size = sizeof info;
  int unread = 0;
  if (getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size) != 0 ||
      ioctl(socket, FIONREAD, &unread) != 0) {
    return 0;
  }
  return info.tcpi_bytes_received - std::min<uint64_t>(info.tcpi_bytes_received, unread);
}

}  // namespace nexus::net
