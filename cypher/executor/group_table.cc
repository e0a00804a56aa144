#include "cypher/executor/group_table.h"

#include <absl/hash/hash.h>

#include "base/scheduler/parallel_tasks.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

bool AreEquivalent(const Datum& left, const Datum& right) {
  const auto [one, other] = std::pair(left.bits(), right.bits());
  return (one[0] == other[0] && one[1] == other[1]) || Equivalent(left, right);
}

// It differs from one process to the next, so that no one can choose keys that collide.
const uint64_t kSeed = absl::HashOf(std::string_view("groups"));

uint64_t Mix(uint64_t hash, uint64_t word) {
  __extension__ using Wide = unsigned __int128;
  constexpr uint64_t kOddMixer = 0x9E3779B97F4A7C15;
  const Wide product = Wide{hash ^ word} * kOddMixer;
  return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
}

constexpr size_t kMinGroupsToPrefetch = 4096;

bool HoldsExactWords(const Column& column) {
  return column.holds_words() && !column.HoldsWords(Kind::kFloat);
}

}  // namespace

bool IsSame(const Column& left, size_t left_row, const Column& right, size_t right_row) {
  if (left.holds_words() && right.HoldsWords(left.word_kind()) && !left.HoldsWords(Kind::kFloat)) {
    return left.words()[left_row] == right.words()[right_row];
  }
  Datum one;
  Datum other;
  return AreEquivalent(left.Peek(left_row, one), right.Peek(right_row, other));
}

uint64_t RowHashes::HashOfLarge(const Datum& value) {
  constexpr size_t kRemembered = 4;
  for (const auto& [known, hash] : large_) {
    if (known.bits() == value.bits()) return hash;
  }
  TickFor(value, context_);
  if (large_.size() == kRemembered) large_.erase(large_.begin());
  return large_.emplace_back(value, Hash(value)).second;
}

// Equivalent values mix alike, and a whole number as its bare word.
[[gnu::always_inline]] inline uint64_t RowHashes::MixValue(uint64_t hash, const Datum& value) {
  if (value.is_short_string()) return Mix(Mix(hash, value.bits()[0]), value.bits()[1]);
  if (value.is_null()) return Mix(~hash, 0);
  if (value.is(Kind::kFloat)) {
    if (const auto whole = ExactInteger(value.number())) return Mix(hash, *whole);
  } else if (Datum::IsWord(value.kind())) {
    return Mix(hash, value.word());
  }
  constexpr uint64_t kLargeWeight = 1024;
  if (value.weight() >= kLargeWeight) return Mix(hash, HashOfLarge(value));
  TickFor(value, context_);
  return Mix(hash, Hash(value));
}

void RowHashes::Compute(KeyColumns keys, size_t rows) {
  values_.assign(rows, kSeed);
  uint64_t* const hashes = values_.data();
  for (const Column* key : keys) {
    if (HoldsExactWords(*key)) {
      const uint64_t* words = key->words().data();
      for (size_t row = 0; row < rows; ++row) hashes[row] = Mix(hashes[row], words[row]);
      continue;
    }
    Datum scratch;
    for (size_t row = 0; row < rows; ++row) {
      hashes[row] = MixValue(hashes[row], key->Peek(row, scratch));
    }
  }
}

void GroupTable::Clear() {
  for (Column& key : keys_) key.Clear();
  size_ = key_bytes_ = 0;
  buckets_.clear();
  merged_ = {};
}

void GroupTable::Release() {
  for (Column& key : keys_) key = {};
  size_ = key_bytes_ = 0;
  buckets_ = Buffer<Bucket>();
  merged_ = {};
}

bool GroupTable::HasKeys(uint32_t group, KeyColumns keys, size_t row) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!IsSame(keys_[i], group, *keys[i], row)) return false;
  }
  return true;
}

