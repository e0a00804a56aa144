#include "server/grpc/network_call.h"

#include <absl/strings/str_replace.h>
#include <grpcpp/impl/codegen/proto_utils.h>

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

void NetworkCall::StartRead(grpc::ByteBuffer& message, Event& done) {
  stream_.Read(&message, &done);
}

void NetworkCall::StartWrite(const grpc::ByteBuffer& message, Event& done) {
  stream_.Write(message, &done);
}

void NetworkCall::OnCompleted(const Step& step) {
  if (&step != &end_) {
    request_->WakeHere();
  } else if (context_.IsCancelled()) {
    const MutexLock lock(begin_mutex_);
    cancelled_ = true;
    if (request_) request_->Stop(Request::StopReason::kClientLeft);
  }
}

void NetworkCall::WatchForCancellation() { context_.AsyncNotifyWhenDone(&end_.Start(*this)); }

void NetworkCall::Begin(const service::Method& served) {
  const MutexLock lock(begin_mutex_);
  request_ = server().NewRequest(served, PeerOf(context_), DeadlineOf(context_));
  if (cancelled_) request_->Stop(Request::StopReason::kClientLeft);
}

std::string_view NetworkCall::Header(const char* name) const {
  const auto found = context_.client_metadata().find(name);
  if (found == context_.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

Task<> NetworkCall::Finish(std::optional<Error> failure) {
  const bool last_goes_with_status = !failure && !replies_.empty();
  for (size_t i = 0; i + (last_goes_with_status ? 1 : 0) < replies_.size(); ++i) {
    co_await AwaitOrCancel(write_);
    Write(replies_[i]);
  }
  if (!writable()) co_await AwaitOrCancel(write_);
  if (failure) {
    stream_.Finish(ReportFailure(*failure, context_), &finish_.Start(*this));
  } else if (write_.failed()) {
    stream_.Finish(grpc::Status::CANCELLED, &finish_.Start(*this));
  } else if (last_goes_with_status) {
    stream_.WriteAndFinish(replies_.back(), {}, grpc::Status::OK, &finish_.Start(*this));
  } else {
    stream_.Finish(grpc::Status::OK, &finish_.Start(*this));
  }
  co_await AwaitOrCancel(finish_);
}

// By now the call holds nothing but its last messages. A client that does not take them is cut off.
Task<> NetworkCall::AwaitOrCancel(const Step& step) {
  constexpr std::chrono::milliseconds kLeastPatience = std::chrono::seconds(30);
  constexpr std::chrono::seconds kPatienceIfExpelled{2};
  auto alarm = Request::Clock::now() + std::max(kLeastPatience, idle_limit().duration);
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
