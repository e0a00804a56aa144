// One HTTP request and its answer, between the connection and whoever answers.
//
// The connection stays on the listener's thread, and does what Take tells it to. The answer may
// come at once, or from a request's coroutine on any thread.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/mutex.h"
#include "server/net/connections.h"
#include "server/service/request.h"
#include "server/service/task.h"

namespace nexus::http {

// A header that was not sent is empty.
struct RequestHead {
  std::string method;
  std::string path;  // Without the query string.
  std::string host;  // That of the target, if it has one.
  std::string origin;
  std::string fetch_site;  // Sec-Fetch-Site
  std::string authorization;
  std::string content_type;
  std::string accept;
  std::string accept_encoding;
  std::string if_none_match;
  std::string database;  // Of the query string, or else of Nexus-Database.
  std::string peer;      // HOST:PORT
  bool has_body = false;
  // Mutual TLS is on, and the client showed no certificate.
  bool lacks_certificate = false;
};

struct Page {
  unsigned status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
  std::string_view allowed_methods;  // With the status 405.
  // Of a part: what to send each heartbeat_interval for as long as no other part follows.
  std::string heartbeat;
  // Of a file that browsers may keep, with its quotes. Other pages are never stored.
  std::string entity_tag;
  bool is_gzip = false;
};

// Thread-safe.
class Exchange {
 public:
  // A small body has been read already. `wake` tells the connection to call Take.
  Exchange(RequestHead head, std::optional<std::string> body, std::function<void()> wake,
           std::shared_ptr<net::Connections::Slot> slot)
      : head_(std::move(head)),
        wake_(std::move(wake)),
        slot_(std::move(slot)),
        body_(std::move(body)) {}

  // For whoever answers.

  const RequestHead& head() const { return head_; }
  const net::Connections& connections() const { return slot_->owner(); }
  // Whether the body came with the head.
  bool has_small_body() const { return has_small_body_; }
  // The request is woken when the connection has news, and stopped when the client leaves. The two
  // coroutines need one.
  void Attach(std::shared_ptr<service::Request> request);
  // For a known caller: no new connection may evict this one until it has been answered. Throws
  // kOverloaded if there are too many such.
  void KeepConnection();
  // Throws kLimitExceeded past that size, or OutOfMemory.
  service::Task<std::string> TakeBody(uint64_t max_message_bytes);
  // The page's body adds to those of the pages before it. Returns once it has been sent.
  service::Task<> SendPart(Page part);
  // The whole answer, or its last part.
  void Finish(Page page);

  // For the connection.

  struct Work {
    std::optional<uint64_t> body_limit;  // Read the body, and call GiveBody.
    std::optional<Page> page;            // Send it, and call NoteSent.
    bool is_last = false;
  };
  Work Take();
  // Nothing for one that is past the limit.
  void GiveBody(std::optional<std::string> body);
  // In place of GiveBody.
  void NoteOutOfMemory();
  void NoteSent();
  void NoteClientLeft();

 private:
  // Waits until the connection has done it.
  service::Task<> Ask(Work work);

  const RequestHead head_;
  const std::function<void()> wake_;
  const std::shared_ptr<net::Connections::Slot> slot_;
  Mutex mutex_;
  std::optional<std::string> body_ ABSL_GUARDED_BY(mutex_);
  const bool has_small_body_ = body_.has_value();
  std::shared_ptr<service::Request> request_ ABSL_GUARDED_BY(mutex_);
  Work work_ ABSL_GUARDED_BY(mutex_);
  bool lacks_memory_ ABSL_GUARDED_BY(mutex_) = false;
  std::atomic<bool> is_done_ = false;
};

}  // namespace nexus::http
