#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <thread>

#include "base/descriptor.h"
#include "client/cpp/client.h"

namespace nexus::client {
namespace {

// Greets one client in HTTP/2, and then reads until that leaves, without ever answering.
void GreetAndFallSilent(int listening) {
  const Descriptor link(accept(listening, nullptr, nullptr));
  constexpr char kEmptySettings[] = {0, 0, 0, 4, 0, 0, 0, 0, 0};
  send(link.get(), kEmptySettings, sizeof kEmptySettings, MSG_NOSIGNAL);
  for (char ignored[4096]; recv(link.get(), ignored, sizeof ignored, 0) > 0;) {
  }
}

TEST(KeepaliveTest, ACallToAServerThatHasFallenSilentFails) {
  const Descriptor listening(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  ASSERT_EQ(bind(listening.get(), generic, size), 0);
  ASSERT_EQ(listen(listening.get(), 1), 0);
  ASSERT_EQ(getsockname(listening.get(), generic, &size), 0);
  const std::jthread server(GreetAndFallSilent, listening.get());

  Client client(Options{.address = "127.0.0.1:" + std::to_string(ntohs(address.sin_port)),
                        .timeout = std::chrono::minutes(2),
                        .keepalive_interval = std::chrono::seconds(10)});
  EXPECT_THAT([&] { client.Ping(); },
              testing::Throws<Error>(testing::Property(&Error::code, v1::ERROR_CODE_UNAVAILABLE)));
}

}  // namespace
}  // namespace nexus::client
