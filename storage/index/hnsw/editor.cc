#include "storage/index/hnsw/editor.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "base/checksum.h"

namespace nexus::hnsw {
namespace {

constexpr size_t kSampleSize = 1024;
constexpr size_t kReadsPerPause = 16384;
// Work on the whole graph waits for changes to one entry in so many.
constexpr size_t kEntriesPerChange = 16;
constexpr uint64_t kMinCapacity = 256;
constexpr std::chrono::milliseconds kPatienceWithSearches{20};

// Each layer has one in `m` of the entries of the one below.
uint32_t LevelOf(Slot slot, uint64_t seed, uint32_t m) {
  uint32_t level = 0;
  const uint32_t base = std::max(m, 2U);
  for (uint64_t hash = Xxh3(BytesOf(slot), seed); hash % base == 0 && level < kMaxLevel;
       hash /= base) {
    ++level;
  }
  return level;
}

// For steps that are too short to count as progress.
Pause WithFixedProgress(const Pause& pause, double share) {
  return [&pause, share](double) { pause(share); };
}

}  // namespace

Editor::Editor(const Source& source, const Pause& pause)
    : index_(*source.version.index()), contents_{.seed = RandomNumber()} {
  const StoredVectors stored(source.state.pages, source.definition);
  std::vector<uint64_t> ids;
  const auto add = [&](uint64_t id) {
    if (stored.Has(id)) ids.push_back(id);
  };
  source.state.ForEachIn(source.definition.target, add, [&] { pause(0); });
  Build(source, std::move(ids), pause);
}

Editor::Editor(Index& index, Contents contents, Position watermark)
    : index_(index), contents_(std::move(contents)) {
  slots_.reserve(graph().slot_count());
  for (Slot slot = 0; slot < graph().slot_count(); ++slot) {
    const Entry& entry = graph().entry(slot);
    entry.is_live() ? void(slots_[entry.id] = slot) : tombstones_.push_back(slot);
  }
  Publish(watermark, true);
}

void Editor::Advance(const Source& source, const Pause& pause) {
  const size_t earlier_tombstones = tombstones_.size();
  std::vector<uint64_t> ids = MarkDeleted(source, pause);
  const size_t changes = ids.size() + tombstones_.size() - earlier_tombstones;
  if (changes > 0 && IsWorthBuildingAnew(ids.size())) {
    for (const auto& [id, slot] : slots_) ids.push_back(id);
    std::ranges::sort(ids);
    return Build(source, std::move(ids), pause);
  }
  ClearTombstones(WithFixedProgress(pause, 0));
  Add(source, ids, pause);
  changes_since_all_reached_ += ids.size();
  if (changes_since_all_reached_ * kEntriesPerChange > size()) {
    ReachAllEntries(graph(), source.definition.vector.ef_construction, WithFixedProgress(pause, 1));
    changes_since_all_reached_ = 0;
  }
  Publish(source.version.end(), false);
}

std::vector<uint64_t> Editor::MarkDeleted(const Source& source, const Pause& pause) {
  StoredVectors stored(source.state.pages, source.definition);
  const Quantizer& quantizer = graph().quantizer();
  Query room;
  std::vector<uint64_t> wanted;
  size_t count = 0;
  for (const uint64_t id : source.version.DistinctSince(watermark_)) {
    if (++count % kReadsPerPause == 0) pause(0);
    if (const auto old = slots_.find(id); old != slots_.end()) {
      Entry& entry = graph().entry(old->second);
      const std::span<const float> vector = stored.Read(id);
      if (!vector.empty() && quantizer.IsEncodingOf(vector, entry.scale, entry.codes(), room))
        continue;
      entry.died.store(source.version.end(), std::memory_order_relaxed);
      tombstones_.push_back(old->second);
      slots_.erase(old);
    }
    if (stored.Has(id)) wanted.push_back(id);
  }
  return wanted;
}

bool Editor::IsWorthBuildingAnew(size_t additions) const {
  const uint64_t final_size = size() + additions;
  const bool has_outgrown_centre =
      contents_.sample_size < kSampleSize && final_size >= 4 * contents_.sample_size;
  return size() <= tombstones_.size() || graph().slot_count() > 2 * final_size ||
         has_outgrown_centre;
}

void Editor::Build(const Source& source, std::vector<uint64_t> ids, const Pause& pause) {
  // Data often comes sorted by topic, and the first entries make the long links.
  std::shuffle(ids.begin(), ids.end(), std::mt19937_64(contents_.seed));
  const VectorOptions& options = source.definition.vector;
  contents_.sample_size = std::min(ids.size(), kSampleSize);
  std::vector<float> sample;
  StoredVectors(source.state.pages, source.definition)
      .ReadEach(std::span(ids).first(contents_.sample_size),
                [&](uint64_t, std::span<const float> vector) {
                  sample.insert(sample.end(), vector.begin(), vector.end());
                });
  contents_.graph =
      std::make_shared<Graph>(Quantizer::Fit(options.metric, options.dimensions, sample), options.m,
                              std::max(kMinCapacity, 2 * ids.size()));
  slots_ = decltype(slots_)(ids.size());
  tombstones_ = draining_ = free_ = {};
  changes_since_all_reached_ = 0;
  Add(source, ids, pause);
  ReachAllEntries(graph(), options.ef_construction, WithFixedProgress(pause, 1));
  Publish(source.version.end(), true);
}

void Editor::ClearTombstones(const Pause& pause) {
  const Position horizon = index_.OldestLiveEnd();
  const auto take_back_drained = [&](std::chrono::milliseconds patience) {
    if (!index_.AwaitGracePeriod(patience)) return false;
    free_.insert(free_.end(), draining_.begin(), draining_.end());
    draining_.clear();
    return true;
  };
  if (!take_back_drained({})) return;
  const auto end = std::ranges::partition_point(
      tombstones_, [&](Slot slot) { return graph().entry(slot).died <= horizon; });
  if (static_cast<size_t>(end - tombstones_.begin()) * kEntriesPerChange <= size()) return;

  draining_.assign(tombstones_.begin(), end);
  tombstones_.erase(tombstones_.begin(), end);
  std::vector<bool> gone(graph().slot_count());
  for (const Slot slot : draining_) gone[slot] = true;
  UnlinkEntries(graph(), gone, pause);
  for (const Slot slot : draining_) graph().entry(slot).born = kNever;
  changes_since_all_reached_ += draining_.size();
  index_.BeginGracePeriod();
  take_back_drained(kPatienceWithSearches);
}

void Editor::Add(const Source& source, std::span<const uint64_t> ids, const Pause& pause) {
  const uint64_t needed = graph().slot_count() + ids.size() - std::min(ids.size(), free_.size());
  if (needed > graph().capacity()) contents_.graph = std::make_shared<Graph>(graph(), 2 * needed);

  // Slots are in the order of the ids, which is that of the stores.
  std::vector<uint64_t> ascending(ids.begin(), ids.end());
  std::ranges::sort(ascending);
  Query room;
  size_t count = 0;
  const auto encode = [&](uint64_t id, std::span<const float> vector) {
    if (++count % kReadsPerPause == 0) pause(0);
    Entry& entry = graph().entry(slots_[id] = TakeSlot());
    entry.id = id;
    entry.scale = graph().quantizer().Encode(vector, entry.codes(), room);
    entry.died.store(kNever, std::memory_order_relaxed);
    entry.born.store(source.version.end(), std::memory_order_release);
  };
  StoredVectors(source.state.pages, source.definition).ReadEach(ascending, encode);

  std::vector<Slot> added;
  for (const uint64_t id : ids) {
    if (const auto found = slots_.find(id); found != slots_.end()) added.push_back(found->second);
  }
  LinkEntries(graph(), source.definition.vector.ef_construction, added, pause);
}

Slot Editor::TakeSlot() {
  if (free_.empty()) {
    return graph().AddSlot(LevelOf(graph().slot_count(), contents_.seed, graph().m()));
  }
  const Slot slot = free_.back();
  free_.pop_back();
  for (uint32_t layer = 0; layer <= graph().level(slot); ++layer) {
    SetLinks(graph().links(slot, layer), {});
  }
  return slot;
}

void Editor::Publish(Position watermark, bool is_new) {
  watermark_ = watermark;
  const uint64_t own_bytes =
      slots_.capacity() * (sizeof(decltype(slots_)::value_type) + 1) +
      (tombstones_.capacity() + draining_.capacity() + free_.capacity()) * sizeof(Slot);
  index_.Publish(contents_.graph, watermark, is_new,
                 {size(), tombstones_.size(), graph().memory_bytes() + own_bytes});
}

}  // namespace nexus::hnsw
