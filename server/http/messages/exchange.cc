#include "server/http/messages/exchange.h"

#include "base/memory.h"

namespace nexus::http {

using service::Task;

void Exchange::Attach(std::shared_ptr<service::Request> request) {
  const MutexLock lock(mutex_);
  request_ = std::move(request);
}

void Exchange::KeepConnection() {
  if (slot_->Keep()) return;
  throw Error(ErrorCode::kOverloaded,
              "The server has reached max_http_connections. Try again later.");
}

Task<> Exchange::Ask(Work work) {
  is_done_ = false;
  service::Request* request = nullptr;
  {
    const MutexLock lock(mutex_);
    work_ = std::move(work);
    request = request_.get();
  }
  wake_();
  // The connection has its own time limits, and stops the request when one has passed.
  while (!is_done_) {
    request->cancellation().ThrowIfStopped();
    co_await request->Sleep();
  }
}

Task<std::string> Exchange::TakeBody(uint64_t max_message_bytes) {
  if (!has_small_body_) {
    Work work{.body_limit = max_message_bytes};
    Task<> asking = Ask(std::move(work));
    co_await asking;
  }
  const MutexLock lock(mutex_);
  if (lacks_memory_) throw OutOfMemory();
  if (!body_ || body_->size() > max_message_bytes) {
    throw Error(ErrorCode::kLimitExceeded, "The body is larger than max_message_bytes ({}).",
                max_message_bytes);
  }
  co_return *std::move(body_);
}

Task<> Exchange::SendPart(Page part) { return Ask({.page = std::move(part)}); }

void Exchange::Finish(Page page) {
  {
    const MutexLock lock(mutex_);
    // A request that was stopped may have left a part that has not been taken.
    if (work_.page) {
      work_.page->body += page.body;
    } else {
      work_ = {.page = std::move(page)};
    }
    work_.is_last = true;
  }
  wake_();
}

Exchange::Work Exchange::Take() {
  const MutexLock lock(mutex_);
  return std::exchange(work_, {});
}

void Exchange::GiveBody(std::optional<std::string> body) {
  {
    const MutexLock lock(mutex_);
    body_ = std::move(body);
  }
  NoteSent();
}

void Exchange::NoteOutOfMemory() {
  {
    const MutexLock lock(mutex_);
    lacks_memory_ = true;
  }
  NoteSent();
}

void Exchange::NoteSent() {
  const MutexLock lock(mutex_);
  is_done_ = true;
  if (request_) request_->Wake();
}

void Exchange::NoteClientLeft() {
  const MutexLock lock(mutex_);
  if (request_) request_->Stop(service::Request::StopReason::kClientLeft);
}

}  // namespace nexus::http
