// What the front ends on Asio share. Each includes it in one file only, as Asio is slow to compile.
#pragma once

#include <pthread.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <thread>

#include "base/error.h"
#include "base/log.h"
#include "server/net/certificates.h"
#include "server/net/listener.h"

namespace nexus::listening {

namespace asio = boost::asio;
using asio::ip::tcp;

// Hands the accepted descriptor over to a socket that has none.
void Adopt(net::Accepted& accepted, auto& socket) {
  socket.assign(accepted.is_ipv6 ? tcp::v6() : tcp::v4(), accepted.socket.get());
  accepted.socket.Release();
}

// It calls `run(io)` until `io` stops or has no work.
std::jthread StartThread(asio::io_context& io, const char* name, auto run) {
  std::jthread thread([&io, name, run] {
    while (!io.stopped()) {
      try {
        run(io);
      } catch (...) {
        LogError(fmt::format("The thread {} met a failure: {}", name, CurrentError().what()));
      }
    }
  });
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

}  // namespace nexus::listening
