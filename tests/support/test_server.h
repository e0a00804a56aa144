#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "config/settings.h"
#include "tests/support/scratch_directory.h"

namespace nexus {
class Daemon;
}

namespace nexus::test {

// A running server inside the test's process, on a free loopback port and in a scratch directory.
class TestServer {
 public:
  // It sets the directory and the addresses itself, and has no grace period at shutdown.
  explicit TestServer(config::Settings settings = config::DefaultSettings());
  ~TestServer();

  // HOST:PORT. It changes with each start.
  const std::string& address() const { return address_; }
  const std::filesystem::path& data_dir() const { return settings_.database.directory; }

  void Stop();
  // After Stop, on the same data.
  void Start();

 private:
  ScratchDirectory scratch_;
  config::Settings settings_;
  std::unique_ptr<Daemon> server_;
  std::string address_;
};

}  // namespace nexus::test
