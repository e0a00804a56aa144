#include "storage/index/hnsw/linking.h"

#include <algorithm>
#include <array>
#include <future>

#include "base/machine.h"
#include "base/mutex.h"
#include "storage/index/hnsw/walk.h"

namespace nexus::hnsw {
namespace {

// A list is written under the lock of its owner, and nobody holds two.
using Locks = std::array<Mutex, 256>;

// Mending has few candidates to choose from. Without a little leniency the graph thins out, and
// loses a hundredth of its recall.
constexpr float kMendingSlack = 0.1F;

// One thread's part of the work.
class Linker {
 public:
  Linker(Graph& graph, Locks& locks) : graph_(graph), locks_(locks) {}

  void Link(Slot slot, uint32_t ef) {
    const Slot top = graph_.top();
    const uint32_t highest = std::min(graph_.level(slot), graph_.level(top));
    const Probe probe = ProbeOf(slot);
    Found start = walk_.Descend(graph_, probe, top, highest);
    // Its own lists are whole before anything leads to it.
    chosen_.resize(std::max<size_t>(chosen_.size(), highest + 1));
    for (uint32_t layer = highest + 1; layer-- > 0;) {
      walk_.Run(graph_, probe, start, layer, {ef}, [&](Slot other) { return IsLive(other); });
      if (!walk_.found().empty()) start = walk_.found().front();
      chosen_[layer].clear();
      Choose(walk_.found(), graph_.m(), chosen_[layer]);
      SetLinks(graph_.links(slot, layer), chosen_[layer]);
    }
    bool is_reached = false;
    for (uint32_t layer = 0; layer <= highest; ++layer) {
      for (const Slot neighbor : chosen_[layer]) is_reached |= AddLink(neighbor, layer, slot);
      // Full lists turn away an entry that is far from all others.
      if (!is_reached) is_reached = LinkFromFound(slot);
    }
    if (graph_.level(slot) <= graph_.level(top)) return;
    const MutexLock lock(locks_.front());
    if (graph_.level(slot) > graph_.level(graph_.top())) graph_.set_top(slot);
  }

  // Replaces each link to an entry that is gone by one to a neighbour of that entry.
  void RepairLinks(Slot slot, const std::vector<bool>& gone) {
    for (uint32_t layer = 0; layer <= graph_.level(slot); ++layer) {
      const Links links = graph_.links(slot, layer);
      kept_.clear();
      slots_.clear();
      size_t lost = 0;
      ForEachLink(links, [&](Slot neighbor) {
        if (!gone[neighbor]) return kept_.push_back(neighbor);
        ++lost;
        ForEachLink(graph_.links(neighbor, layer), [&](Slot next) {
          if (next != slot && !gone[next]) slots_.push_back(next);
        });
      });
      if (lost == 0) continue;
      std::ranges::sort(slots_);
      slots_.erase(std::unique(slots_.begin(), slots_.end()), slots_.end());
      std::erase_if(slots_, [&](Slot next) { return std::ranges::count(kept_, next) > 0; });
      Choose(Nearest(slot, slots_), kept_.size() + lost, kept_, kMendingSlack);
      SetLinks(links, kept_);
    }
  }

  // Links to it from a near entry that is reached.
  bool Adopt(Slot slot, uint32_t ef, const std::vector<bool>& reached) {
    const Probe probe = ProbeOf(slot);
    walk_.Run(graph_, probe, walk_.Descend(graph_, probe, graph_.top(), kMaxLevel), 0, {ef},
              [&](Slot other) { return reached[other] && IsLive(other); });
    return LinkFromFound(slot);
  }

 private:
  // From the nearest of the last walk's entries that has room in the lowest layer.
  bool LinkFromFound(Slot slot) {
    return std::ranges::any_of(walk_.found(), [&](const Found& near) {
      return graph_.links(near.slot, 0).back() == kNoSlot && AddLink(near.slot, 0, slot);
    });
  }

  bool IsLive(Slot slot) const { return graph_.entry(slot).is_live(); }

  Probe ProbeOf(Slot slot) {
    const Entry& entry = graph_.entry(slot);
    return graph_.quantizer().Prepare(entry.scale, entry.codes(), query_);
  }

  // In order of their distance from `from`. Of equals the last comes first, so that the copies of a
  // vector link to ever newer ones, and form a chain.
  std::span<const Found> Nearest(Slot from, std::span<const Slot> slots) {
    distances_.resize(slots.size());
    graph_.Distances(ProbeOf(from), slots, distances_.data());
    candidates_.clear();
    for (size_t i = 0; i < slots.size(); ++i) {
      const Found found{distances_[i], slots[i]};
      candidates_.insert(std::lower_bound(candidates_.begin(), candidates_.end(), found), found);
    }
    return candidates_;
  }

