#pragma once

#include <condition_variable>
#include <deque>
#include <string>

#include "base/mutex.h"
#include "server/grpc/call.h"
#include "server/grpc/routes.h"

namespace nexus::rpc {

// Counts what may still touch a server, so that closing it can wait. Usable from any thread.
class LocalActivity {
 public:
  class Use {
   public:
    explicit Use(std::shared_ptr<LocalActivity> activity);
    Use(Use&&) noexcept = default;
    ~Use();

    bool began_after_close() const { return began_after_close_; }

   private:
    std::shared_ptr<LocalActivity> activity_;
    bool began_after_close_ = false;
  };

  // Returns false if that had been done.
  bool Close();
  void AwaitIdle();

 private:
  Mutex mutex_;
  std::condition_variable idle_;
  size_t uses_ ABSL_GUARDED_BY(mutex_) = 0;
  bool is_closed_ ABSL_GUARDED_BY(mutex_) = false;
};

// A call whose client is in this process. Its handler runs on the client's thread while its work is
// short, as it would on a polling thread. The client's side is usable from any thread, and may
// outlive the server.
class LocalCall final : public Call {
 public:
  struct Headers {
    std::string_view authorization;
    std::string_view database;
    std::optional<service::Request::Clock::time_point> deadline;
  };
  enum class Sent : uint8_t { kYes, kNotYet, kCallHasEnded };
  enum class Taken : uint8_t { kMessage, kNothingYet, kEnd };

  // A client's thread with less than `stack_bytes` free leaves all work to the server's.
  LocalCall(service::Server& server, const google::protobuf::MethodDescriptor& method,
            std::shared_ptr<LocalActivity> activity, size_t stack_bytes)
      : Call(server, method), activity_(std::move(activity)), stack_bytes_(stack_bytes) {}

  void Start(const Route& route, service::Method& served, const Headers& headers,
             std::string_view first_message, LocalActivity::Use use);

  // Each waits for at most `patience`.
  Sent Send(std::string_view message, std::chrono::milliseconds patience);
  // At the end of a call that has failed, it throws the failure.
  Taken Take(grpc::Slice& message, std::chrono::milliseconds patience);
  // Says that no more messages follow.
  void EndSending();
  // Whether it has ended, and all that is left to take is one message or a failure.
  bool has_only_outcome_left();
  void Cancel() override;

 private:
  // Enough for each side to work while the other does.
  static constexpr size_t kMaxQueuedMessages = 4;

  void StartRead(grpc::ByteBuffer& message, Event& done) override;
  void StartWrite(const grpc::ByteBuffer& message, Event& done) override;
  void OnCompleted(const Step& step) override;

  service::Detached Serve(std::shared_ptr<Call> keep_alive, LocalActivity::Use use,
                          const Route& route, service::Method& served, std::string authorization,
                          std::string database);
  // Completes the handler's read, if it waits and can be answered.
  void Deliver();
  void Finish(std::optional<Error> failure);

  const std::shared_ptr<LocalActivity> activity_;
  const size_t stack_bytes_;
  Mutex mutex_;
  std::condition_variable changed_;
  std::deque<grpc::Slice> inbox_ ABSL_GUARDED_BY(mutex_);
  std::deque<grpc::Slice> outbox_ ABSL_GUARDED_BY(mutex_);
  grpc::ByteBuffer* read_target_ ABSL_GUARDED_BY(mutex_) = nullptr;
  Event* waiting_read_ ABSL_GUARDED_BY(mutex_) = nullptr;
  Event* waiting_write_ ABSL_GUARDED_BY(mutex_) = nullptr;
  bool has_sent_last_ ABSL_GUARDED_BY(mutex_) = false;
  bool has_ended_ ABSL_GUARDED_BY(mutex_) = false;
  std::optional<Error> failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus::rpc
