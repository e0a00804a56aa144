#include "cypher/executor/group_table.h"

#include <absl/hash/hash.h>

#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

bool AreEquivalent(const Datum& left, const Datum& right) {
  const auto [one, other] = std::pair(left.bits(), right.bits());
  return (one[0] == other[0] && one[1] == other[1]) || Equivalent(left, right);
}

bool IsSame(const Column& left, size_t left_row, const Column& right, size_t right_row) {
  if (left.holds_words() && right.HoldsWords(left.word_kind()) && !left.HoldsWords(Kind::kFloat)) {
    return left.words()[left_row] == right.words()[right_row];
  }
  Datum one;
  Datum other;
  return AreEquivalent(left.Peek(left_row, one), right.Peek(right_row, other));
}

// It differs from one process to the next, so that no one can choose keys that collide.
const uint64_t kSeed = absl::HashOf(std::string_view("groups"));

uint64_t Mix(uint64_t hash, uint64_t word) {
  __extension__ using Wide = unsigned __int128;
  constexpr uint64_t kOddMixer = 0x9E3779B97F4A7C15;
  const Wide product = Wide{hash ^ word} * kOddMixer;
  return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
}

// Equivalent values mix alike, and a whole number as its bare word.
uint64_t MixValue(uint64_t hash, const Datum& value, Context& context) {
  if (value.is_short_string()) return Mix(Mix(hash, value.bits()[0]), value.bits()[1]);
  if (value.is(Kind::kFloat)) {
    if (const auto whole = ExactInteger(value.number())) return Mix(hash, *whole);
  } else if (Datum::IsWord(value.kind())) {
    return Mix(hash, value.word());
  }
  TickFor(value, context);
  return Mix(hash, Hash(value));
}

bool HoldsExactWords(const Column& column) {
  return column.holds_words() && !column.HoldsWords(Kind::kFloat);
}

}  // namespace

void GroupTable::Clear() {
  for (Column& key : keys_) key.Clear();
  size_ = 0;
  buckets_.clear();
}

void GroupTable::HashRows(Keys keys, size_t rows) {
  hashes_.assign(rows, kSeed);
  uint64_t* const hashes = hashes_.data();
  for (const Column* key : keys) {
    if (HoldsExactWords(*key)) {
      const uint64_t* words = key->words().data();
      for (size_t row = 0; row < rows; ++row) hashes[row] = Mix(hashes[row], words[row]);
      continue;
    }
    Datum scratch;
    for (size_t row = 0; row < rows; ++row) {
      hashes[row] = MixValue(hashes[row], key->Peek(row, scratch), context_);
    }
  }
}

bool GroupTable::HasKeys(uint32_t group, Keys keys, size_t row) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!IsSame(keys_[i], group, *keys[i], row)) return false;
  }
  return true;
}

[[gnu::always_inline]] inline GroupTable::Bucket& GroupTable::BucketOf(uint32_t hash,
                                                                       const auto& is_same) {
  for (size_t position = hash;; ++position) {
    Bucket& bucket = buckets_[position & (buckets_.size() - 1)];
    if (bucket.group == kEmpty || (bucket.hash == hash && is_same(bucket.group))) return bucket;
  }
}

void GroupTable::Grow(size_t group_count) {
  Buffer<Bucket> old(std::bit_ceil(2 * group_count));
  std::swap(old, buckets_);
  for (const Bucket& bucket : old) {
    if (bucket.group != kEmpty) BucketOf(bucket.hash, [](uint32_t) { return false; }) = bucket;
  }
}

void GroupTable::Place(Keys keys, SelectionVector& groups, const auto& is_same) {
  constexpr size_t kAhead = 16;
  const size_t mask = buckets_.size() - 1;
  for (size_t row = 0; row < groups.size(); ++row) {
    if (row + kAhead < groups.size()) __builtin_prefetch(&buckets_[hashes_[row + kAhead] & mask]);
    const auto hash = static_cast<uint32_t>(hashes_[row]);
    Bucket& bucket = BucketOf(hash, [&](uint32_t group) { return is_same(group, row); });
    if (bucket.group == kEmpty) {
      for (size_t i = 0; i < keys.size(); ++i) keys_[i].Append((*keys[i])[row]);
      bucket = {hash, RowNumber(size_++)};
    }
    groups[row] = bucket.group;
  }
}

void GroupTable::FindOrAdd(Keys keys, size_t rows, SelectionVector& groups) {
  if (2 * (size_ + rows) > buckets_.size()) Grow(size_ + rows);
  HashRows(keys, rows);
  groups.resize(rows);
  if (keys.size() == 1 && HoldsExactWords(*keys[0]) &&
      (size_ == 0 || keys_[0].HoldsWords(keys[0]->word_kind()))) {
    const uint64_t* words = keys[0]->words().data();
    const Column& known = keys_[0];
    return Place(keys, groups,
                 [&](uint32_t group, size_t row) { return known.words()[group] == words[row]; });
  }
  if (keys.size() == 1 && !keys[0]->datums().empty() && !keys_[0].datums().empty()) {
    const Datum* values = keys[0]->datums().data();
    const Column& known = keys_[0];
    return Place(keys, groups, [&](uint32_t group, size_t row) {
      return AreEquivalent(known.datums()[group], values[row]);
    });
  }
  Place(keys, groups, [&](uint32_t group, size_t row) { return HasKeys(group, keys, row); });
}

void GroupTable::AddNew(Keys keys, size_t rows, SelectionVector& opened) {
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

std::optional<uint32_t> GroupTable::Find(Keys keys) {
  if (size_ == 0) return std::nullopt;
  HashRows(keys, 1);
  const auto is_same = [&](uint32_t group) { return HasKeys(group, keys, 0); };
  const uint32_t group = BucketOf(static_cast<uint32_t>(hashes_[0]), is_same).group;
  return group == kEmpty ? std::nullopt : std::optional(group);
}

}  // namespace nexus::cypher
