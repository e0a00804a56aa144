// Not for applications.
#pragma once

#include <grpcpp/generic/generic_stub.h>

#include <chrono>
#include <functional>
#include <string>

#include "base/mutex.h"
#include "client/cpp/error.h"
#include "client/cpp/options.h"
#include "nexus/v1/access_service.pb.h"

namespace nexus::client {

// A channel, and the credentials that its calls carry. Usable from any thread.
class Connection {
 public:
  using LogIn = std::function<v1::LoginResponse(const v1::LoginRequest&)>;

  // Throws INVALID_ARGUMENT for options that do not fit together.
  explicit Connection(const Options& options);

  grpc::GenericStub& stub() { return stub_; }

  // What the next call should send; empty for nothing. Calls `log_in` if a session is due.
  std::string Token(const LogIn& log_in);
  // Likewise, but it never logs in.
  std::string HeldToken();
  // After the server has refused `token`. Returns whether a login may bring a better one.
  bool Forget(const std::string& token);

  Error ErrorOf(const grpc::Status& status, const grpc::ClientContext& context) const;

 private:
  using Clock = std::chrono::steady_clock;

  std::string Explain(const grpc::Status& status) const;

  const Options options_;
  grpc::GenericStub stub_;
  Mutex mutex_;  // Held during a login, so that many threads make one.
  std::string session_ ABSL_GUARDED_BY(mutex_);
  Clock::time_point renewal_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::client
