#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/async_stream.h>
#include <grpcpp/support/byte_buffer.h>

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "base/mutex.h"
#include "server/service/server.h"

namespace nexus::rpc {

class Health;

// For Login and the standard services.
inline constexpr size_t kMaxAnonymousMessageBytes = size_t{16} << 10;

// What the completion queue's tags point to.
class Event {
 public:
  virtual void Complete(bool ok) = 0;

 protected:
  ~Event() = default;
};

// One gRPC call of any shape, as a coroutine sees it. Messages travel as bytes, so that we choose
// how and on which thread they are parsed. At most one read and one write are under way at a time,
// and each keeps the call alive until it completes.
class Call : public std::enable_shared_from_this<Call> {
 public:
  Call(service::Server& server, Health& health, const google::protobuf::MethodDescriptor& method)
      : server_(server), health_(health), method_(method), idle_limit_(server.read_idle_limit()) {}
  virtual ~Call() = default;

  service::Server& server() const { return server_; }
  // While a method that acts on one is being served.
  service::Database& database() const { return *database_; }
  Health& health() const { return health_; }
  service::Request& request() const { return *request_; }
  const google::protobuf::MethodDescriptor& method() const { return method_; }

  // Bounds each wait for the client, in Receive and AwaitWritable.
  const service::IdleLimit& idle_limit() const { return idle_limit_; }
  void set_idle_limit(const service::IdleLimit& limit) { idle_limit_ = limit; }

  // Asks for the next message ahead of Receive, unless that has been done.
  void ReadAhead();
  // After ReadAhead: whether Receive would not have to wait for the client.
  bool readable() const { return !read_.pending() || refusal_ != Refusal::kNone; }
  // Parses the next message into the empty `message`. False once the client has sent its last.
  service::Task<bool> Receive(google::protobuf::Message& message);

  bool writable() const { return !write_.pending(); }
  service::Task<> AwaitWritable();
  // It must be writable. Nothing is sent once the client has gone; the request is then stopped.
  void Write(const grpc::ByteBuffer& bytes);
  // Each throws kLimitExceeded past max_message_bytes.
  void Write(const google::protobuf::MessageLite& message) { Write(Serialize(message)); }
  void Reply(const google::protobuf::MessageLite& message) { Reply(Serialize(message)); }
  // Keeps a message to go out with the status, even if the request is stopped by then.
  void Reply(grpc::ByteBuffer bytes) { replies_.emplace_back().Swap(&bytes); }

  // These four are for any thread.
  bool is_awaiting_message() const { return read_.pending(); }
  // What the messages so far took on the wire, at most.
  uint64_t received_bytes() const { return received_bytes_; }
  // Fails the message that is arriving as too large. With none, it cancels the call.
  enum class Refusal : uint8_t { kNone, kTooLarge, kOutOfMemory };
  void RefuseMessage(Refusal refusal);
  void Cancel() { context_.TryCancel(); }

 protected:
  // These must come before the call is asked for, and after it arrives or never will.
  void WatchForCancellation();
  void Begin(const service::Method& served);
  void Abandon() { end_.Abandon(); }

  // Waits for the next message, and leaves it for Receive. False if the client has sent its last.
  service::Task<bool> AwaitMessage();

  // Sends the replies and the status, and waits until they have left.
  service::Task<> Finish(std::optional<Error> failure);

  // Empty if the client sent none.
  std::string_view Header(const char* name) const;
  size_t incoming_bytes() const { return incoming_.Length(); }
  size_t reply_bytes() const;
  void DropReplies() { replies_.clear(); }

  service::Database* database_ = nullptr;
  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer> stream_{&context_};

 private:
  class Step final : public Event {
   public:
    // Returns the tag.
    void* Start(Call& call);
    void Complete(bool ok) override;
    void Abandon() { call_.reset(); }

    bool pending() const { return state_ == State::kPending; }
    bool failed() const { return state_ == State::kFailed; }

   private:
    enum class State : uint8_t { kDone, kPending, kFailed };
    std::shared_ptr<Call> call_;
    std::atomic<State> state_ = State::kDone;
  };

  Error MessageTooLarge() const;
  void OnCompleted(const Step& step);
  service::Task<> AwaitOrCancel(const Step& step);
  grpc::ByteBuffer Serialize(const google::protobuf::MessageLite& message) const;

  service::Server& server_;
  Health& health_;
  const google::protobuf::MethodDescriptor& method_;
  service::IdleLimit idle_limit_;

  // A cancellation may be heard on one thread before another has begun the call.
  Mutex begin_mutex_;
  bool cancelled_ ABSL_GUARDED_BY(begin_mutex_) = false;
  std::shared_ptr<service::Request> request_;

  grpc::ByteBuffer incoming_;
  Step read_;
  Step write_;
  Step finish_;
  Step end_;
  bool is_reading_ = false;
  std::atomic<uint64_t> received_bytes_ = 0;
  std::atomic<Refusal> refusal_ = Refusal::kNone;
  std::vector<grpc::ByteBuffer> replies_;
};

}  // namespace nexus::rpc
