#include "storage/feed/commit_tail.h"

#include "base/memory.h"
#include "storage/wal/log_format.h"

namespace nexus {
namespace {

// A reader that is further behind reads the WAL's files.
constexpr uint64_t kRecentBytes = uint64_t{4} << 20;
// The pages that a watcher's steps pin grow with the changes since the oldest.
constexpr uint64_t kMaxLagBytes = uint64_t{16} << 20;

bool KeepsTooManyPages(const GraphState& old, const GraphState& latest) {
  constexpr uint64_t kMostPagesPerChange = 8;
  const uint64_t allowed_bytes = MemoryStepBytes();
  const uint64_t changes = latest.change_count - old.change_count;
  return changes * kMostPagesPerChange * kPageBytes > allowed_bytes &&
         old.pages.RetainedBytes() > allowed_bytes;
}

}  // namespace

void CommitTail::Append(std::span<const Entry> entries, const SharedState& durable) {
  const MutexLock lock(mutex_);
  SharedState before = std::exchange(state_, durable);
  try {
    if (entries.empty() && durable->epoch != before->epoch) {
      const auto load = std::make_shared<LoggedCommit>(LoggedCommit{
          durable->epoch, NowInMicroseconds(), {}, CommitScope{.is_wide = true}, true});
      NotifyInterested({load}, *durable);
      Keep(load);
    }
    for (const Entry& entry : entries) {
      if (!all_.empty()) {
        const SharedState& after = &entry == &entries.back() ? durable : entry.state;
        NotifyInterested({entry.commit, std::exchange(before, after), after, total_bytes_},
                         *durable);
      }
      Keep(entry.commit);
    }
  } catch (const std::bad_alloc&) {
    // The commits are durable, so this may not fail them.
    recent_.clear();
    recent_bytes_ = 0;
    for (Watcher* watcher : all_) Miss(*watcher);
  }
  // A later state keeps less, so most watchers need no count of their own.
  Epoch affordable_from = durable->epoch;
  for (Watcher* watcher : all_) {
    if (watcher->steps.empty()) continue;
    const Step& oldest = watcher->steps.front();
    if (Raw(durable->epoch) - Raw(oldest.commit->epoch) >= kMaxLagCommits ||
        total_bytes_ - oldest.bytes_before > kMaxLagBytes ||
        (oldest.before->epoch < affordable_from && KeepsTooManyPages(*oldest.before, *durable))) {
      Miss(*watcher);
    } else {
      affordable_from = std::min(affordable_from, oldest.before->epoch);
    }
  }
}

void CommitTail::Keep(const SharedCommit& commit) {
  recent_.push_back(commit);
  recent_bytes_ += commit->memory_bytes();
  total_bytes_ += commit->changes.size();
  for (; recent_bytes_ > kRecentBytes; recent_.pop_front()) {
    recent_bytes_ -= recent_.front()->memory_bytes();
  }
}

bool CommitTail::WantsStates(const CommitScope& scope, const GraphState& after) const {
  if (step_watchers_.load(std::memory_order_relaxed) == 0) return false;
  bool wants = false;
  const MutexLock lock(mutex_);
  ForEachInterested(scope, after, [&](const Watcher& watcher) { wants |= watcher.wants_steps; });
  return wants;
}

void CommitTail::NotifyInterested(const Step& step, const GraphState& names) {
  ForEachInterested(step.commit->scope, names, [&](Watcher& watcher) { Notify(watcher, step); });
}

void CommitTail::ForEachInterested(const CommitScope& scope, const GraphState& names,
                                   absl::FunctionRef<void(Watcher&)> visit) const {
  const auto tell = [&](const Watchers& watchers) {
    for (Watcher* watcher : watchers) visit(*watcher);
  };
  const auto tell_by_name = [&](const auto& lists, NameKind kind, uint32_t id) {
    const std::string_view name = names.Names(kind).Name(id);
    const auto found = lists.find(absl::string_view(name.data(), name.size()));
    if (found != lists.end()) tell(found->second);
  };
  if (scope.is_wide) return tell(all_);
  tell(of_everything_);
  if (scope.has_nodes) tell(of_any_node_);
  if (!scope.types.empty()) tell(of_any_relationship_);
  for (const LabelId label : scope.labels) tell_by_name(by_label_, NameKind::kLabel, Raw(label));
  for (const TypeId type : scope.types) tell_by_name(by_type_, NameKind::kType, Raw(type));
}

void CommitTail::Notify(Watcher& watcher, const Step& step) {
  if (watcher.has_missed ||
      std::exchange(watcher.notified, step.commit->epoch) == step.commit->epoch) {
    return;
  }
  if (!watcher.wants_steps || !step.before || !step.after) return Miss(watcher);
  watcher.steps.push_back(step);
  if (watcher.steps.size() == 1) watcher.wake();
}

void CommitTail::Miss(Watcher& watcher) {
  watcher.steps.clear();
  watcher.has_missed = true;
  watcher.wake();
}

std::optional<std::vector<SharedCommit>> CommitTail::Read(Epoch after, size_t max_bytes) const {
  std::vector<SharedCommit> commits;
  const MutexLock lock(mutex_);
  if (after >= state_->epoch) return commits;
  const uint64_t behind = Raw(state_->epoch) - Raw(after);
  if (behind > recent_.size()) return std::nullopt;
  for (size_t i = recent_.size() - behind, bytes = 0; i < recent_.size() && bytes < max_bytes;
       ++i) {
    commits.push_back(recent_[i]);
    bytes += recent_[i]->memory_bytes();
  }
  return commits;
}

void CommitTail::Register(Watcher& watcher) {
  const Interest& interest = watcher.interest;
  all_.push_back(&watcher);
  if (interest.in_everything) of_everything_.push_back(&watcher);
  if (interest.in_any_node) of_any_node_.push_back(&watcher);
  if (interest.in_any_relationship) of_any_relationship_.push_back(&watcher);
  for (const std::string& label : interest.labels) by_label_[label].push_back(&watcher);
  for (const std::string& type : interest.types) by_type_[type].push_back(&watcher);
}

void CommitTail::Unregister(Watcher& watcher) {
  for (Watchers* list : {&all_, &of_everything_, &of_any_node_, &of_any_relationship_}) {
    std::erase(*list, &watcher);
  }
  const auto forget_named = [&](auto& lists, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      const auto found = lists.find(name);
      if (found == lists.end()) continue;
      std::erase(found->second, &watcher);
      if (found->second.empty()) lists.erase(found);
    }
  };
  forget_named(by_label_, watcher.interest.labels);
  forget_named(by_type_, watcher.interest.types);
}

CommitWatcher::CommitWatcher(CommitTail& tail, Interest interest, Detail detail,
                             std::function<void()> wake)
    : tail_(tail), own_{std::move(interest), detail == Detail::kEachCommit, std::move(wake)} {
  const MutexLock lock(tail_.mutex_);
  try {
    tail_.Register(own_);
  } catch (...) {
    tail_.Unregister(own_);
    throw;
  }
  if (own_.wants_steps) ++tail_.step_watchers_;
}

CommitWatcher::~CommitWatcher() {
  const MutexLock lock(tail_.mutex_);
  tail_.Unregister(own_);
  if (own_.wants_steps) --tail_.step_watchers_;
}

std::optional<CommitWatcher::News> CommitWatcher::Take() {
  const MutexLock lock(tail_.mutex_);
  if (std::exchange(own_.has_missed, false)) return News{Snapshot(tail_.state_)};
  if (own_.steps.empty()) return std::nullopt;
  CommitTail::Step step = std::move(own_.steps.front());
  own_.steps.pop_front();
  return News{Snapshot(std::move(step.after)), std::move(step.commit),
              Snapshot(std::move(step.before))};
}

}  // namespace nexus
