// The connections of all front ends, and the file descriptors that they share.
//
//  1. Together they leave the storage engine a quarter of the open-file limit.
//  2. Each protocol is sure of an eighth of the rest, and none passes its own setting.
//  3. A connection is evictable until its front end keeps it, which it does for a known caller. A
//     new connection that finds no room evicts the oldest such one, or else is refused.
#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <string>
#include <vector>

#include "base/mutex.h"
#include "config/settings.h"

namespace nexus::net {

enum class Protocol : uint8_t { kGrpc, kBolt, kHttp };

// As in the names of its settings: "grpc".
std::string_view NameOf(Protocol protocol);

// Whether the process could open this many more files just now.
bool HasFreeDescriptors(size_t count);

// Usable from any thread. It must outlive its slots.
class Connections {
 public:
  // Counts one connection. Usable from any thread.
  class Slot {
   public:
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot() { Release(); }

    const Connections& owner() const { return owner_; }

    // Makes it evictable for the first time. `evict` may be called from any thread, and must soon
    // lead to Release.
    void OnEviction(std::function<void()> evict);
    // Protects it from eviction. Returns false, for HTTP only, if the limit has no room for that.
    bool Keep();
    // Makes it evictable again, as the youngest.
    void Offer();
    // Once the socket is closed. The other calls then do nothing.
    void Release();

   private:
    friend class Connections;
    enum class State : uint8_t { kNew, kOffered, kKept, kEvicted, kReleased };

    Slot(Connections& owner, Protocol protocol) : owner_(owner), protocol_(protocol) {}

    Connections& owner_;
    const Protocol protocol_;
    State state_ = State::kReleased;
    std::function<void()> evict_;
    std::list<Slot*>::iterator place_;  // While it is offered.
    uint64_t offer_number_ = 0;
  };

  struct Load {
    Protocol protocol;
    size_t open;
    size_t limit;
    uint64_t refused;
    uint64_t evicted;
  };

  explicit Connections(const config::Settings& settings);

  // Null if the connection must be refused. It may wait briefly for an evicted one to close.
  std::unique_ptr<Slot> Admit(Protocol protocol);

  // Why some listener cannot take a new client just now. Empty if all can.
  std::string FindObstacle() const;
  // One for each protocol.
  std::vector<Load> Loads() const;

 private:
  struct Group {
    size_t setting = 0;  // 0 if its listener is off.
    size_t descriptors_each = 1;
    // Connections beyond the limit that cannot be kept, so that health probes always get in.
    size_t spare = 0;
    size_t open = 0;
    size_t kept = 0;
    uint64_t refused = 0;
    uint64_t evicted = 0;
    std::list<Slot*> offered;  // Oldest first.
    std::chrono::steady_clock::time_point next_warning;
  };

  Group& GroupOf(Protocol protocol) NEXUS_REQUIRES(mutex_) {
    return groups_[static_cast<size_t>(protocol)];
  }
  void Move(Slot& slot, Slot::State state) NEXUS_REQUIRES(mutex_);
  size_t Budget() const;
  static size_t ShareOf(const Group& group, size_t budget);
  // If each other group holds on to its `count`.
  size_t LimitOf(const Group& group, size_t Group::* count, size_t budget) const
      NEXUS_REQUIRES(mutex_);
  bool IsFull(const Group& group, size_t budget) const NEXUS_REQUIRES(mutex_);
  Slot* FindVictim(const Group& wanting, size_t budget) const NEXUS_REQUIRES(mutex_);
  std::string DescribeLimit(Protocol protocol, size_t budget) const NEXUS_REQUIRES(mutex_);

  const size_t fixed_descriptors_;
  mutable Mutex mutex_;
  std::condition_variable released_;
  std::array<Group, 3> groups_ ABSL_GUARDED_BY(mutex_);  // In the order of Protocol.
  size_t closing_ ABSL_GUARDED_BY(mutex_) = 0;           // Evicted, and not yet released.
  uint64_t offers_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace nexus::net
