#pragma once

#include "server/bolt/exchange.h"

namespace nexus::bolt {

// One client's conversation, after the handshake. Between transactions it is only this object: it
// holds no thread and counts as no request.
class Session {
 public:
  struct Identity {
    uint64_t number = 0;
    std::string peer;
    std::string own_address;
  };

  Session(Shared& shared, Link& link, Dialect dialect, Identity identity);

  // Answers the messages that have come, and ends. It holds `owner` until then.
  service::Detached Run(std::shared_ptr<void> owner);

 private:
  enum class State : uint8_t { kNew, kGreeted, kReady, kFailed, kEnded };

  service::Task<> AnswerAll();
  service::Task<> Answer(std::string bytes);
  service::Task<> AnswerWhenReady(Message message);
  service::Task<> Greet(const cypher::Datum& options);
  service::Task<> LogIn(const cypher::Datum& credentials);
  void LogOff();
  void Route(const Message& message);
  void Fail(const Error& failure);

  Exchange exchange_;
  const uint64_t number_;
  std::string address_;  // Of the server, as the client knows it.
  State state_ = State::kNew;
  // What ended a transaction between two messages, for the next to be told.
  std::optional<Error> untold_;
};

}  // namespace nexus::bolt
