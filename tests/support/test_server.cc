#include "tests/support/test_server.h"

#include <spdlog/spdlog.h>

#include "server/daemon.h"

namespace nexus::test {

TestServer::TestServer(config::Settings settings) : settings_(std::move(settings)) {
  spdlog::set_level(spdlog::level::warn);
  settings_.database.directory = scratch_.path() / "data";
  settings_.grpc_listen = config::ListenAddress{"127.0.0.1", 0};
  settings_.bolt_listen.reset();
  settings_.http_listen.reset();
  settings_.shutdown_grace_period = {};
  Start();
}

TestServer::~TestServer() = default;

void TestServer::Stop() {
  server_->Stop();
  server_.reset();
}

void TestServer::Start() {
  server_ = std::make_unique<Daemon>(settings_);
  address_ = server_->grpc_address().value().ToString();
}

}  // namespace nexus::test
