#include "server/net/connections.h"

#include <fmt/format.h>
#include <sys/eventfd.h>
#include <sys/resource.h>

#include "base/descriptor.h"
#include "base/log.h"
#include "base/machine.h"

namespace nexus::net {
namespace {

constexpr Protocol kProtocols[] = {Protocol::kGrpc, Protocol::kBolt, Protocol::kHttp};
constexpr size_t kSpareHttpConnections = 4;
constexpr std::chrono::seconds kTimeToClose{1};

// Those that the process has inherited, the database's usual files, the listeners, and an event
// loop for each core.
size_t CountFixedDescriptors() {
  constexpr size_t kOwn = 40;
  constexpr size_t kPerEventLoop = 3;
  std::error_code unreadable;
  const auto inherited =
      std::distance(std::filesystem::directory_iterator("/proc/self/fd", unreadable), {});
  return inherited + kOwn + kPerEventLoop * UsableCores();
}

}  // namespace

std::string_view NameOf(Protocol protocol) {
  constexpr std::string_view kNames[] = {"grpc", "bolt", "http"};
  return kNames[static_cast<size_t>(protocol)];
}

bool HasFreeDescriptors(size_t count) {
  std::vector<Descriptor> trials;
  while (trials.size() < count) {
    if (!trials.emplace_back(eventfd(0, EFD_CLOEXEC))) return false;
  }
  return true;
}

void Connections::Move(Slot& slot, Slot::State state) {
  using State = Slot::State;
  Group& group = GroupOf(slot.protocol_);
  // Inserting may throw, so it comes first.
  const auto place = state == State::kOffered ? group.offered.insert(group.offered.end(), &slot)
                                              : group.offered.end();
  if (slot.state_ == State::kOffered) group.offered.erase(slot.place_);
  slot.place_ = place;
  slot.offer_number_ = ++offers_;
  const auto recount = [&](size_t& count, bool counted, bool counts) {
    count = count - (counted ? 1 : 0) + (counts ? 1 : 0);
  };
  recount(group.open, slot.state_ != State::kReleased, state != State::kReleased);
  recount(group.kept, slot.state_ == State::kKept, state == State::kKept);
  recount(closing_, slot.state_ == State::kEvicted, state == State::kEvicted);
  slot.state_ = state;
}

void Connections::Slot::OnEviction(std::function<void()> evict) {
  const MutexLock lock(owner_.mutex_);
  evict_ = std::move(evict);
  if (state_ == State::kNew) owner_.Move(*this, State::kOffered);
}

bool Connections::Slot::Keep() {
  const MutexLock lock(owner_.mutex_);
  if (state_ != State::kOffered) return true;
  Group& group = owner_.GroupOf(protocol_);
  if (group.spare > 0 && owner_.IsFull(group, owner_.Budget())) {
    ++group.refused;
    return false;
  }
  owner_.Move(*this, State::kKept);
  return true;
}

void Connections::Slot::Offer() {
  const MutexLock lock(owner_.mutex_);
  if (state_ == State::kKept || state_ == State::kOffered) owner_.Move(*this, State::kOffered);
}

void Connections::Slot::Release() {
  const MutexLock lock(owner_.mutex_);
  owner_.Move(*this, State::kReleased);
  owner_.released_.notify_all();
}

Connections::Connections(const config::Settings& settings)
    : fixed_descriptors_(CountFixedDescriptors()) {
  // The gRPC library has one descriptor, and rpc::Intake another.
  GroupOf(Protocol::kGrpc) = {settings.grpc_listen ? settings.max_grpc_connections : 0, 2};
  GroupOf(Protocol::kBolt) = {settings.bolt_listen ? settings.max_bolt_connections : 0};
  GroupOf(Protocol::kHttp) = {settings.http_listen ? settings.max_http_connections : 0, 1,
                              kSpareHttpConnections};
}

// The limit is read each time, as an operator may change it with prlimit.
size_t Connections::Budget() const {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &limit);
  const size_t shared = limit.rlim_cur - limit.rlim_cur / 4;
  return shared - std::min(shared, fixed_descriptors_);
}

