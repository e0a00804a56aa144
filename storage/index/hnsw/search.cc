#include "storage/index/hnsw/search.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/metric.h"
#include "storage/index/hnsw/stored_vectors.h"
#include "storage/index/hnsw/walk.h"

namespace nexus::hnsw {
namespace {

constexpr uint64_t kDefaultEf = 100;
constexpr size_t kIdsPerTick = 256;
// About how many entries' codes can be compared in the time that one step of a walk takes, or the
// reading of one vector from the stores.
constexpr uint64_t kCodesPerStep = 16;

// A thread's buffers. A filter may start another search, which then makes its own.
struct Scratch {
  Walk walk;
  Query query;
  std::vector<uint64_t> ids;
};
thread_local std::unique_ptr<Scratch> spare_room;

class Searcher {
 public:
  Searcher(const IndexedState& state, const IndexDefinition& index, const Search& search, Tick tick)
      : state_(state),
        index_(index),
        search_(search),
        tick_(tick),
        stored_(state.pages, index),
        distances_(index.vector.metric, search.vector),
        ef_(std::min(kMaxSlots, search.ef > 0 ? uint64_t{std::max(search.ef, search.k)}
                                              : std::max(kDefaultEf, uint64_t{2} * search.k))),
        room_(spare_room ? std::move(spare_room) : std::make_unique<Scratch>()) {}

  ~Searcher() { spare_room = std::move(room_); }

  std::vector<Hit> Run() {
    const Version& version = VersionOf(state_, index_);
    const Index::Reading reading(*version.index(), version.end());
    graph_ = reading.graph();
    watermark_ = reading.watermark();
    if (search_.among != nullptr && (graph_ == nullptr || AmongAreFew())) {
      MeasureAll(*search_.among);
    } else if (graph_ == nullptr) {
      ScanStores();
    } else {
      const std::span<const uint64_t> logged = version.Since(watermark_);
      changed_.insert(logged.begin(), logged.end());
      changed_.insert(version.unlogged.begin(), version.unlogged.end());
      MeasureAll(changed_);
      if (graph_->slot_count() > 0) SearchGraph();
    }
    std::ranges::sort_heap(nearest_);
    std::vector<Hit> hits;
    hits.reserve(nearest_.size());
    for (const auto& [distance, id] : nearest_) hits.push_back({id, distances_.ScoreOf(distance)});
    return hits;
  }

 private:
  using Measured = std::pair<double, uint64_t>;

  bool is_full() const { return nearest_.size() == search_.k; }
  double limit() const {
    return is_full() ? nearest_.front().first : std::numeric_limits<double>::infinity();
  }
  bool IsAmong(uint64_t id) const {
    return search_.among == nullptr || search_.among->contains(id);
  }
  bool IsAccepted(uint64_t id) const { return !search_.accepts || search_.accepts(id); }

  // Whether reading them all is quicker than scanning the codes, and than a walk, which takes a
  // step for each entry that it passes on its way to `ef` of them.
  bool AmongAreFew() const {
    const uint64_t count = search_.among->size();
    const uint64_t entries = graph_->slot_count();
    return count * kCodesPerStep <= entries && (search_.exact || count * count <= ef_ * entries);
  }

  bool IsCandidate(Slot slot) const {
    const Entry& entry = graph_->entry(slot);
    return entry.IsVisibleAt(watermark_) && (changed_.empty() || !changed_.contains(entry.id)) &&
           IsAmong(entry.id);
  }

  // Takes the ids out of the room. The filter is asked only about those that are near enough.
  void Measure(bool are_accepted) {
    tick_(room_->ids.size() * (1 + search_.vector.size() / 128));
    stored_.ReadEach(room_->ids, [&](uint64_t id, std::span<const float> vector) {
      const Measured measured{distances_.Distance(vector), id};
      if (!std::isfinite(measured.first) || (is_full() && nearest_.front() < measured)) return;
      if (!are_accepted && !IsAccepted(id)) return;
      if (is_full()) {
        std::ranges::pop_heap(nearest_);
        nearest_.pop_back();
      }
      nearest_.push_back(measured);
      std::ranges::push_heap(nearest_);
    });
    room_->ids.clear();
  }

  void Queue(uint64_t id) {
    if (IsAmong(id)) room_->ids.push_back(id);
    if (room_->ids.size() == kIdsPerTick) Measure(false);
  }

  void MeasureAll(const IdSet& ids) {
    room_->ids.clear();
    for (const uint64_t id : ids) Queue(id);
    Measure(false);
  }

  void ScanStores() {
    room_->ids.clear();
    state_.ForEachIn(index_.target, [&](uint64_t id) { Queue(id); }, [&] { tick_(kIdsPerTick); });
    Measure(false);
  }

