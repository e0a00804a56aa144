#include "client/cpp/call.h"

#include <grpcpp/grpcpp.h>

#include "client/cpp/connection.h"
#include "proto/grpc_runtime.h"
#include "proto/parse.h"

namespace nexus::client {

namespace {

struct Cancel {
  void operator()() const { context.TryCancel(); }
  grpc::ClientContext& context;
};

void Prepare(grpc::ClientContext& context, const std::string& token, const CallBounds& bounds) {
  const Timeout& timeout = bounds.timeout;
  // gRPC would end the process for other bytes.
  if (!std::ranges::all_of(bounds.database, [](char byte) { return byte > ' ' && byte <= '~'; })) {
    throw Error(v1::ERROR_CODE_INVALID_ARGUMENT, "A database's name is one word of ASCII.");
  }
  if (!bounds.database.empty()) context.AddMetadata("nexus-database", bounds.database);
  if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
  // Anything longer is as good as no limit, and could overflow the clock.
  if (timeout && *timeout < std::chrono::years(100)) {
    context.set_deadline(std::chrono::system_clock::now() + *timeout);
  }
}

grpc::ByteBuffer Serialize(const Message& message) {
  const size_t size = message.ByteSizeLong();
  if (size > INT32_MAX) {
    throw Error(v1::ERROR_CODE_LIMIT_EXCEEDED, "The request is larger than 2 GiB.");
  }
  grpc::Slice slice(size);
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(slice.begin()));
  return {&slice, 1};
}

void Parse(grpc::ByteBuffer& buffer, Message& response) {
  if (const std::optional<v1::Error> error = proto::Parse(buffer, response)) {
    throw Error(v1::ERROR_CODE_INTERNAL, "Cannot read the server's response. " + error->message());
  }
}

void CallWithToken(Connection& connection, const char* method, const std::string& token,
                   const CallBounds& bounds, const Message& request, Message& response) {
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  Prepare(context, token, bounds);
  const std::stop_callback on_stop(bounds.stop, Cancel{context});
  const auto call =
      connection.stub().PrepareUnaryCall(&context, method, Serialize(request), &queue);
  grpc::ByteBuffer buffer;
  grpc::Status status;
  call->StartCall();
  call->Finish(&buffer, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  if (!status.ok()) throw connection.ErrorOf(status, context);
  Parse(buffer, response);
}

std::string TokenOf(Connection& connection, const CallBounds& bounds) {
  return connection.Token([&](const v1::LoginRequest& request) {
    v1::LoginResponse response;
    CallAnonymously(connection, "/nexus.v1.AccessService/Login", bounds, request, response);
    return response;
  });
}

}  // namespace

std::shared_ptr<Connection> Connect(const Options& options) {
  proto::KeepGrpcRunning();
  return std::make_shared<Connection>(options);
}

void CallUnary(Connection& connection, const char* method, const CallBounds& bounds,
               const Message& request, Message& response) {
  const std::string token = TokenOf(connection, bounds);
  try {
    return CallWithToken(connection, method, token, bounds, request, response);
  } catch (const Error& error) {
    // The server may have restarted since the login. A call that it refuses so has done nothing.
    if (error.code() != v1::ERROR_CODE_UNAUTHENTICATED || !connection.Forget(token)) throw;
  }
  CallWithToken(connection, method, TokenOf(connection, bounds), bounds, request, response);
}

void CallAnonymously(Connection& connection, const char* method, const CallBounds& bounds,
                     const Message& request, Message& response) {
  CallWithToken(connection, method, "", bounds, request, response);
}

void EndSession(Connection& connection, const CallBounds& bounds) {
  const std::string token = connection.HeldToken();
  if (token.empty()) return;
  try {
    v1::LogoutResponse response;
    CallWithToken(connection, "/nexus.v1.AccessService/Logout", token, bounds, v1::LogoutRequest(),
                  response);
  } catch (const Error& error) {
    if (error.code() != v1::ERROR_CODE_UNAUTHENTICATED) throw;
  }
  connection.Forget(token);
}

class Call::Impl {
 public:
  Impl(std::shared_ptr<Connection> connection, const char* method, const CallBounds& bounds)
      : connection_(std::move(connection)),
        token_(TokenOf(*connection_, bounds)),
        on_stop_(bounds.stop, Cancel{context_}) {
    Prepare(context_, token_, bounds);
    stream_ = connection_->stub().PrepareCall(&context_, method, &queue_);
    stream_->StartCall(write_.Start());
    stream_->Read(&incoming_, read_.Start());
  }

