#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/async_stream.h>

#include "base/mutex.h"
#include "server/grpc/call.h"

namespace nexus::rpc {

class Health;

// A call that has come through gRPC's listener.
class NetworkCall : public Call {
 public:
  NetworkCall(service::Server& server, Health& health,
              const google::protobuf::MethodDescriptor& method)
      : Call(server, method), health_(health) {}

  Health& health() const { return health_; }
  void Cancel() override { context_.TryCancel(); }

 protected:
  // These must come before the call is asked for, and after it arrives or never will.
  void WatchForCancellation();
  void Begin(const service::Method& served);
  void Abandon() { end_.Abandon(); }

  // Sends the replies and the status, and waits until they have left.
  service::Task<> Finish(std::optional<Error> failure);

  // Empty if the client sent none.
  std::string_view Header(const char* name) const;

  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> stream_{&context_};

 private:
  void StartRead(grpc::ByteBuffer& message, Event& done) override;
  void StartWrite(const grpc::ByteBuffer& message, Event& done) override;
  void OnCompleted(const Step& step) override;
  service::Task<> AwaitOrCancel(const Step& step);

  Health& health_;
  // A cancellation may be heard on one thread before another has begun the call.
  Mutex begin_mutex_;
  bool cancelled_ ABSL_GUARDED_BY(begin_mutex_) = false;
  Step finish_;
  Step end_;
};

}  // namespace nexus::rpc