[[gnu::always_inline]] inline void GroupTable::WithComparison(KeyColumns keys,
                                                              const auto& use) const {
  if (keys.size() == 1 && HoldsExactWords(*keys[0]) &&
      (size_ == 0 || keys_[0].HoldsWords(keys[0]->word_kind()))) {
    return use([&known = keys_[0], words = keys[0]->words().data()](uint32_t group, size_t row) {
      return known.words()[group] == words[row];
    });
  }
  if (keys.size() == 1 && !keys[0]->datums().empty() && !keys_[0].datums().empty()) {
    return use([&known = keys_[0], values = keys[0]->datums().data()](uint32_t group, size_t row) {
      return AreEquivalent(known.datums()[group], values[row]);
    });
  }
  use([&](uint32_t group, size_t row) { return HasKeys(group, keys, row); });
}

[[gnu::always_inline]] inline size_t GroupTable::BucketOf(uint32_t hash,
                                                          const auto& is_same) const {
  const size_t mask = buckets_.size() - 1;
  for (size_t position = hash & mask;; position = (position + 1) & mask) {
    const Bucket& bucket = buckets_[position];
    if (bucket.group == kNoGroup || (bucket.hash == hash && is_same(bucket.group))) return position;
  }
}

// For the rows to come, each a step further: the bucket, the keys of its group, and their values.
[[gnu::always_inline]] inline void GroupTable::Prefetch(std::span<const uint64_t> hashes) const {
  constexpr size_t kAhead = 8;
  if (hashes.size() <= 3 * kAhead) return;
  const auto bucket_at = [&](size_t row) -> const Bucket& {
    return buckets_[hashes[row] & (buckets_.size() - 1)];
  };
  __builtin_prefetch(&bucket_at(3 * kAhead));
  const auto group_at = [&](size_t row) {
    const Bucket& bucket = bucket_at(row);
    return bucket.hash == static_cast<uint32_t>(hashes[row]) && bucket.group != kNoGroup
               ? bucket.group
               : 0;
  };
  for (const Column& key : keys_) {
    key.PrefetchCell(group_at(2 * kAhead));
    key.PrefetchValue(group_at(kAhead));
  }
}

void GroupTable::Place(Bucket bucket) {
  buckets_[BucketOf(bucket.hash, [](uint32_t) { return false; })] = bucket;
}

void GroupTable::Reserve(size_t group_count) {
  if (2 * group_count <= buckets_.size()) return;
  Buffer<Bucket> old(std::bit_ceil(2 * group_count));
  std::swap(old, buckets_);
  for (const Bucket& bucket : old) {
    if (bucket.group != kNoGroup) Place(bucket);
  }
}

void GroupTable::NoteNewKeys(size_t first) {
  for (const Column& key : keys_) key_bytes_ += key.WeightOf(size_ - first, first);
}

void GroupTable::FindOrAdd(KeyColumns keys, size_t rows, SelectionVector& groups) {
  Reserve(size_ + rows);
  hashes_.Compute(keys, rows);
  groups.resize(rows);
  const size_t first_new = size_;
  WithComparison(keys, [&, hashes = hashes_.values()](const auto& is_same) {
    const bool is_large = size_ >= kMinGroupsToPrefetch;
    for (size_t row = 0; row < rows; ++row) {
      if (is_large) Prefetch(hashes.subspan(row));
      const auto hash = static_cast<uint32_t>(hashes[row]);
      Bucket& bucket =
          buckets_[BucketOf(hash, [&](uint32_t group) { return is_same(group, row); })];
      if (bucket.group == kNoGroup) {
        for (size_t i = 0; i < keys.size(); ++i) keys_[i].Append((*keys[i])[row]);
        bucket = {hash, RowNumber(size_++)};
      }
      groups[row] = bucket.group;
    }
  });
  NoteNewKeys(first_new);
}

void GroupTable::Find(KeyColumns keys, size_t rows, RowHashes& hashes,
                      SelectionVector& groups) const {
  hashes.Compute(keys, rows);
  groups.assign(rows, kNoGroup);
  if (size_ == 0) return;
  WithComparison(keys, [&, values = hashes.values()](const auto& is_same) {
    const bool is_large = size_ >= kMinGroupsToPrefetch;
    for (size_t row = 0; row < rows; ++row) {
      if (is_large) Prefetch(values.subspan(row));
      const auto hash = static_cast<uint32_t>(values[row]);
      groups[row] =
          buckets_[BucketOf(hash, [&](uint32_t group) { return is_same(group, row); })].group;
    }
  });
}

