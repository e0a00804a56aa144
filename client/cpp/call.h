// With connection.h, the library's only contact with gRPC. Not for applications.
#pragma once

#include <google/protobuf/message.h>

#include <functional>
#include <memory>
#include <string>

#include "client/cpp/options.h"

namespace nexus::client {

using Message = google::protobuf::Message;

// A channel to one server. It connects at the first call, and again after losing the connection.
class Connection;
std::shared_ptr<Connection> Connect(const Options& options);

// `method` is a path such as "/nexus.v1.AdminService/Ping". `response` must be empty.
void CallUnary(Connection& connection, const char* method, const CallBounds& bounds,
               const Message& request, Message& response);

// Likewise, but it sends no credentials.
void CallAnonymously(Connection& connection, const char* method, const CallBounds& bounds,
                     const Message& request, Message& response);

// Logs out, if the connection has a token. One that the server no longer knows is no failure.
void EndSession(Connection& connection, const CallBounds& bounds);

// A streaming call, driven by the one thread that uses it. Destroying it cancels it.
//
// A read is always pending, and Send hands over what arrives while it waits: so a server that will
// not read until it can write never deadlocks with this side.
class Call {
 public:
  Call(std::shared_ptr<Connection> connection, const char* method, const CallBounds& bounds);
  ~Call();

  // Waits for the previous request to leave, then starts sending this one. Meanwhile it calls
  // `on_response`, which must Receive, for each response. Throws if the call has ended.
  void Send(const Message& request, const std::function<void()>& on_response = {});

  // Says that no more requests follow.
  void EndRequests(const std::function<void()>& on_response = {});

  // Waits for the next response. Returns false once the call has ended well, and otherwise throws.
  bool Receive(Message& response);

  // Receive, where the protocol owes a response.
  void ReceiveExpected(Message& response);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace nexus::client
