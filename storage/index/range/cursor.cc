#include "storage/index/range/cursor.h"

#include <algorithm>

#include "storage/btree/position.h"
#include "storage/index/indexed_state.h"
#include "storage/index/range/key.h"

namespace nexus {
namespace {

using range::kMaxKeyBytes;

// The entries from `low` up to, but without, `high`.
struct Bounds {
  void Set(const IndexDefinition& index, const IndexRange& wanted) {
    const bool is_bounded = wanted.lower || wanted.upper || wanted.prefix;
    NEXUS_ASSERT(wanted.equal.size() + (is_bounded ? 1 : 0) <= index.target.keys.size());
    low.clear();
    for (const Value& value : wanted.equal) range::AppendKey(low, value);
    is_one_key = wanted.equal.size() == index.target.keys.size();
    is_exact = low.size() < kMaxKeyBytes;
    if (is_one_key) range::CutIfLong(low);
    const size_t equal_size = low.size();
    if (wanted.prefix) {
      range::AppendStringPrefix(low, *wanted.prefix);
    } else if (wanted.lower.has_value() != wanted.upper.has_value() && !wanted.crosses_kinds) {
      low += range::KindByte((wanted.lower ? wanted.lower : wanted.upper)->value);
    }
    range::MovePast(high = low);

    const auto beside = [&](const Value& value, bool after) {
      std::string bound = low.substr(0, equal_size);
      range::AppendKey(bound, value);
      if (after) range::MovePast(bound);
      return bound;
    };
    if (wanted.upper) high = std::min(high, beside(wanted.upper->value, wanted.upper->inclusive));
    if (wanted.lower) low = std::max(low, beside(wanted.lower->value, !wanted.lower->inclusive));
    if (is_one_key) return;
    if (low.size() > kMaxKeyBytes) low.resize(kMaxKeyBytes);
    if (high.size() > kMaxKeyBytes) {
      high.resize(kMaxKeyBytes);
      range::MovePast(high);
    }
  }

  std::string low;
  std::string high;
  bool is_one_key = false;
  bool is_exact = false;
};

// Sorts entities whose keys were cut to the same bytes. It compares a window of the keys at a time,
// as all of them may not fit in memory.
void SortByWholeKeys(const PageRoot& pages, const SchemaTarget& target, std::span<uint64_t> all) {
  constexpr size_t kWindowsBytes = size_t{16} << 20;
  constexpr size_t kMinWindowBytes = 32;
  std::vector<std::pair<std::span<uint64_t>, size_t>> ties{{all, kMaxKeyBytes}};
  std::string keys;
  while (!ties.empty()) {
    const auto [ids, offset] = ties.back();
    ties.pop_back();
    if (ids.size() < 2) continue;
    const size_t width = std::max(kWindowsBytes / ids.size(), kMinWindowBytes);
    std::vector<std::pair<std::string, uint64_t>> windows;
    for (const uint64_t id : ids) {
      range::ReadKeys({pages, target.entity, id}, target, keys);
      windows.emplace_back(keys.substr(std::min(offset, keys.size()), width), id);
    }
    std::ranges::sort(windows);
    for (size_t i = 0, first = 0; i < ids.size(); ++i) {
      ids[i] = windows[i].second;
      if (i + 1 < ids.size() && windows[i + 1].first == windows[i].first) continue;
      if (i > first && windows[i].first.size() == width) {
        ties.emplace_back(ids.subspan(first, i + 1 - first), offset + width);
      }
      first = i + 1;
    }
  }
}

}  // namespace

struct IndexCursor::Position {
  bool InRange(std::string_view entry) const {
    return descending ? !btree::Less(entry, bounds.low) : btree::Less(entry, bounds.high);
  }

  // Moves past the entries that were cut to `head`, which the tree has in no useful order.
  void GatherRun(std::string_view head) {
    place.Walk(descending, [&](std::string_view entry) {
      if (!entry.starts_with(head)) return false;
      run.push_back(tree::IdOf(entry));
      return true;
    });
    SortByWholeKeys(*pages, target, run);
    if (!descending) std::ranges::reverse(run);
  }

  const PageRoot* pages = nullptr;
  const Restriction* restriction = nullptr;
  SchemaTarget target;
  Bounds bounds;
  bool descending = false;
  btree::Position place;
  std::vector<uint64_t> run;  // To be read before the tree, from the back.
};

IndexCursor::IndexCursor() : position_(std::make_unique<Position>()) {}
IndexCursor::~IndexCursor() = default;

void IndexCursor::Seek(const IndexView& view, const IndexDefinition& index,
                       const IndexRange& range) {
  const IndexedState& state = view.state;
  Position& at = *position_;
  at.pages = &state.pages;
  at.bounds.Set(index, range);
  if (view.reads != nullptr) {
    KeyReads& keys = view.reads->keys_by_index[index.id];
    at.bounds.is_one_key ? keys.AddKey(at.bounds.low)
                         : keys.AddRange(at.bounds.low, at.bounds.high);
  }
  at.restriction = view.restriction;
  if (!at.bounds.is_one_key || at.restriction != nullptr) at.target = index.target;
  at.descending = range.descending;
  at.run.clear();
  at.place.Seek(state.pages, state.trees[index.id],
                range.descending ? at.bounds.high : at.bounds.low);
}

bool IndexCursor::is_exact() const { return position_->bounds.is_exact; }

size_t IndexCursor::Read(std::span<uint64_t> ids) {
  const Position& at = *position_;
  if (at.restriction == nullptr) return ReadAny(ids);
  return ReadKept(
      ids, [&](std::span<uint64_t> room) { return ReadAny(room); },
      [&](uint64_t id) { return at.restriction->ShowsWith(at.target.entity, id, at.target.keys); });
}

size_t IndexCursor::ReadAny(std::span<uint64_t> ids) {
  Position& at = *position_;
  for (size_t count = 0;;) {
    for (; count < ids.size() && !at.run.empty(); at.run.pop_back()) ids[count++] = at.run.back();
    std::string cut_head;
    at.place.Walk(at.descending, [&](std::string_view entry) {
      if (count == ids.size() || !at.InRange(entry)) return false;
      if (range::IsCut(entry) && !at.bounds.is_one_key) {
        cut_head = entry.substr(0, kMaxKeyBytes);
        return false;
      }
      ids[count++] = tree::IdOf(entry);
      return true;
    });
    if (cut_head.empty()) return count;
    at.GatherRun(cut_head);
  }
}

IndexShare EstimateRange(const IndexedState& state, const IndexDefinition& index,
                         const IndexRange& range) {
  const btree::Tree& tree = state.trees[index.id];
  Bounds bounds;
  bounds.Set(index, range);
  if (bounds.low >= bounds.high) return {tree.entry_count, 0};
  btree::Position low;
  btree::Position high;
  low.Seek(state.pages, tree, bounds.low);
  high.Seek(state.pages, tree, bounds.high);
  return {tree.entry_count,
          std::min(low.EstimateDistance(high), static_cast<double>(tree.entry_count))};
}

}  // namespace nexus
