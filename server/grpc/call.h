#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "server/service/server.h"

namespace nexus::rpc {

// For Login and the standard services.
inline constexpr size_t kMaxAnonymousMessageBytes = size_t{16} << 10;

// What the completion queue's tags point to.
class Event {
 public:
  virtual void Complete(bool ok) = 0;

 protected:
  ~Event() = default;
};

// One call of the API, of any shape, as its handler sees it. Messages travel as bytes, so that we
// choose how and on which thread they are parsed. At most one read and one write are under way at a
// time, and each keeps the call alive until it completes.
class Call : public std::enable_shared_from_this<Call> {
 public:
  Call(service::Server& server, const google::protobuf::MethodDescriptor& method)
      : server_(server), method_(method), idle_limit_(server.read_idle_limit()) {}
  virtual ~Call() = default;

  service::Server& server() const { return server_; }
  // While a method that acts on one is being served.
  service::Database& database() const { return *database_; }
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
  virtual void Cancel() = 0;

 protected:
  class Step final : public Event {
   public:
    Event& Start(Call& call);
    void Complete(bool ok) override;
    void Abandon() { call_.reset(); }

    bool pending() const { return state_ == State::kPending; }
    bool failed() const { return state_ == State::kFailed; }

   private:
    enum class State : uint8_t { kDone, kPending, kFailed };
    std::shared_ptr<Call> call_;
    std::atomic<State> state_ = State::kDone;
  };

  // Each completes `done` once, on any thread. A read fails after the client's last message, and a
  // write once the client has gone.
  virtual void StartRead(grpc::ByteBuffer& message, Event& done) = 0;
  virtual void StartWrite(const grpc::ByteBuffer& message, Event& done) = 0;
  // Wakes the request.
  virtual void OnCompleted(const Step& step) = 0;

  // Waits for the next message, and leaves it for Receive. False if the client has sent its last.
  service::Task<bool> AwaitMessage();

  size_t incoming_bytes() const { return incoming_.Length(); }
  size_t reply_bytes() const;

  service::Database* database_ = nullptr;
  std::shared_ptr<service::Request> request_;
  Step write_;
  std::vector<grpc::ByteBuffer> replies_;

 private:
  Error MessageTooLarge() const;
  grpc::ByteBuffer Serialize(const google::protobuf::MessageLite& message) const;

  service::Server& server_;
  const google::protobuf::MethodDescriptor& method_;
  service::IdleLimit idle_limit_;

  grpc::ByteBuffer incoming_;
  Step read_;
  bool is_reading_ = false;
  std::atomic<uint64_t> received_bytes_ = 0;
  std::atomic<Refusal> refusal_ = Refusal::kNone;
};

}  // namespace nexus::rpc