  ~Impl() {
    if (!status_) context_.TryCancel();
    Await(write_);
    Await(read_);
    Finish();
  }

  void Send(const Message& request, const std::function<void()>& on_response) {
    const grpc::ByteBuffer buffer = Serialize(request);
    if (!AwaitWritable(on_response)) ThrowEnded();
    stream_->Write(buffer, write_.Start());
  }

  void EndRequests(const std::function<void()>& on_response) {
    if (AwaitWritable(on_response)) stream_->WritesDone(write_.Start());
  }

  bool Receive(Message& response) {
    Await(read_);
    if (!read_.ok) {
      if (!Finish().ok()) throw connection_->ErrorOf(*status_, context_);
      return false;
    }
    grpc::ByteBuffer buffer;
    buffer.Swap(&incoming_);
    stream_->Read(&incoming_, read_.Start());
    response.Clear();
    Parse(buffer, response);
    return true;
  }

  [[noreturn]] void ThrowEnded() {
    // The status comes after any responses, which nobody waits for any more.
    for (Await(read_); read_.ok; Await(read_)) stream_->Read(&incoming_, read_.Start());
    if (!Finish().ok()) throw connection_->ErrorOf(*status_, context_);
    throw Error(v1::ERROR_CODE_INVALID_STATE, "The call has already ended.");
  }

 private:
  // The one operation of a kind that gRPC allows at a time. Its address is its tag.
  struct Slot {
    bool pending = false;
    bool ok = true;

    void* Start() {
      pending = true;
      return this;
    }
  };

  void AwaitEvent() {
    void* tag = nullptr;
    bool ok = false;
    queue_.Next(&tag, &ok);
    *static_cast<Slot*>(tag) = {.pending = false, .ok = ok};
  }

  void Await(const Slot& slot) {
    while (slot.pending) AwaitEvent();
  }

  // Returns false if the call has ended.
  bool AwaitWritable(const std::function<void()>& on_response) {
    while (true) {
      if (!read_.pending && !read_.ok) return false;
      if (!read_.pending && on_response) {
        on_response();
      } else if (write_.pending || (!write_.ok && read_.pending)) {
        AwaitEvent();
      } else {
        return write_.ok;
      }
    }
  }

  const grpc::Status& Finish() {
    if (!status_) {
      Slot finish;
      stream_->Finish(&status_.emplace(), finish.Start());
      Await(finish);
      if (status_->error_code() == grpc::UNAUTHENTICATED) connection_->Forget(token_);
    }
    return *status_;
  }

  std::shared_ptr<Connection> connection_;
  const std::string token_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::stop_callback<Cancel> on_stop_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  Slot write_;
  Slot read_;
  grpc::ByteBuffer incoming_;
  std::optional<grpc::Status> status_;
};

Call::Call(std::shared_ptr<Connection> connection, const char* method, const CallBounds& bounds)
    : impl_(std::make_unique<Impl>(std::move(connection), method, bounds)) {}

Call::~Call() = default;

void Call::Send(const Message& request, const std::function<void()>& on_response) {
  impl_->Send(request, on_response);
}

void Call::EndRequests(const std::function<void()>& on_response) {
  impl_->EndRequests(on_response);
}

bool Call::Receive(Message& response) { return impl_->Receive(response); }

void Call::ReceiveExpected(Message& response) {
  if (!impl_->Receive(response)) impl_->ThrowEnded();
}

}  // namespace nexus::client
