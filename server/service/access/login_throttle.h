#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "base/mutex.h"

namespace nexus::service {

// Spaces out the guesses of a source of failed logins. It never locks a user, and knows nothing of
// which users exist; what one source does has no effect on another. Usable from any thread.
class LoginThrottle {
 public:
  using Clock = std::chrono::steady_clock;

  // One login that is under way.
  class Attempt {
   public:
    enum class Place : uint8_t { kNow, kLater };

    // `peer` is HOST:PORT. Unless told otherwise, it takes its place.
    Attempt(LoginThrottle& throttle, std::string_view peer, std::string_view user,
            Place place = Place::kNow);
    Attempt(const Attempt&) = delete;
    Attempt& operator=(const Attempt&) = delete;
    ~Attempt();

    const std::string& source() const { return source_; }
    bool has_place() const { return has_place_; }
    // Counts it among those of its source. Throws kOverloaded if that has too many under way.
    void TakePlace();
    // Whether TakePlace would succeed, and no pause is in force.
    bool IsUnhindered(Clock::time_point now) const;

    // The password may not be tested before this. Others' failures move it, so ask again then.
    Clock::time_point earliest() const;
    void Fail(Clock::time_point now);
    void Succeed();

   private:
    LoginThrottle& throttle_;
    const std::string source_;
    const std::string source_and_user_;
    bool has_place_ = false;
  };

  explicit LoginThrottle(size_t max_attempts_per_source) : max_attempts_(max_attempts_per_source) {}

 private:
  struct Failures {
    uint64_t count = 0;
    Clock::time_point last;
  };

  void Count(const std::string& key, Clock::time_point now) NEXUS_REQUIRES(mutex_);

  const size_t max_attempts_;
  Mutex mutex_;
  std::map<std::string, size_t> attempts_ ABSL_GUARDED_BY(mutex_);  // By source.
  std::map<std::string, Failures> failures_
      ABSL_GUARDED_BY(mutex_);  // By source, and by source and user.
};

}  // namespace nexus::service
