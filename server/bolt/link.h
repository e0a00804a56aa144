// The queues between a connection's socket, which lives on one thread, and its session, which moves
// between threads and runs only while it has work.
//
//  1. The socket reads ahead of the session, so that a RESET, a GOODBYE or the client's leaving
//     stops the request under way.
//  2. Both queues are bounded: reading pauses past the limit of one message, and the session waits
//     while its output is congested.
//  3. A message that the server has no memory for is dropped as it arrives, and fails in its turn.
#pragma once

#include <deque>

#include "base/mutex.h"
#include "formats/packstream/chunks.h"
#include "server/service/request.h"

namespace nexus::bolt {

class Link {
 public:
  // Each may be called from any thread, and never with the link's lock held.
  class Owner {
   public:
    virtual void StartSession() = 0;
    virtual void StartReading() = 0;
    virtual void StartWriting() = 0;
    virtual void NoteLogin(bool is_logged_in) = 0;

   protected:
    ~Owner() = default;
  };

  static constexpr size_t kCongestionBytes = size_t{64} << 10;
  // All that a client who has not logged in can make the server keep.
  static constexpr size_t kMaxBytesBeforeLogin = size_t{16} << 10;

  explicit Link(Owner& owner) : owner_(owner) {}

  // For the socket.

  // After kPause, StartReading says when to go on. After kGoodbye, close the socket and Cut.
  enum class Input : uint8_t { kGoOn, kPause, kGoodbye };
  Input Receive(std::string_view bytes);
  enum class Output : uint8_t { kNone, kSome, kEnded };
  // After StartWriting, call it until there is none. It fills the empty `bytes`.
  Output TakeOutput(std::string& bytes);
  // The client has gone.
  void Cut();

  // For the session.

  // The next message, if it has arrived. Throws Violation for one that is too large.
  std::optional<std::string> Take() { return Take(false); }
  // Likewise, but nothing while a RESET waits.
  std::optional<std::string> TakeUnlessInterrupted() { return Take(true); }
  // Whether a RESET waits behind the last message taken.
  bool is_interrupted() const;
  bool is_congested() const;
  // Empties `bytes`.
  void Send(std::string& bytes);
  // Lets the session end, until StartSession; unless there is work after all, and it returns false.
  bool TryToIdle();
  // The session ends for good, and the connection once the output has left.
  void End();

  // With none, the client has not logged in.
  void set_max_message_bytes(std::optional<uint64_t> bytes);
  bool is_logged_in() const;
  // The one to wake and to stop, or null.
  void set_request(std::shared_ptr<service::Request> request);

 private:
  std::optional<std::string> Take(bool yields_to_reset);
  uint64_t limit() const NEXUS_REQUIRES(mutex_) {
    return max_message_bytes_.value_or(kMaxBytesBeforeLogin);
  }
  bool IsFull() const NEXUS_REQUIRES(mutex_);
  bool HasWork() const NEXUS_REQUIRES(mutex_);
  void StopRequest() NEXUS_REQUIRES(mutex_);
  // Each lets go of the lock.
  void WakeSession(std::unique_lock<std::mutex>& lock) NEXUS_REQUIRES(mutex_);
  void ResumeReadingIfRoom(std::unique_lock<std::mutex>& lock) NEXUS_REQUIRES(mutex_);

  Owner& owner_;
  mutable Mutex mutex_;
  Dechunker dechunker_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::string> inbox_ ABSL_GUARDED_BY(mutex_);
  uint64_t inbox_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::optional<uint64_t> max_message_bytes_ ABSL_GUARDED_BY(mutex_);
  size_t resets_ ABSL_GUARDED_BY(mutex_) = 0;  // In the inbox.
  std::string outbox_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<service::Request> request_ ABSL_GUARDED_BY(mutex_);
  bool is_reading_ ABSL_GUARDED_BY(mutex_) = true;
  bool is_writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_session_running_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_cut_ ABSL_GUARDED_BY(mutex_) = false;
  bool is_ended_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus::bolt
