#include "server/service/access/login_throttle.h"

#include <arpa/inet.h>

#include <algorithm>

#include "server/service/access/account_changes.h"

namespace nexus::service {
namespace {

using namespace std::chrono_literals;

// Failures with one name: from the third, the pause doubles with each.
constexpr uint64_t kFreeFailures = 2;
constexpr std::chrono::milliseconds kFirstPause = 250ms;
constexpr std::chrono::milliseconds kLongestPause = 4s;
// Failures with any names. The pause stays short, as one address may be many people's.
constexpr uint64_t kFreeFailuresOfSource = 20;

constexpr auto kMemory = 15min;
constexpr size_t kMaxRecords = 16'384;

// The host; but whoever has one IPv6 address has the 2^64 around it.
std::string SourceOf(std::string_view peer) {
  const std::string host(peer.substr(0, peer.rfind(':')));
  in6_addr address{};
  if (!host.starts_with('[') ||
      inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) != 1 ||
      IN6_IS_ADDR_V4MAPPED(&address)) {
    return host;
  }
  return fmt::format("{:02x}/64", fmt::join(address.s6_addr, address.s6_addr + 8, ""));
}

}  // namespace

LoginThrottle::Attempt::Attempt(LoginThrottle& throttle, std::string_view peer,
                                std::string_view user, Place place)
    : throttle_(throttle),
      source_(SourceOf(peer)),
      source_and_user_(fmt::format("{} {}", source_, user.substr(0, kMaxUserNameBytes + 1))) {
  if (place == Place::kNow) TakePlace();
}

void LoginThrottle::Attempt::TakePlace() {
  const MutexLock lock(throttle_.mutex_);
  size_t& attempts = throttle_.attempts_[source_];
  if (attempts >= throttle_.max_attempts_) {
    throw Error(ErrorCode::kOverloaded,
                "This address has reached its share of max_pending_logins ({}). Try again later.",
                throttle_.max_attempts_);
  }
  ++attempts;
  has_place_ = true;
}

bool LoginThrottle::Attempt::IsUnhindered(Clock::time_point now) const {
  if (now < earliest()) return false;
  const MutexLock lock(throttle_.mutex_);
  const auto found = throttle_.attempts_.find(source_);
  return found == throttle_.attempts_.end() || found->second < throttle_.max_attempts_;
}

LoginThrottle::Attempt::~Attempt() {
  if (!has_place_) return;
  const MutexLock lock(throttle_.mutex_);
  if (--throttle_.attempts_.at(source_) == 0) throttle_.attempts_.erase(source_);
}

LoginThrottle::Clock::time_point LoginThrottle::Attempt::earliest() const {
  const MutexLock lock(throttle_.mutex_);
  const auto after = [&](const std::string& key, uint64_t free,
                         std::chrono::milliseconds longest) NEXUS_REQUIRES(throttle_.mutex_) {
    const auto found = throttle_.failures_.find(key);
    if (found == throttle_.failures_.end() || found->second.count <= free) {
      return Clock::time_point::min();
    }
    const uint64_t doublings = std::min<uint64_t>(found->second.count - free - 1, 16);
    return found->second.last + std::min(longest, kFirstPause * (1 << doublings));
  };
  return std::max(after(source_and_user_, kFreeFailures, kLongestPause),
                  after(source_, kFreeFailuresOfSource, kFirstPause));
}

void LoginThrottle::Attempt::Fail(Clock::time_point now) {
  const MutexLock lock(throttle_.mutex_);
  throttle_.Count(source_, now);
  throttle_.Count(source_and_user_, now);
}

void LoginThrottle::Attempt::Succeed() {
  const MutexLock lock(throttle_.mutex_);
  throttle_.failures_.erase(source_and_user_);
}

void LoginThrottle::Count(const std::string& key, Clock::time_point now) {
  Failures& failures = failures_[key];
  failures = {now - failures.last > kMemory ? 1 : failures.count + 1, now};
  // A scan is cheap beside the password hash that came before it.
  if (failures_.size() > kMaxRecords) {
    failures_.erase(std::ranges::min_element(
        failures_, {}, [](const auto& record) { return record.second.last; }));
  }
}

}  // namespace nexus::service
