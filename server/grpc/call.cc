#include "server/grpc/call.h"

#include <absl/strings/str_replace.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "base/memory.h"
#include "proto/error_codec.h"
#include "proto/parse.h"
#include "server/grpc/status.h"

namespace nexus::rpc {
namespace {

using service::Request;
using service::Task;

std::optional<Request::Clock::time_point> DeadlineOf(const grpc::ServerContext& context) {
  const auto deadline = context.deadline();
  if (deadline == std::chrono::system_clock::time_point::max()) return std::nullopt;
  constexpr std::chrono::system_clock::duration kFarOff = service::kLongestTimeout;
  return Request::Clock::now() + std::min(kFarOff, deadline - std::chrono::system_clock::now());
}

// gRPC gives a URI, such as ipv4:127.0.0.1:5000 or ipv6:%5B::1%5D:5000.
std::string PeerOf(const grpc::ServerContext& context) {
  std::string peer = context.peer();
  peer.erase(0, peer.find(':') + 1);
  if (peer.starts_with('%')) absl::StrReplaceAll({{"%5B", "["}, {"%5D", "]"}}, &peer);
  return peer;
}

}  // namespace

void* Call::Step::Start(Call& call) {
  call_ = call.shared_from_this();
  state_ = State::kPending;
  return static_cast<Event*>(this);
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
  call->OnCompleted(*this);
}

void Call::OnCompleted(const Step& step) {
  if (&step != &end_) {
    if (&step == &write_ && write_.failed()) request_->Stop(Request::StopReason::kClientLeft);
    request_->WakeHere();
  } else if (context_.IsCancelled()) {
    const MutexLock lock(begin_mutex_);
    cancelled_ = true;
    if (request_) request_->Stop(Request::StopReason::kClientLeft);
  }
}

void Call::WatchForCancellation() { context_.AsyncNotifyWhenDone(end_.Start(*this)); }

void Call::Begin(const service::Method& served) {
  const MutexLock lock(begin_mutex_);
  request_ = server_.NewRequest(served, PeerOf(context_), DeadlineOf(context_));
  if (cancelled_) request_->Stop(Request::StopReason::kClientLeft);
}

std::string_view Call::Header(const char* name) const {
  const auto found = context_.client_metadata().find(name);
  if (found == context_.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

void Call::ReadAhead() {
  if (!std::exchange(is_reading_, true)) stream_.Read(&incoming_, read_.Start(*this));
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
  if (!write_.failed()) stream_.Write(bytes, write_.Start(*this));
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

Task<> Call::Finish(std::optional<Error> failure) {
  const bool last_goes_with_status = !failure && !replies_.empty();
  for (size_t i = 0; i + (last_goes_with_status ? 1 : 0) < replies_.size(); ++i) {
    co_await AwaitOrCancel(write_);
    Write(replies_[i]);
  }
  if (!writable()) co_await AwaitOrCancel(write_);
  if (failure) {
    stream_.Finish(ReportFailure(*failure, context_), finish_.Start(*this));
  } else if (write_.failed()) {
    stream_.Finish(grpc::Status::CANCELLED, finish_.Start(*this));
  } else if (last_goes_with_status) {
    stream_.WriteAndFinish(replies_.back(), {}, grpc::Status::OK, finish_.Start(*this));
  } else {
    stream_.Finish(grpc::Status::OK, finish_.Start(*this));
  }
  co_await AwaitOrCancel(finish_);
}

// By now the call holds nothing but its last messages. A client that does not take them is cut off.
Task<> Call::AwaitOrCancel(const Step& step) {
  constexpr std::chrono::milliseconds kLeastPatience = std::chrono::seconds(30);
  constexpr std::chrono::seconds kPatienceIfExpelled{2};
  auto alarm = Request::Clock::now() + std::max(kLeastPatience, idle_limit_.duration);
  while (step.pending()) {
    if (request_->is_terminated())
      alarm = std::min(alarm, Request::Clock::now() + kPatienceIfExpelled);
    if (Request::Clock::now() >= alarm) {
      context_.TryCancel();
      alarm = Request::kNoAlarm;
    }
    co_await request_->Sleep(alarm);
  }
}

}  // namespace nexus::rpc