  // Adds candidates, the nearest first, but none that is nearer to one already chosen than to the
  // list's owner: so links go in all directions. Copies of one vector get only a share of the list,
  // or a crowd of them would have no way out.
  void Choose(std::span<const Found> candidates, size_t limit, std::vector<Slot>& chosen,
              float slack = 0) const {
    size_t copies = 0;
    for (const Found& candidate : candidates) {
      if (chosen.size() >= limit) return;
      const Scale scale = graph_.entry(candidate.slot).scale;
      bool is_copy = false;
      const auto hides_it = [&](Slot other) {
        const float between = graph_.Distance(candidate.slot, other);
        const Scale others = graph_.entry(other).scale;
        is_copy |= others.step == scale.step && others.bias == scale.bias &&
                   between == graph_.Distance(other, other);
        return between + slack * std::abs(between) < candidate.distance;
      };
      if (std::ranges::any_of(chosen, hides_it) || (is_copy && ++copies > limit / 2)) continue;
      chosen.push_back(candidate.slot);
    }
  }

  // Returns whether the list has kept it.
  bool AddLink(Slot from, uint32_t layer, Slot to) {
    const MutexLock lock(locks_[from % locks_.size()]);
    const Links links = graph_.links(from, layer);
    slots_.clear();
    ForEachLink(links, [&](Slot slot) { slots_.push_back(slot); });
    if (std::ranges::count(slots_, to) > 0) return true;
    if (slots_.size() < links.size()) {
      links[slots_.size()].store(to, std::memory_order_release);
      return true;
    }
    slots_.push_back(to);
    kept_.clear();
    Choose(Nearest(from, slots_), links.size(), kept_);
    SetLinks(links, kept_);
    return std::ranges::count(kept_, to) > 0;
  }

  Graph& graph_;
  Locks& locks_;
  Walk walk_;
  Query query_;
  std::vector<std::vector<Slot>> chosen_;  // By layer.
  std::vector<Slot> slots_;
  std::vector<Slot> kept_;
  std::vector<float> distances_;
  std::vector<Found> candidates_;
};

// Calls work(linker, i) for each i below `count`. A core is worth starting for `min_per_core`.
template <typename Work>
void OnAllCores(Graph& graph, size_t count, size_t min_per_core, const Pause& pause, Work work) {
  constexpr size_t kRoundsOfMinimum = 64;
  const size_t cores = std::clamp<size_t>(count / min_per_core, 1, UsableCores());
  Locks locks;
  std::vector<Linker> linkers(cores, Linker(graph, locks));
  for (size_t first = 0; first < count;) {
    if (first > 0) pause(static_cast<double>(first) / static_cast<double>(count));
    const size_t end = std::min(count, first + cores * min_per_core * kRoundsOfMinimum);
    std::atomic<size_t> next = first;
    const auto run = [&](size_t core) {
      for (size_t i = next++; i < end; i = next++) work(linkers[core], i);
    };
    std::vector<std::future<void>> others;
    for (size_t core = 1; core < cores; ++core) {
      others.push_back(std::async(std::launch::async, run, core));
    }
    run(0);
    for (std::future<void>& other : others) other.get();
    first = end;
  }
}

}  // namespace

void LinkEntries(Graph& graph, uint32_t ef, std::span<const Slot> slots, const Pause& pause) {
  if (graph.top() == kNoSlot && !slots.empty()) {
    graph.set_top(slots.front());
    slots = slots.subspan(1);
  }
  OnAllCores(graph, slots.size(), 16, pause,
             [&](Linker& linker, size_t i) { linker.Link(slots[i], ef); });
}

void UnlinkEntries(Graph& graph, const std::vector<bool>& gone, const Pause& pause) {
  const auto stays = [&](Slot slot) { return !gone[slot] && !graph.entry(slot).is_free(); };
  if (gone[graph.top()]) {
    Slot top = kNoSlot;
    for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
      if (stays(slot) && (top == kNoSlot || graph.level(slot) > graph.level(top))) top = slot;
    }
    graph.set_top(top);
  }
  OnAllCores(graph, graph.slot_count(), 512, pause, [&](Linker& linker, size_t i) {
    if (stays(static_cast<Slot>(i))) linker.RepairLinks(static_cast<Slot>(i), gone);
  });
}

void ReachAllEntries(Graph& graph, uint32_t ef, const Pause& pause) {
  constexpr size_t kAdoptionsPerPause = 1024;
  if (graph.top() == kNoSlot) return;
  std::vector<bool> reached(graph.slot_count());
  std::vector<Slot> stack;
  const auto reach = [&](Slot slot) {
    if (reached[slot]) return;
    reached[slot] = true;
    stack.push_back(slot);
  };
  const auto spread_from = [&](Slot start) {
    for (reach(start); !stack.empty();) {
      const Slot slot = stack.back();
      stack.pop_back();
      ForEachLink(graph.links(slot, 0), reach);
    }
  };
  spread_from(graph.top());
  Locks locks;
  Linker linker(graph, locks);
  size_t adoptions = 0;
  for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
    if (reached[slot] || !graph.entry(slot).is_live()) continue;
    if (++adoptions % kAdoptionsPerPause == 0)
      pause(static_cast<double>(slot) / graph.slot_count());
    if (linker.Adopt(slot, ef, reached)) spread_from(slot);
  }
}

}  // namespace nexus::hnsw
