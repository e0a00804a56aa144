#pragma once

#include "server/bolt/dialect.h"
#include "server/bolt/link.h"
#include "server/bolt/options.h"
#include "server/service/request_gate.h"
#include "server/service/transaction.h"

namespace nexus::bolt {

// What all connections share. Usable from any thread.
struct Shared {
  explicit Shared(service::Server& served);

  service::Server& server;
  service::Method& login;
  service::Method& query;
  service::Method& transaction;
};

// A session's end of its link: messages in and out, and whose they are.
class Exchange {
 public:
  // Runs as a request, which is admitted by then.
  using Job = std::function<service::Task<>(service::Request&, service::RequestGate&)>;

  Exchange(Shared& shared, Link& link, std::string peer)
      : shared_(shared), link_(link), peer_(std::move(peer)) {}

  const Shared& shared() const { return shared_; }
  service::Server& server() const { return shared_.server; }

  Link& link() const { return link_; }

  // A large message moves the session off the socket's thread.
  service::Task<Message> Decode(std::string bytes);

  // Answers gather here until a Flush, so that those of one round trip leave together.
  std::string& out() { return out_; }
  // `write` adds the map.
  void Succeed(const auto& write) { AppendMessage(out_, Verb::kSuccess, 1, write); }
  void Succeed();
  void Fail(const Error& error);
  void Ignore();
  void Flush();
  void FlushIfLarge() {
    if (out_.size() >= Link::kCongestionBytes) Flush();
  }

  // Takes the job through the gate, and throws its failure as the client should hear it.
  service::Task<> Request(service::Method& method, std::optional<std::chrono::milliseconds> timeout,
                          const Job& job);

  Dialect dialect;
  service::Caller caller;
  NotificationFilter notification_filter;
  // What the driver has told of its next transaction.
  service::Concurrency next_concurrency = service::Concurrency::kDefaultOrRetry;
  bool lost_last_conflict = false;  // Then its next transaction that may write is exclusive.

 private:
  Shared& shared_;
  Link& link_;
  const std::string peer_;
  std::string out_;
};

bool IsViolation(const Error& failure);

}  // namespace nexus::bolt