// It takes the buckets in their order, which is that of its own. It first pairs the groups by their
// hashes alone, so that it can prefetch the keys that it must compare.
void GroupTable::FindMatches(std::span<const Bucket> theirs, KeyColumns keys,
                             std::span<uint32_t> groups) const {
  constexpr size_t kAhead = 8;
  std::vector<std::pair<Bucket, uint32_t>> pairs;
  for (const Bucket& bucket : theirs) {
    if (bucket.group == kNoGroup) continue;
    const uint32_t own = buckets_[BucketOf(bucket.hash, [](uint32_t) { return true; })].group;
    if (own != kNoGroup) pairs.emplace_back(bucket, own);
  }
  for (size_t i = 0; i < pairs.size(); ++i) {
    for (size_t key = 0; key < keys.size() && i + 2 * kAhead < pairs.size(); ++key) {
      keys[key]->PrefetchCell(pairs[i + 2 * kAhead].first.group);
      keys_[key].PrefetchCell(pairs[i + 2 * kAhead].second);
      keys[key]->PrefetchValue(pairs[i + kAhead].first.group);
      keys_[key].PrefetchValue(pairs[i + kAhead].second);
    }
    const Bucket& bucket = pairs[i].first;
    const auto is_same = [&](uint32_t group) { return HasKeys(group, keys, bucket.group); };
    groups[bucket.group] = buckets_[BucketOf(bucket.hash, is_same)].group;
  }
}

void GroupTable::IndexMergedKeys() {
  const MergedKeys merged = std::exchange(merged_, {});
  if (merged.groups.empty()) return;
  Reserve(size_);
  for (const Bucket& theirs : merged.buckets) {
    if (theirs.group == kNoGroup || merged.groups[theirs.group] < merged.first_new) continue;
    Place({theirs.hash, merged.groups[theirs.group]});
  }
}

void GroupTable::MergeFrom(GroupTable& other, uint32_t threads, SelectionVector& groups) {
  constexpr size_t kBucketsPerTask = 16'384;
  IndexMergedKeys();
  groups.assign(other.size_, kNoGroup);
  std::vector<const Column*> keys;
  for (const Column& key : other.keys_) keys.push_back(&key);
  const Cancellation& cancellation = context_.BeginLongWork();
  const size_t tasks = size_ > 0 ? DivideRoundingUp(other.buckets_.size(), kBucketsPerTask) : 0;
  ForEachInParallel(threads, tasks, [&](size_t task) {
    cancellation.Check();
    const std::span<const Bucket> rest = std::span(other.buckets_).subspan(task * kBucketsPerTask);
    FindMatches(rest.first(std::min(kBucketsPerTask, rest.size())), keys, groups);
  });
  const size_t first_new = size_;
  SelectionVector added;
  for (uint32_t group = 0; group < groups.size(); ++group) {
    if (groups[group] != kNoGroup) continue;
    groups[group] = RowNumber(first_new + added.size());
    added.push_back(group);
  }
  for (size_t i = 0; i < keys_.size(); ++i) keys_[i].MoveRows(other.keys_[i], added);
  size_ += added.size();
  key_bytes_ += other.key_bytes_ / std::max<size_t>(other.size_, 1) * added.size();
  merged_ = {std::move(other.buckets_), groups, first_new};
  other.Release();
}

void GroupTable::Unload(size_t position, size_t first, size_t count, Column& out) {
  SelectionVector groups(count);
  std::iota(groups.begin(), groups.end(), first);
  out.Clear();
  out.MoveRows(keys_[position], groups);
}

void GroupTable::AddNew(KeyColumns keys, size_t rows, SelectionVector& opened) {
  const size_t first_new = size_;
  FindOrAdd(keys, rows, opened);
  size_t count = 0;
  for (uint32_t row = 0; row < rows; ++row) {
    const bool is_new = opened[row] == first_new + count;
    opened[count] = row;
    count += static_cast<size_t>(is_new);
  }
  opened.resize(count);
}

}  // namespace nexus::cypher
