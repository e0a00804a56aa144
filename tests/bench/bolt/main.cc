// Point reads over Bolt, one at a time, from one client against Nexus and Neo4j. The floor is an
// echo of as many bytes, through the same client's socket.
#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <random>
#include <thread>

#include "client/bolt/connection.h"
#include "tests/bench/race/race.h"

namespace nexus::bench {
namespace {

namespace bolt = client::bolt;

constexpr int kReadsInRound = 4000;
constexpr int kRoundsToWarmUp = 30;
constexpr size_t kEchoBytes = 160;

// Sends back whatever its one client sends, from a thread that blocks.
class Echo {
 public:
  Echo() {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    auto* raw = reinterpret_cast<sockaddr*>(&address);
    if (bind(listener_, raw, size) != 0 || listen(listener_, 1) != 0 ||
        getsockname(listener_, raw, &size) != 0) {
      throw std::system_error(errno, std::generic_category());
    }
    address_ = {"127.0.0.1", std::to_string(ntohs(address.sin_port))};
    thread_ = std::jthread([this] { Serve(); });
  }

  const bolt::Address& address() const { return address_; }

 private:
  void Serve() const {
    const int peer = accept(listener_, nullptr, nullptr);
    const int on = 1;
    setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    std::array<char, kEchoBytes> bytes{};
    for (ssize_t size = 0; (size = read(peer, bytes.data(), bytes.size())) > 0;) {
      if (write(peer, bytes.data(), size) != size) break;
    }
    close(peer);
    close(listener_);
  }

  const int listener_ = socket(AF_INET, SOCK_STREAM, 0);
  bolt::Address address_;
  std::jthread thread_;
};

Contender Reading(bolt::Connection& connection, uint64_t users) {
  return [&connection, users](int round) {
    std::mt19937_64 random(round);
    uint64_t sum = 0;
    for (int i = 0; i < kReadsInRound; ++i) {
      connection.Read(
          "MATCH (u:User {id: $id}) RETURN u.name, u.age",
          [&](bolt::Writer& out) { out.Map(1).String("id").Unsigned(random() % users); },
          [&](bolt::Reader& in) {
            sum += in.String().size();
            sum += in.Integer();
          });
    }
    return sum;
  };
}

void Run(const char* our_uri, const char* their_uri, uint64_t users) {
  bolt::Connection ours(bolt::Address::Parse(our_uri), {});
  bolt::Connection theirs(bolt::Address::Parse(their_uri), {});
  const Contender nexus = Reading(ours, users);
  const Contender neo4j = Reading(theirs, users);
  Race({nexus, neo4j}, kRoundsToWarmUp);
  const std::vector<double> seconds = Race({nexus, neo4j});
  Report("point reads over Bolt", "Neo4j", kReadsInRound / seconds[0], kReadsInRound / seconds[1],
         "reads/s", 5);

  const Echo echo;
  bolt::Socket socket(echo.address());
  const Contender reads = [&](int round) {
    nexus(round);
    return uint64_t{0};
  };
  const Contender echoes = [&](int) {
    std::array<char, kEchoBytes> bytes{};
    for (int i = 0; i < kReadsInRound; ++i) {
      socket.Send({bytes.data(), bytes.size()});
      for (size_t left = bytes.size(); left > 0;) left -= socket.Receive(bytes).size();
    }
    return uint64_t{0};
  };
  const std::vector<double> floor = Race({reads, echoes}, 31);
  Report("point reads over Bolt", "a raw TCP round trip", kReadsInRound / floor[0],
         kReadsInRound / floor[1], "reads/s", 0.7);
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  if (argc != 4) {
    fmt::print(stderr, "Usage: nexus_bolt_bench NEXUS_URI NEO4J_URI USERS\n");
    return 2;
  }
  nexus::bench::Run(argv[1], argv[2], std::stoull(argv[3]));
}
