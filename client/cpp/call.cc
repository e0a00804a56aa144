#include "client/cpp/call.h"

#include <fmt/format.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include "client/cpp/error.h"
#include "proto/error_table.h"
#include "proto/grpc_runtime.h"
#include "proto/parse.h"

namespace nexus::client {

class Connection {
 public:
  explicit Connection(const Options& options)
      : address_(options.address),
        stub_(grpc::CreateCustomChannel(address_, grpc::InsecureChannelCredentials(),
                                        ChannelArguments())) {}

  grpc::GenericStub& stub() { return stub_; }

  Error ErrorOf(const grpc::Status& status, const grpc::ClientContext& context) const {
    const auto& trailers = context.GetServerTrailingMetadata();
    if (const auto code = trailers.find(proto::kErrorCodeTrailer); code != trailers.end()) {
      const std::string_view name(code->second.data(), code->second.size());
      return {proto::MappingOfName(name).code, status.error_message()};
    }
    return {proto::MappingOfStatus(status.error_code()).code, Explain(status)};
  }

 private:
  static grpc::ChannelArguments ChannelArguments() {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);  // The server's settings are the limit.
    // `http_proxy` is set for reaching the web, and would capture even loopback traffic.
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    // Retries would keep a copy of what a stream has sent.
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    // A new client must not inherit another's wait after a failed attempt to connect.
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
    arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
    arguments.SetUserAgentPrefix("nexus-cpp/" NEXUS_VERSION);
    return arguments;
  }

  // For failures that gRPC itself reports.
  std::string Explain(const grpc::Status& status) const {
    const std::string& cause = status.error_message();
    switch (status.error_code()) {
      case grpc::UNAVAILABLE:
        return fmt::format(
            "Cannot reach {} ({}). Is nexusd running?", address_,
            cause.substr(cause.rfind(": ") == std::string::npos ? 0 : cause.rfind(": ") + 2));
      case grpc::DEADLINE_EXCEEDED:
        return fmt::format("The call to {} did not finish within its timeout.", address_);
      case grpc::UNIMPLEMENTED:
        return fmt::format("The server at {} does not know this call. Is it an older nexusd?",
                           address_);
      default:
        return fmt::format("The call to {} failed: {}", address_, cause);
    }
  }

  std::string address_;
  grpc::GenericStub stub_;
};

namespace {

void SetDeadline(grpc::ClientContext& context, Timeout timeout) {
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

}  // namespace

std::shared_ptr<Connection> Connect(const Options& options) {
  proto::KeepGrpcRunning();
  return std::make_shared<Connection>(options);
}

void CallUnary(Connection& connection, const char* method, Timeout timeout, const Message& request,
               Message& response) {
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  SetDeadline(context, timeout);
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

class Call::Impl {
 public:
  Impl(std::shared_ptr<Connection> connection, const char* method, Timeout timeout)
      : connection_(std::move(connection)) {
    SetDeadline(context_, timeout);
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
    }
    return *status_;
  }

  std::shared_ptr<Connection> connection_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  Slot write_;
  Slot read_;
  grpc::ByteBuffer incoming_;
  std::optional<grpc::Status> status_;
};

Call::Call(std::shared_ptr<Connection> connection, const char* method, Timeout timeout)
    : impl_(std::make_unique<Impl>(std::move(connection), method, timeout)) {}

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
