// As much of a client of Bolt, 5.1 to 5.4, as reading a Neo4j database takes.
#pragma once

#include <absl/functional/function_ref.h>

#include <vector>

#include "client/bolt/socket.h"
#include "formats/packstream/chunks.h"

namespace nexus::client::bolt {

using nexus::bolt::Reader;
using nexus::bolt::Writer;

struct Login {
  std::string user;  // Empty for none.
  std::string password;
  std::string database;  // Empty for the user's own.
};

// After any failure, which is an Error, it is of no more use.
class Connection {
 public:
  // It must read all of a record's values.
  using OnRecord = absl::FunctionRef<void(Reader& values)>;
  // It writes a map.
  using Parameters = absl::FunctionRef<void(Writer& out)>;

  Connection(const Address& address, const Login& login);

  // Runs a statement that only reads, as a transaction of its own, in one round trip.
  void Read(std::string_view text, Parameters parameters, OnRecord on_record);
  void Read(std::string_view text, OnRecord on_record);
  // Likewise for one that may write.
  void Write(std::string_view text, Parameters parameters, OnRecord on_record);

 private:
  void Run(std::string_view mode, std::string_view text, Parameters parameters, OnRecord on_record);
  void ShakeHands();
  // Sends what has gathered, and reads until so many messages have succeeded.
  void Exchange(int answers, OnRecord on_record);
  std::string NextMessage();

  Socket socket_;
  const std::string database_;
  std::string out_;
  std::vector<char> buffer_ = std::vector<char>(size_t{64} << 10);
  std::string_view unread_;
  nexus::bolt::Dechunker dechunker_;
};

}  // namespace nexus::client::bolt