  void SearchGraph() {
    const Probe probe = graph_->quantizer().Prepare(search_.vector, room_->query);
    const bool is_small = graph_->slot_count() <= ef_ * kCodesPerStep;
    if (search_.exact || is_small || !TryWalk(probe)) ScanCodes(probe);
  }

  bool TryWalk(const Probe& probe) {
    constexpr uint64_t kMaxRejected = 16384;
    const Slot top = graph_->top();
    if (top == kNoSlot) return false;
    size_t steps = 0;
    const auto accepts = [&](Slot slot) {
      if (++steps % kIdsPerTick == 0) tick_(kIdsPerTick);
      return IsCandidate(slot) && IsAccepted(graph_->entry(slot).id);
    };
    Walk& walk = room_->walk;
    const uint64_t patience = std::min(kMaxRejected, graph_->slot_count() / kCodesPerStep);
    const Walk::Breadth breadth{ef_, search_.k, std::max(ef_, patience)};
    if (!walk.Run(*graph_, probe, walk.Descend(*graph_, probe, top, 0), 0, breadth, accepts) ||
        walk.found().size() < ef_) {
      return false;
    }
    tick_(walk.work() / 2);
    for (const Found& found : walk.found()) {
      const Entry& entry = graph_->entry(found.slot);
      if (graph_->quantizer().LikelyFloor(found.distance, room_->query, entry.scale) > limit()) {
        continue;
      }
      room_->ids.push_back(entry.id);
      if (room_->ids.size() == search_.k) Measure(true);
    }
    Measure(true);
    return true;
  }

  // Measures entries in the order of how near they could be, until none could be near enough.
  void ScanCodes(const Probe& probe) {
    std::vector<Found> floors;
    floors.reserve(graph_->slot_count());
    std::vector<Slot> slots;
    std::array<float, kIdsPerTick> distances{};
    for (Slot slot = 0, end = graph_->slot_count(); slot < end; slots.clear()) {
      for (const Slot last = std::min<Slot>(end, slot + kIdsPerTick); slot < last; ++slot) {
        if (IsCandidate(slot)) slots.push_back(slot);
      }
      graph_->Distances(probe, slots, distances.data());
      for (size_t i = 0; i < slots.size(); ++i) {
        const Scale scale = graph_->entry(slots[i]).scale;
        floors.push_back(
            {graph_->quantizer().SureFloor(distances[i], room_->query, scale), slots[i]});
      }
      tick_(kIdsPerTick / 4);
    }
    // Each round takes the nearest of the rest, four times as many as the last.
    std::span<Found> rest = floors;
    for (size_t count = size_t{4} * search_.k; !rest.empty(); count *= 4) {
      count = std::min(count, rest.size());
      std::nth_element(rest.begin(), rest.begin() + static_cast<ptrdiff_t>(count), rest.end());
      for (const Found& floor : rest.first(count)) {
        if (floor.distance > limit()) continue;
        tick_(1);
        if (const uint64_t id = graph_->entry(floor.slot).id; IsAccepted(id))
          room_->ids.push_back(id);
        if (room_->ids.size() == std::min<size_t>(search_.k, kIdsPerTick)) Measure(true);
      }
      Measure(true);
      rest = rest.subspan(count);
      const auto is_too_far = [&](Found floor) { return floor.distance > limit(); };
      rest = {rest.begin(), std::remove_if(rest.begin(), rest.end(), is_too_far)};
    }
  }

  const IndexedState& state_;
  const IndexDefinition& index_;
  const Search& search_;
  const Tick tick_;
  StoredVectors stored_;
  const DistanceComputer distances_;
  const uint64_t ef_;
  std::unique_ptr<Scratch> room_;
  const Graph* graph_ = nullptr;
  Position watermark_ = 0;
  IdSet changed_;                  // Since the watermark.
  std::vector<Measured> nearest_;  // A heap, with the furthest in front.
};

}  // namespace

std::vector<Hit> FindNearest(const IndexView& view, const IndexDefinition& index,
                             const Search& search, Tick tick) {
  if (const auto fault = FindFault(search.vector, index.vector)) {
    throw Error(ErrorCode::kInvalidArgument, "The index {} cannot be searched for this vector: {}.",
                Quoted(index.name), *fault)
        .Because("InvalidVector");
  }
  if (search.k == 0) {
    throw Error(ErrorCode::kInvalidArgument, "The number of hits to find must be at least 1.");
  }
  view.NoteSearch(index);
  if (index.vector.dimensions == 0) return {};
  if (view.restriction == nullptr) return Searcher(view.state, index, search, tick).Run();
  Search restricted = search;
  restricted.accepts = [&](uint64_t id) {
    return view.Shows(index, id) && (!search.accepts || search.accepts(id));
  };
  return Searcher(view.state, index, restricted, tick).Run();
}

}  // namespace nexus::hnsw
