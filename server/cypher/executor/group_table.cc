#include "server/cypher/executor/group_table.h"

#include "server/cypher/executor/row_store.h"
#include "server/cypher/executor/values.h"
#include "server/cypher/value/compare.h"

namespace nexus::cypher {
namespace {

bool IsSame(const Column& left, size_t left_row, const Column& right, size_t right_row) {
  if (left.holds_words() && right.HoldsWords(left.word_kind()) && !left.HoldsWords(Kind::kFloat)) {
    return left.words()[left_row] == right.words()[right_row];
  }
  Datum one;
  Datum other;
  return Equivalent(left.Peek(left_row, one), right.Peek(right_row, other));
}

}  // namespace

void GroupTable::Clear() {
  for (Column& key : keys_) key.Clear();
  hashes_.clear();
  buckets_.clear();
}

uint32_t GroupTable::HashOf(Keys keys, size_t row) {
  constexpr uint64_t kOddMixer = 0x9E3779B97F4A7C15;
  uint64_t hash = 0;
  Datum spare;
  for (const Column* key : keys) {
    const Datum& value = key->Peek(row, spare);
    TickFor(value, context_);
    hash = (std::rotl(hash, 23) ^ Hash(value)) * kOddMixer;
  }
  return static_cast<uint32_t>(hash >> 32);
}

uint32_t& GroupTable::BucketOf(Keys keys, size_t row, uint32_t hash) {
  for (size_t place = hash;; ++place) {
    uint32_t& group = buckets_[place & (buckets_.size() - 1)];
    if (group == kEmpty) return group;
    bool is_same = hashes_[group] == hash;
    for (size_t i = 0; is_same && i < keys.size(); ++i) {
      is_same = IsSame(keys_[i], group, *keys[i], row);
    }
    if (is_same) return group;
  }
}

void GroupTable::Grow() {
  buckets_.assign(std::max<size_t>(16, 2 * buckets_.size()), kEmpty);
  const size_t mask = buckets_.size() - 1;
  for (uint32_t group = 0; group < size(); ++group) {
    size_t place = hashes_[group] & mask;
    while (buckets_[place] != kEmpty) place = (place + 1) & mask;
    buckets_[place] = group;
  }
}

uint32_t GroupTable::FindOrAdd(Keys keys, size_t row) {
  if (2 * size() >= buckets_.size()) Grow();
  const uint32_t hash = HashOf(keys, row);
  uint32_t& group = BucketOf(keys, row, hash);
  if (group != kEmpty) return group;
  for (size_t i = 0; i < keys.size(); ++i) keys_[i].Append((*keys[i])[row]);
  hashes_.push_back(hash);
  return group = RowNumber(size() - 1);
}

std::optional<uint32_t> GroupTable::Find(Keys keys, size_t row) {
  if (size() == 0) return std::nullopt;
  const uint32_t group = BucketOf(keys, row, HashOf(keys, row));
  return group == kEmpty ? std::nullopt : std::optional(group);
}

}  // namespace nexus::cypher
