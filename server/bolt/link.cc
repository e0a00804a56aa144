#include "server/bolt/link.h"

#include "base/memory.h"
#include "server/service/message_memory.h"

namespace nexus::bolt {
namespace {

constexpr std::string_view kReset = "\xB0\x0F";
constexpr std::string_view kGoodbye = "\xB0\x02";
// A connection may always buffer this much, however short memory is.
constexpr uint64_t kSmallBacklogBytes = uint64_t{64} << 10;

uint64_t MemoryOf(const std::string& message) { return sizeof(std::string) + message.size(); }

}  // namespace

Link::Input Link::Receive(std::string_view bytes) {
  MutexLock lock(mutex_);
  if (is_ended_) return Input::kGoOn;
  while (std::optional<std::string> message = dechunker_.Take(bytes)) {
    if (*message == kGoodbye) return Input::kGoodbye;
    if (*message == kReset) {
      ++resets_;
      if (max_message_bytes_) StopRequest();
    }
    inbox_bytes_ += MemoryOf(*message);
    inbox_.push_back(*std::move(message));
  }
  if (dechunker_.kept_bytes() > kSmallBacklogBytes &&
      !service::HasMemoryFor(dechunker_.kept_bytes())) {
    dechunker_.DropMessage();
  }
  const bool goes_on = is_reading_ = !IsFull();
  WakeSession(lock);
  return goes_on ? Input::kGoOn : Input::kPause;
}

Link::Output Link::TakeOutput(std::string& bytes) {
  MutexLock lock(mutex_);
  if (outbox_.empty()) {
    is_writing_ = false;
    return is_ended_ ? Output::kEnded : Output::kNone;
  }
  bytes.swap(outbox_);
  if (bytes.size() >= kCongestionBytes) WakeSession(lock);
  return Output::kSome;
}

void Link::Cut() {
  const MutexLock lock(mutex_);
  is_cut_ = true;
  StopRequest();
}

std::optional<std::string> Link::Take(bool yields_to_reset) {
  MutexLock lock(mutex_);
  if (is_cut_ || (yields_to_reset && resets_ > 0)) return std::nullopt;
  if ((inbox_.empty() ? dechunker_.kept_bytes() : inbox_.front().size()) > limit()) {
    throw Violation(
        fmt::format("A message is larger than {} ({} bytes).",
                    max_message_bytes_ ? "max_message_bytes" : "is allowed before login", limit()));
  }
  if (inbox_.empty()) return std::nullopt;
  std::string message = std::move(inbox_.front());
  inbox_.pop_front();
  inbox_bytes_ -= MemoryOf(message);
  if (message == kReset) --resets_;
  ResumeReadingIfRoom(lock);
  return message;
}

bool Link::is_interrupted() const {
  const MutexLock lock(mutex_);
  return resets_ > 0;
}

bool Link::is_congested() const {
  const MutexLock lock(mutex_);
  return outbox_.size() >= kCongestionBytes;
}

void Link::Send(std::string& bytes) {
  if (bytes.empty()) return;
  MutexLock lock(mutex_);
  if (!is_cut_) outbox_.empty() ? outbox_.swap(bytes) : void(outbox_ += bytes);
  bytes.clear();
  if (std::exchange(is_writing_, true)) return;
  lock.unlock();
  owner_.StartWriting();
}

bool Link::IsFull() const {
  return inbox_bytes_ + dechunker_.kept_bytes() > limit() ||
         (inbox_bytes_ > kSmallBacklogBytes && MemoryIsTight());
}

bool Link::HasWork() const {
  return !is_cut_ && outbox_.size() < kCongestionBytes && (!inbox_.empty() || IsFull());
}

bool Link::TryToIdle() {
  const MutexLock lock(mutex_);
  is_session_running_ = HasWork();
  return !is_session_running_;
}

void Link::End() {
  MutexLock lock(mutex_);
  is_ended_ = true;
  inbox_.clear();
  inbox_bytes_ = 0;
  dechunker_ = {};
  const bool was_writing = std::exchange(is_writing_, true);
  ResumeReadingIfRoom(lock);
  if (!was_writing) owner_.StartWriting();
}

void Link::set_max_message_bytes(std::optional<uint64_t> bytes) {
  owner_.NoteLogin(bytes.has_value());
  MutexLock lock(mutex_);
  max_message_bytes_ = bytes;
  ResumeReadingIfRoom(lock);
}

bool Link::is_logged_in() const {
  const MutexLock lock(mutex_);
  return max_message_bytes_.has_value();
}

void Link::set_request(std::shared_ptr<service::Request> request) {
  const MutexLock lock(mutex_);
  request_ = std::move(request);
  if (is_cut_ || (resets_ > 0 && max_message_bytes_)) StopRequest();
}

void Link::StopRequest() {
  if (request_) request_->Stop(service::Request::StopReason::kClientLeft);
}

void Link::WakeSession(std::unique_lock<std::mutex>& lock) {
  const bool starts = !is_session_running_ && HasWork();
  is_session_running_ |= starts;
  const std::shared_ptr<service::Request> request = request_;
  lock.unlock();
  if (starts) owner_.StartSession();
  if (request) request->WakeHere();
}

void Link::ResumeReadingIfRoom(std::unique_lock<std::mutex>& lock) {
  const bool resumes = !is_reading_ && !IsFull();
  is_reading_ |= resumes;
  lock.unlock();
  if (resumes) owner_.StartReading();
}

}  // namespace nexus::bolt
