#include "server/grpc/call.h"

#include <grpcpp/impl/codegen/proto_utils.h>

#include "base/memory.h"
#include "proto/error_codec.h"
#include "proto/parse.h"

namespace nexus::rpc {

using service::Request;
using service::Task;

Event& Call::Step::Start(Call& call) {
  call_ = call.shared_from_this();
  state_ = State::kPending;
  return *this;
}

void Call::Step::Complete(bool ok) {
  NEXUS_ASSERT(pending());  // Also orders this thread after the one that started the step.
  const std::shared_ptr<Call> call = std::move(call_);
  if (ok && this == &call->read_) {
    // The frames of HTTP/2 and TLS add to each message, and to each 16 KiB of it.
    const uint64_t bytes = call->incoming_bytes();
    call->received_bytes_ += bytes + bytes / 64 + 64;
  }
  state_ = ok ? State::kDone : State::kFailed;
  if (!ok && this == &call->write_) call->request_->Stop(Request::StopReason::kClientLeft);
  call->OnCompleted(*this);
}

void Call::ReadAhead() {
  if (!std::exchange(is_reading_, true)) StartRead(incoming_, read_.Start(*this));
}

void Call::RefuseMessage(Refusal refusal) {
  if (!read_.pending()) return Cancel();
  refusal_ = refusal;
  request_->Wake();
}

Error Call::MessageTooLarge() const {
  if (request_->caller().is_anonymous()) {
    return {ErrorCode::kLimitExceeded,
            "The message is larger than is allowed before login ({} bytes).",
            kMaxAnonymousMessageBytes};
  }
  return {ErrorCode::kLimitExceeded, "The message is larger than max_message_bytes ({}).",
          server_.settings().max_message_bytes};
}

Task<bool> Call::AwaitMessage() {
  ReadAhead();
  if (!readable()) {
    for (service::ClientWait wait(*request_, idle_limit_); !readable();) co_await wait.Sleep();
  }
  if (refusal_ != Refusal::kNone)
    throw refusal_ == Refusal::kTooLarge ? MessageTooLarge() : OutOfMemory();
  request_->cancellation().ThrowIfStopped();
  if (read_.failed() && !method_.client_streaming())
    throw Error(ErrorCode::kInvalidArgument, "The call ended without its message.");
  co_return !read_.failed();
}

Task<bool> Call::Receive(google::protobuf::Message& message) {
  // For a method that takes one message, the dispatcher has waited.
  if (method_.client_streaming()) {
    const bool has_message = co_await AwaitMessage();
    if (!has_message) co_return false;
    is_reading_ = false;
  }
  const size_t bytes = incoming_bytes();
  const bool is_anonymous = request_->caller().is_anonymous();
  if (bytes > server_.settings().max_message_bytes) throw MessageTooLarge();
  std::function<void()> check;
  if (bytes > service::kSmallMessageBytes && !is_anonymous) {
    co_await server_.query_threads().TurnToDecode(*request_, bytes);
    check = [this] { request_->Check(); };
  }
  if (const auto fault = proto::Parse(incoming_, message, check)) throw proto::DecodeError(*fault);
  if (is_anonymous && bytes > kMaxAnonymousMessageBytes) throw MessageTooLarge();
  co_return true;
}

Task<> Call::AwaitWritable() {
  for (service::ClientWait wait(*request_, idle_limit_); !writable();) co_await wait.Sleep();
}

void Call::Write(const grpc::ByteBuffer& bytes) {
  NEXUS_ASSERT(writable());
  if (!write_.failed()) StartWrite(bytes, write_.Start(*this));
}

grpc::ByteBuffer Call::Serialize(const google::protobuf::MessageLite& message) const {
  const size_t size = message.ByteSizeLong();
  if (size > server_.settings().max_message_bytes) {
    throw Error(ErrorCode::kLimitExceeded,
                "The response would take {} bytes, more than max_message_bytes ({}).", size,
                server_.settings().max_message_bytes);
  }
  const grpc::Slice slice(size);
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(slice.begin()));
  return {&slice, 1};
}

size_t Call::reply_bytes() const {
  size_t bytes = 0;
  for (const grpc::ByteBuffer& reply : replies_) bytes += reply.Length();
  return bytes;
}

}  // namespace nexus::rpc