size_t Connections::ShareOf(const Group& group, size_t budget) {
  return std::min(group.setting * group.descriptors_each, budget / 8);
}

size_t Connections::LimitOf(const Group& group, size_t Group::* count, size_t budget) const {
  size_t left = budget;
  for (const Group& other : groups_) {
    if (&other == &group) continue;
    left -= std::min(left, std::max(other.*count * other.descriptors_each, ShareOf(other, budget)));
  }
  left = std::max(left, ShareOf(group, budget));
  return std::min(group.setting, std::max<size_t>(1, left / group.descriptors_each));
}

bool Connections::IsFull(const Group& group, size_t budget) const {
  return group.kept >= LimitOf(group, &Group::kept, budget);
}

Connections::Slot* Connections::FindVictim(const Group& wanting, size_t budget) const {
  Slot* oldest = nullptr;
  for (const Group& group : groups_) {
    const bool is_in_the_way =
        &group == &wanting || (wanting.open < wanting.setting && !IsFull(wanting, budget) &&
                               group.open * group.descriptors_each > ShareOf(group, budget));
    if (!is_in_the_way || group.offered.empty()) continue;
    Slot* first = group.offered.front();
    if (oldest == nullptr || first->offer_number_ < oldest->offer_number_) oldest = first;
  }
  return oldest;
}

std::unique_ptr<Connections::Slot> Connections::Admit(Protocol protocol) {
  std::unique_ptr<Slot> slot(new Slot(*this, protocol));
  const size_t budget = Budget();
  const auto now = std::chrono::steady_clock::now();
  MutexLock lock(mutex_);
  Group& group = GroupOf(protocol);
  for (;;) {
    const size_t room =
        IsFull(group, budget) ? group.kept + group.spare : LimitOf(group, &Group::open, budget);
    if (group.open < room) {
      Move(*slot, Slot::State::kNew);
      return slot;
    }
    if (closing_ > 0) {
      if (released_.wait_until(lock, now + kTimeToClose) == std::cv_status::timeout) break;
      continue;
    }
    Slot* victim = FindVictim(group, budget);
    if (victim == nullptr) break;
    const std::function<void()> evict = victim->evict_;
    ++GroupOf(victim->protocol_).evicted;
    Move(*victim, Slot::State::kEvicted);
    lock.unlock();
    evict();
    lock.lock();
  }
  ++group.refused;
  if (now < group.next_warning) return nullptr;
  group.next_warning = now + std::chrono::minutes(1);
  const std::string limit = DescribeLimit(protocol, budget);
  lock.unlock();
  LogWarning(fmt::format("Connections are being refused: {}.", limit));
  return nullptr;
}

std::string Connections::DescribeLimit(Protocol protocol, size_t budget) const {
  const Group& group = groups_[static_cast<size_t>(protocol)];
  const size_t limit = LimitOf(group, &Group::kept, budget);
  return fmt::format("max_{}_connections ({}{}) is reached", NameOf(protocol), limit,
                     limit < group.setting ? ", lowered to fit the open-file limit" : "");
}

std::string Connections::FindObstacle() const {
  if (!HasFreeDescriptors(2)) return "the process is out of file descriptors";
  const size_t budget = Budget();
  const MutexLock lock(mutex_);
  for (const Protocol protocol : kProtocols) {
    const Group& group = groups_[static_cast<size_t>(protocol)];
    if (group.setting > 0 && IsFull(group, budget)) return DescribeLimit(protocol, budget);
  }
  return "";
}

std::vector<Connections::Load> Connections::Loads() const {
  std::vector<Load> loads;
  const size_t budget = Budget();
  const MutexLock lock(mutex_);
  for (const Protocol protocol : kProtocols) {
    const Group& group = groups_[static_cast<size_t>(protocol)];
    loads.push_back(
        {protocol, group.open, LimitOf(group, &Group::kept, budget), group.refused, group.evicted});
  }
  return loads;
}

}  // namespace nexus::net
