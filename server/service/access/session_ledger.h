#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "base/mutex.h"

namespace nexus::service {

// Numbers each user's sessions, and remembers which have been ended. Usable from any thread.
//
// Ended numbers are kept as ranges, so memory grows only with the sessions left open between them.
// Past `max_ranges`, the user with the most ranges loses its oldest open sessions. An ended session
// never comes back.
class SessionLedger {
 public:
  explicit SessionLedger(size_t max_ranges = 100'000) : max_ranges_(max_ranges) {}

  // From 1.
  uint64_t Open(const std::string& user);
  void End(std::string_view user, uint64_t number);
  bool HasEnded(std::string_view user, uint64_t number) const;

  // For users that no longer exist, whose tokens are void anyway.
  void ForgetIf(const std::function<bool(std::string_view user)>& is_gone);

 private:
  struct Sessions {
    bool HasEnded(uint64_t number) const;

    uint64_t opened = 0;
    std::map<uint64_t, uint64_t> ended;  // From the first number of a range to its last.
  };

  void DropOneRange() NEXUS_REQUIRES(mutex_);

  const size_t max_ranges_;
  mutable Mutex mutex_;
  std::map<std::string, Sessions, std::less<>> users_ ABSL_GUARDED_BY(mutex_);
  std::atomic<size_t> ranges_ = 0;
};

}  // namespace nexus::service
